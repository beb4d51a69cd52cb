package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

// pollSettings keep the planner to the log's primary key, whatever its statistics say. The text is a format
// that takes their lifetime.
const pollSettings = `SELECT set_config('enable_seqscan', 'off', %[1]t), set_config('enable_sort', 'off', %[1]t),
set_config('jit', 'off', %[1]t), set_config('statement_timeout', '0', %[1]t), set_config('plan_cache_mode', 'force_generic_plan', %[1]t)`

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

// pollQuery runs a statement in one round trip. Behind a pooler it needs a transaction to hold its settings.
func (d *database) pollQuery(ctx context.Context, statement string, read func(durable.Rows) error, args []any) error {
	var (
		b        pgconn.Batch
		preamble []string
		conn     = d.follower
	)
	if d.direct {
		prepared, err := conn.Prepare(ctx, statement, statement)
		if err != nil {
			return err
		}
		b.ExecPrepared(prepared.Name, formatArgs(args), nil, binaryRows)
	} else {
		preamble = []string{
			begin + " READ ONLY", d.searchPath.set(forTransaction), fmt.Sprintf(pollSettings, forTransaction),
			"SELECT WHERE pg_is_in_recovery()", // has a row only on a standby
		}
		for _, s := range preamble {
			b.ExecParams(s, nil, nil, nil, nil)
		}
		b.ExecParams(statement, formatArgs(args), nil, nil, binaryRows)
		b.ExecParams("COMMIT", nil, nil, nil, nil)
	}
	results := conn.PgConn().ExecBatch(ctx, &b)

	var err error
	var standby bool
	for range preamble {
		standby = results.NextResult() && results.ResultReader().Read().CommandTag.RowsAffected() > 0
	}
	switch {
	case !results.NextResult():
		err = cmp.Or(results.Close(), io.ErrUnexpectedEOF)
	case standby:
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
	if d.direct, err = isDirect(ctx, conn); d.direct {
		_, err = conn.Exec(ctx, "LISTEN "+channel+"; "+d.searchPath.set(forSession)+"; "+fmt.Sprintf(pollSettings, forSession))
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
