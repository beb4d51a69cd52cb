package postgres

// A write takes two round trips, so that one that was given up cannot commit behind a later one:
//
//	BEGIN; lock the head; change the tables   →   ← the revision
//	COMMIT                                    →
//
// If the first message is held up in the network and the caller gives up, no COMMIT ever follows it. If the COMMIT is
// held up, the write has the head's lock, and later writes wait until it has committed or the server has ended it.
// The first is a single message of the simple protocol, which the server reads whole before it takes the lock. The
// server therefore holds the lock only while it works or waits for the COMMIT, and maxIdle bounds that wait.

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

// A write is lockAndLog, then perhaps removeQuads, addQuads, and perhaps trimLog. They are separate statements because
// each must take its snapshot after the lock is held, and none waits for the answer to another.
const (
	// lockAndLog inserts NULL, and so fails the transaction, when the head is not that of the expected store.
	lockAndLog = `WITH head AS (SELECT revision, token FROM xacml_store WHERE version = $1 AND id = $2 FOR UPDATE)
INSERT INTO xacml_log VALUES ((SELECT revision + 1 FROM head), (SELECT token FROM head), $3, $4)
RETURNING revision, previous`

	removeQuads = `WITH removed AS (DELETE FROM xacml_quads WHERE key = ANY ($1::bytea[]) RETURNING 1)
UPDATE xacml_store SET quads = quads - (SELECT count(*) FROM removed)`

	// addQuads takes the rows to add in place of its verb. It also moves the head and tells the followers.
	addQuads = `WITH added AS (INSERT INTO xacml_quads %s ON CONFLICT DO NOTHING RETURNING 1)
UPDATE xacml_store SET revision = revision + 1, token = $1, quads = quads + (SELECT count(*) FROM added)
RETURNING pg_notify('` + channel + `', '')`

	trimLog = "DELETE FROM xacml_log WHERE revision <= (SELECT revision - $1 FROM xacml_store)"
)

var (
	addFromArrays = fmt.Sprintf(addQuads, "SELECT * FROM unnest($2::bytea[], $3::bytea[], $4::bytea[], $5::bytea[], $6::bytea[], $7::bytea[], $8::bytea[])")
	addFromImport = fmt.Sprintf(addQuads, "SELECT * FROM pg_temp.xacml_import ORDER BY key")

	// settings make an acknowledged write durable whatever the server's default, and bound its wait for the lock.
	// They also keep statistics from when the tables were small from causing a scan once they are large.
	settings = fmt.Sprintf(`SELECT set_config('lock_timeout', '%d', true), set_config('idle_in_transaction_session_timeout', '%d', true),
set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true),
CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', true) END`,
		durable.LockTimeout.Milliseconds(), maxIdle.Milliseconds())
)

const (
	begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
	// maxIdle is how long the server keeps other writers waiting for a COMMIT that does not come.
	maxIdle = 5 * time.Second
	// A write gives up on a silent server after writeTimeout, and a further timePerChange for each of its changes.
	writeTimeout  = durable.LockTimeout + 15*time.Second
	timePerChange = time.Millisecond
)

type statement struct {
	sql  string
	args []any
}

// withLogEntry puts the statements that change the quads between those that add to the log and trim it.
func withLogEntry(w *durable.Write, changes ...statement) []statement {
	statements := append([]statement{{lockAndLog, []any{durable.Version, w.Store, w.Token, w.Record}}}, changes...)
	if w.Keep > 0 {
		statements = append(statements, statement{trimLog, []any{w.Keep}})
	}
	return statements
}

// statementsOf reorders the changes to all removals and then the additions that no later removal undoes.
func statementsOf(w *durable.Write) []statement {
	var (
		removed = map[[sha256.Size]byte]bool{}
		keys    [][]byte
		columns [7][][]byte
	)
	for _, c := range slices.Backward(w.Changes) {
		row := rowOf(c.Quad)
		switch key := [sha256.Size]byte(row[0]); {
		case removed[key]:
		case c.Remove:
			removed[key], keys = true, append(keys, row[0])
		default:
			for i, value := range row {
				columns[i] = append(columns[i], value)
			}
		}
	}
	add := statement{addFromArrays, []any{w.Token}}
	for _, column := range columns {
		add.args = append(add.args, column)
	}
	if len(keys) == 0 {
		return withLogEntry(w, add)
	}
	return withLogEntry(w, statement{removeQuads, []any{keys}}, add)
}

