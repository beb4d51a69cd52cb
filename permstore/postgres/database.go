package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

const (
	// channel carries only the news that there was a write. Any user of the database may send on it and listen to it.
	channel = "xacml_store"

	defaultConnectTimeout = 10 * time.Second
	// pingTimeout bounds the check of an idle connection, and the farewell to one.
	pingTimeout = 2 * time.Second
)

// database implements durable.Database.
type database struct {
	pool *pgxpool.Pool

	// The follower listens and polls on one connection, so every poll shows that it can still be woken.
	follower *pgx.Conn
	notified bool
}

func openDatabase(url string) (*database, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	conn := config.ConnConfig
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, defaultConnectTimeout)
	conn.RuntimeParams["application_name"] = cmp.Or(conn.RuntimeParams["application_name"], "xacmlc")
	// A standby answers even when it is cut off, and so would keep an instance fresh on old data.
	conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsPrimary
	config.PingTimeout = cmp.Or(config.PingTimeout, pingTimeout)
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	return &database{pool: pool}, err
}

// parseURL keeps the password out of errors. pgx masks it only where it recognises it, and would quote the pieces
// of a badly escaped one as a host, a database or a parameter.
func parseURL(url string) (*pgxpool.Config, error) {
	scheme, rest, _ := strings.Cut(url, "://")
	if scheme != "postgres" && scheme != "postgresql" {
		return nil, errors.New("a PostgreSQL URL must start with postgres://")
	}
	if at := strings.LastIndexByte(rest, '@'); at >= 0 && strings.ContainsAny(rest[:at], "@/?") {
		return nil, errors.New("the PostgreSQL URL is ambiguous: only the @ before the host may stand unescaped; write @ as %40, / as %2F and ? as %3F")
	}
	config, err := pgxpool.ParseConfig(url)
	if err == nil {
		return config, nil
	}
	cause := "check its escapes and parameters"
	if e, ok := errors.AsType[*pgconn.ParseConfigError](err); ok && !strings.Contains(url, "password=") {
		e.ConnString = ""
		cause = strings.TrimPrefix(e.Error(), "cannot parse ``: ")
	}
	return nil, fmt.Errorf("cannot read the PostgreSQL URL: %s", cause)
}

func (d *database) snapshot(ctx context.Context, read func(*pgx.Conn) error) error {
	// A load or a backup may take longer than the server lets the application's statements run.
	options := pgx.TxOptions{BeginQuery: "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = 0"}
	tx, err := d.pool.BeginTx(ctx, options)
	if err != nil {
		return classify(err)
	}
	defer func() { _ = tx.Rollback(ctx) }() // nothing was written
	return classify(read(tx.Conn()))
}

func (d *database) Read(ctx context.Context, read func(durable.Query) error) error {
	return d.snapshot(ctx, func(conn *pgx.Conn) error { return read(queryOn(ctx, conn)) })
}

func (d *database) Poll(ctx context.Context, read func(durable.Query) error) error {
	if d.follower != nil && d.follower.IsClosed() {
		d.follower = nil
		d.pool.Reset() // its connections are likely dead too, or lead to a server that is no longer the primary
	}
	if d.follower == nil {
		if err := d.listen(ctx); err != nil {
			return classify(err)
		}
	}
	d.notified = false
	err := read(queryOn(ctx, d.follower))
	if _, refused := errors.AsType[*pgconn.PgError](err); refused {
		d.hangUp() // a new session may fare better, and prepares its statement afresh
	}
	return classify(err)
}

func (d *database) listen(ctx context.Context) error {
	config := d.pool.Config().ConnConfig
	config.OnNotification = func(*pgconn.PgConn, *pgconn.Notification) { d.notified = true }
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	d.follower = conn
	// A plan made while the log was short would scan all of it, on every poll, once it is long.
	_, err = conn.Exec(ctx, "LISTEN "+channel+"; SET enable_seqscan = off; SET jit = off; SET plan_cache_mode = force_generic_plan")
	if err != nil {
		d.hangUp()
	}
	return err
}

func (d *database) Wait(ctx context.Context) (lost bool) {
	return !d.notified && d.follower.PgConn().WaitForNotification(ctx) != nil && d.follower.IsClosed()
}

func (d *database) hangUp() {
	if d.follower != nil {
		ctx, cancel := context.WithTimeout(context.Background(), pingTimeout)
		defer cancel()
		_ = d.follower.Close(ctx) // closes the socket whatever the server says
		d.follower = nil
	}
}

func (d *database) Close() error {
	d.hangUp()
	d.pool.Close()
	return nil
}

func queryOn(ctx context.Context, conn *pgx.Conn) durable.Query {
	return func(statement string, read func(durable.Rows) error, args ...any) error {
		rows, err := conn.Query(ctx, statement, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		return read(rows)
	}
}

// The SQLSTATE codes that have a meaning for the store.
const (
	notNullViolation = "23502"
	undefinedTable   = "42P01"
	unknownDatabase  = "3D000"
)

func classify(err error) error {
	e, ok := errors.AsType[interface {
		error
		SQLState() string
	}](err)
	if !ok {
		return err
	}
	switch e.SQLState() {
	case undefinedTable:
		return fmt.Errorf("%w: the database lacks the store's tables, or they are not on the search_path", permstore.ErrNoStore)
	case unknownDatabase:
		return fmt.Errorf("%w: %w", permstore.ErrNoStore, err)
	case notNullViolation: // see lockAndLog
		return durable.ErrOtherStore
	}
	return err
}
