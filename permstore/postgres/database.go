package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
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
	// pingTimeout bounds the check of an idle connection, and the closing of one.
	pingTimeout = 2 * time.Second
)

// database implements durable.Database.
type database struct {
	pool *pgxpool.Pool
	// searchPath is a statement that gives one transaction the URL's search_path.
	searchPath string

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
	// A prepared statement would outlive its transaction. pgx needs these two parameters to quote arguments itself.
	conn.DefaultQueryExecMode = pgx.QueryExecModeSimpleProtocol
	conn.RuntimeParams["client_encoding"], conn.RuntimeParams["standard_conforming_strings"] = "UTF8", "on"
	searchPath := takeSearchPath(conn.RuntimeParams)
	config.PingTimeout = cmp.Or(config.PingTimeout, pingTimeout)
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	return &database{pool: pool, searchPath: searchPath}, err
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

// transact commits what work does, unless it fails. No transaction of the store's is held to the statement_timeout
// that the server sets for the application: a load, a backup or a restore may take longer.
func (d *database) transact(ctx context.Context, begin string, work func(*pgx.Conn) error) error {
	options := pgx.TxOptions{BeginQuery: begin + "; SET LOCAL statement_timeout = 0; " + d.searchPath}
	return pgx.BeginTxFunc(ctx, d.pool, options, func(tx pgx.Tx) error { return work(tx.Conn()) })
}

func (d *database) snapshot(ctx context.Context, read func(*pgx.Conn) error) error {
	return classify(d.transact(ctx, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", read))
}

func (d *database) Read(ctx context.Context, read func(durable.Query) error) error {
	return d.snapshot(ctx, func(conn *pgx.Conn) error { return read(queryOn(ctx, conn)) })
}

// pollSettings keep the planner to the log's primary key, whatever its statistics say.
const pollSettings = `SELECT set_config('enable_seqscan', 'off', true), set_config('enable_sort', 'off', true),
set_config('jit', 'off', true), set_config('statement_timeout', '0', true)`

// errStandby is for a pooler, which can move a connection to a standby after the connection was checked.
var errStandby = errors.New("the server is a standby")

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
	return classify(read(func(statement string, read func(durable.Rows) error, args ...any) error {
		return d.pollQuery(ctx, statement, read, args)
	}))
}

// pollQuery runs a statement in a transaction of its own, in one round trip.
func (d *database) pollQuery(ctx context.Context, statement string, read func(durable.Rows) error, args []any) error {
	var b pgconn.Batch
	preamble := []string{begin + " READ ONLY", d.searchPath, pollSettings, "SELECT WHERE pg_is_in_recovery()"}
	for _, s := range preamble {
		b.ExecParams(s, nil, nil, nil, nil)
	}
	b.ExecParams(statement, formatArgs(args), nil, nil, binaryRows)
	b.ExecParams("COMMIT", nil, nil, nil, nil)
	conn := d.follower
	results := conn.PgConn().ExecBatch(ctx, &b)

	var err error
	var last *pgconn.Result
	for range preamble {
		if results.NextResult() {
			last = results.ResultReader().Read()
		}
	}
	switch {
	case !results.NextResult():
		err = cmp.Or(results.Close(), io.ErrUnexpectedEOF)
	case last.CommandTag.RowsAffected() > 0:
		err = errStandby
	default:
		if err = read(pgx.RowsFromResultReader(conn.TypeMap(), results.ResultReader())); err == nil {
			err = results.Close()
		}
	}
	if err != nil && !conn.IsClosed() {
		// The rest of the answer may be the whole backlog, and the transaction may have failed.
		_ = conn.PgConn().Conn().Close()
		_ = results.Close()
		d.closeFollower()
	}
	return err
}

func (d *database) listen(ctx context.Context) error {
	config := d.pool.Config().ConnConfig
	config.OnNotification = func(*pgconn.PgConn, *pgconn.Notification) { d.notified = true }
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	d.follower = conn
	direct, err := isDirect(ctx, conn)
	if direct {
		_, err = conn.Exec(ctx, "LISTEN "+channel)
	}
	if err != nil {
		d.closeFollower()
	}
	return err
}

func (d *database) Wait(ctx context.Context) (lost bool) {
	return !d.notified && d.follower.PgConn().WaitForNotification(ctx) != nil && d.follower.IsClosed()
}

func (d *database) closeFollower() {
	if d.follower != nil {
		ctx, cancel := context.WithTimeout(context.Background(), pingTimeout)
		defer cancel()
		_ = d.follower.Close(ctx) // closes the socket whatever the server says
		d.follower = nil
	}
}

func (d *database) Close() error {
	d.closeFollower()
	d.pool.Close()
	return nil
}

// binaryRows asks for every column in binary, in which bytea is half as long.
var binaryRows = []int16{pgx.BinaryFormatCode}

// formatArgs returns the texts of a query's arguments, which are all integers.
func formatArgs(args []any) (texts [][]byte) {
	for _, arg := range args {
		texts = append(texts, fmt.Append(nil, arg))
	}
	return texts
}

// queryOn runs queries in the connection's open transaction.
func queryOn(ctx context.Context, conn *pgx.Conn) durable.Query {
	return func(statement string, read func(durable.Rows) error, args ...any) error {
		rows := pgx.RowsFromResultReader(conn.TypeMap(), conn.PgConn().ExecParams(ctx, statement, formatArgs(args), nil, nil, binaryRows))
		defer rows.Close()
		return read(rows)
	}
}

// The SQLSTATE codes that have a meaning for the store.
const (
	notNullViolation     = "23502"
	idleTimeout          = "25P03"
	unknownDatabase      = "3D000"
	serializationFailure = "40001"
	undefinedTable       = "42P01"
)

// sqlState returns the code of a server's error, from any driver, or "".
func sqlState(err error) string {
	e, ok := errors.AsType[interface {
		error
		SQLState() string
	}](err)
	if !ok {
		return ""
	}
	return e.SQLState()
}

func classify(err error) error {
	switch sqlState(err) {
	case undefinedTable:
		return fmt.Errorf("%w: the database lacks the store's tables, or they are not on the search_path", permstore.ErrNoStore)
	case unknownDatabase:
		return fmt.Errorf("%w: %w", permstore.ErrNoStore, err)
	case notNullViolation: // see lockAndLog
		return durable.ErrOtherStore
	}
	return err
}
