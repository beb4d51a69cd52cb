package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// stagedRows is how many quads of an import go into one statement.
const stagedRows = 64

func (d *database) Append(ctx context.Context, w *durable.Write) (link durable.Link, err error) {
	err = d.withConn(ctx, d.writer, func(conn *sql.Conn) (err error) {
		link, err = d.commit(ctx, conn, w, func(tx *sql.Tx) (int64, error) { return applyChanges(ctx, tx, w.Changes) })
		return err
	})
	return link, err
}

// Import gathers the quads in a temporary table, so that a slow source does not hold up other writers.
func (d *database) Import(ctx context.Context, w *durable.Write, next durable.Source) (link durable.Link, err error) {
	db, err := connect(d.path, "rw") // the table goes with its connection
	if err != nil {
		return link, err
	}
	defer func() { _ = db.Close() }() // says nothing of the commit
	err = d.withConn(ctx, db, func(conn *sql.Conn) (err error) {
		if err := stage(ctx, conn, next); err != nil {
			return err
		}
		link, err = d.commit(ctx, conn, w, func(tx *sql.Tx) (int64, error) {
			return rowsAffected(tx.ExecContext(ctx, `INSERT INTO xacml_quads SELECT * FROM temp.xacml_import
				ORDER BY subject, predicate, object, graph, form ON CONFLICT DO NOTHING`))
		})
		return err
	})
	return link, err
}

func stage(ctx context.Context, conn *sql.Conn, next durable.Source) error {
	// A deferred transaction that writes only a temporary table takes no lock on the file.
	if _, err := conn.ExecContext(ctx, "BEGIN; CREATE TEMP TABLE xacml_import (graph, subject, predicate, object, form)"); err != nil {
		return err
	}
	insert := func(rows int) string {
		return "INSERT INTO temp.xacml_import VALUES (?, ?, ?, ?, ?)" + strings.Repeat(", (?, ?, ?, ?, ?)", rows-1)
	}
	full, err := conn.PrepareContext(ctx, insert(stagedRows))
	if err != nil {
		return err
	}
	defer func() { _ = full.Close() }()
	var args []any
	for rows := 0; ; {
		q, more, err := next()
		if !more {
			if rows > 0 {
				if _, err := conn.ExecContext(ctx, insert(rows), args...); err != nil {
					return err
				}
			}
			_, err = conn.ExecContext(ctx, "COMMIT")
			return err
		}
		if err != nil {
			return err
		}
		if args, rows = appendColumns(args, q), rows+1; rows == stagedRows {
			if _, err := full.ExecContext(ctx, args...); err != nil {
				return err
			}
			args, rows = args[:0], 0
		}
	}
}

func (d *database) commit(ctx context.Context, conn *sql.Conn, w *durable.Write, change func(*sql.Tx) (int64, error)) (durable.Link, error) {
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return durable.Link{}, err
	}
	defer rollback(tx)
	link, err := writeRevision(ctx, tx, w, func() (int64, error) { return change(tx) })
	if err != nil {
		return link, err
	}
	if err = tx.Commit(); err == nil {
		err = d.checkFile()
	} else if !mayHaveCommitted(err) {
		return link, err
	}
	if err != nil {
		return link, fmt.Errorf("%w: %w", permstore.ErrUnknownOutcome, err)
	}
	return link, nil
}

// mayHaveCommitted reports an I/O error that may have come after the commit record was written, as a failed sync does.
func mayHaveCommitted(err error) bool {
	return primaryCode(err) == sqlite3.SQLITE_IOERR && extendedCode(err) != sqlite3.SQLITE_IOERR_WRITE
}

// writeRevision logs the next revision, runs change and moves the head. change returns by how many rows xacml_quads
// grew.
func writeRevision(ctx context.Context, tx *sql.Tx, w *durable.Write, change func() (int64, error)) (link durable.Link, err error) {
	defer func() { err = checkTables(ctx, tx, err) }()
	// Writing first takes the lock before anything is read.
	link.Token = w.Token
	err = tx.QueryRowContext(ctx, `INSERT INTO xacml_log
		SELECT revision + 1, token, ?, ? FROM xacml_store WHERE version = ? AND id = ? RETURNING revision, previous`,
		w.Token, w.Record, durable.Version, w.Store).Scan(&link.Revision, &link.Previous)
	if errors.Is(err, sql.ErrNoRows) {
		return link, durable.ErrOtherStore
	}
	if err == nil {
		err = w.Check(link)
	}
	if err != nil {
		return link, err
	}
	growth, err := change()
	if err != nil {
		return link, err
	}
	_, err = tx.ExecContext(ctx, "UPDATE xacml_store SET revision = ?, token = ?, quads = quads + ?", link.Revision, w.Token, growth)
	if err == nil && w.Keep > 0 {
		_, err = tx.ExecContext(ctx, "DELETE FROM xacml_log WHERE revision <= ?", link.Revision-w.Keep)
	}
	return link, err
}

func applyChanges(ctx context.Context, tx *sql.Tx, changes []rdf.Change) (growth int64, err error) {
	// The transaction closes its statements.
	insert, err := tx.PrepareContext(ctx, "INSERT INTO xacml_quads VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING")
	if err != nil {
		return 0, err
	}
	remove, err := tx.PrepareContext(ctx, "DELETE FROM xacml_quads WHERE graph = ? AND subject = ? AND predicate = ? AND object = ?")
	if err != nil {
		return 0, err
	}
	for _, c := range changes {
		statement, args, sign := insert, appendColumns(nil, c.Quad), int64(1)
		if c.Remove {
			statement, args, sign = remove, args[:4], -1
		}
		n, err := rowsAffected(statement.ExecContext(ctx, args...))
		if err != nil {
			return 0, err
		}
		growth += sign * n
	}
	return growth, nil
}

func appendColumns(args []any, q rdf.Quad) []any {
	for _, term := range q.Terms() {
		args = append(args, []byte(term))
	}
	return args
}

func rowsAffected(result sql.Result, err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}