func queue(b *pgx.Batch, statements []statement, link *durable.Link) {
	b.Queue(statements[0].sql, statements[0].args...).QueryRow(func(row pgx.Row) error {
		return row.Scan(&link.Revision, &link.Previous)
	})
	for _, s := range statements[1:] {
		b.Queue(s.sql, s.args...)
	}
}

func (d *database) Append(ctx context.Context, w *durable.Write) (durable.Link, error) {
	ctx, cancel := context.WithTimeout(ctx, writeTimeout+time.Duration(len(w.Changes))*timePerChange)
	defer cancel()
	conn, err := d.pool.Acquire(ctx)
	if err != nil {
		return durable.Link{}, classify(err)
	}
	defer conn.Release()
	var b pgx.Batch
	b.Queue(begin)
	b.Queue(d.searchPath.set(forTransaction))
	return commit(ctx, conn.Conn(), &b, w, statementsOf(w))
}

// commit sends COMMIT only once the server has answered that it holds the head's lock.
// The pool discards a connection that an error leaves in a transaction.
func commit(ctx context.Context, conn *pgx.Conn, b *pgx.Batch, w *durable.Write, statements []statement) (durable.Link, error) {
	link := durable.Link{Position: durable.Position{Token: w.Token}}
	b.Queue(settings)
	queue(b, statements, &link)
	if err := conn.SendBatch(ctx, b).Close(); err != nil {
		return link, classify(err)
	}
	if err := w.Check(link); err != nil {
		_, _ = conn.Exec(ctx, "ROLLBACK") // spares the connection
		return link, err
	}
	_, err := conn.Exec(ctx, "COMMIT")
	if err != nil && mayHaveCommitted(err) {
		return link, fmt.Errorf("%w: %w", permstore.ErrUnknownOutcome, err)
	}
	return link, classify(err)
}

// mayHaveCommitted is false only if the COMMIT was never sent, came too late or was refused. A session can be ended,
// with a FATAL, after its commit.
func mayHaveCommitted(err error) bool {
	if pgconn.SafeToRetry(err) || sqlState(err) == idleTimeout {
		return false
	}
	e, ok := errors.AsType[*pgconn.PgError](err)
	return !ok || e.SeverityUnlocalized != "ERROR"
}

// Import copies the quads into a temporary table, so that a slow source does not hold up other writers.
func (d *database) Import(ctx context.Context, w *durable.Write, next durable.Source) (link durable.Link, err error) {
	conn, err := d.pool.Acquire(ctx)
	if err != nil {
		return link, classify(err)
	}
	defer conn.Release()
	stage := begin + "; " + d.searchPath.set(forTransaction) + "; SET LOCAL statement_timeout = 0; CREATE TEMP TABLE xacml_import (LIKE xacml_quads) ON COMMIT DROP"
	if _, err := conn.Exec(ctx, stage); err != nil {
		return link, classify(err)
	}
	var sourceErr error // pgx would pass it through the server, as text
	values := make([]any, len(quadColumns))
	_, err = conn.CopyFrom(ctx, pgx.Identifier{"pg_temp", "xacml_import"}, quadColumns, pgx.CopyFromFunc(func() ([]any, error) {
		q, more, err := next()
		if !more {
			return nil, nil
		}
		for i, value := range rowOf(q) {
			values[i] = value
		}
		sourceErr = err
		return values, err
	}))
	if sourceErr != nil {
		return link, sourceErr
	}
	if err != nil {
		return link, err
	}
	return commit(ctx, conn.Conn(), new(pgx.Batch), w, withLogEntry(w, statement{addFromImport, []any{w.Token}}))
}
