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
	// pingTimeout bounds the check of an idle connection, and the closing of one.
	pingTimeout = 2 * time.Second
)

// database implements durable.Database.
type database struct {
	pool       *pgxpool.Pool
	searchPath searchPath

	// The follower listens and polls on one connection, so every poll shows that it can still be woken.
	follower *pgx.Conn
	// direct is set if no pooler stands between the follower and the server.
	direct bool
	// notified is set if a write was announced since the last poll began.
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
	path := takeSearchPath(conn.RuntimeParams)
	config.PingTimeout = cmp.Or(config.PingTimeout, pingTimeout)
	pool, err := pgxpool.NewWithConfig(context.Background(), config)
	return &database{pool: pool, searchPath: path}, err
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
	options := pgx.TxOptions{BeginQuery: begin + "; SET LOCAL statement_timeout = 0; " + d.searchPath.set(forTransaction)}
	return pgx.BeginTxFunc(ctx, d.pool, options, func(tx pgx.Tx) error { return work(tx.Conn()) })
}

func (d *database) snapshot(ctx context.Context, read func(*pgx.Conn) error) error {
	return classify(d.transact(ctx, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", read))
}

func (d *database) Read(ctx context.Context, read func(durable.Query) error) error {
	return d.snapshot(ctx, func(conn *pgx.Conn) error { return read(queryOn(ctx, conn)) })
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
