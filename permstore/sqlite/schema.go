package sqlite

import (
	"context"
	"database/sql"
	"time"

	sqlite3 "modernc.org/sqlite/lib"

	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

// schema is format version 1. Terms are blobs because they may hold NUL, on which SQLite's text is undefined.
// The version has a table of its own, and user_version stays the application's.
const schema = `
CREATE TABLE xacml_quads (
	graph     BLOB NOT NULL,
	subject   BLOB NOT NULL,
	predicate BLOB NOT NULL,
	object    BLOB NOT NULL,
	form      BLOB NOT NULL,
	PRIMARY KEY (subject, predicate, object, graph, form)
) WITHOUT ROWID;
CREATE TABLE xacml_log (
	revision INTEGER PRIMARY KEY,
	previous INTEGER NOT NULL,
	token    INTEGER NOT NULL,
	record   BLOB NOT NULL
);
CREATE TABLE xacml_store (
	version  INTEGER NOT NULL,
	id       INTEGER NOT NULL,
	revision INTEGER NOT NULL,
	token    INTEGER NOT NULL,
	quads    INTEGER NOT NULL
);
INSERT INTO xacml_store VALUES (1, random(), 0, random(), 0)`

func createTables(ctx context.Context, db *sql.DB) (created bool, err error) {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return false, classify(err)
	}
	defer rollback(tx)
	const absent = "SELECT count(*) = 0 FROM sqlite_schema WHERE name = 'xacml_store'"
	if err := tx.QueryRowContext(ctx, absent).Scan(&created); err != nil {
		return false, err
	}
	if !created {
		return false, durable.Check(queryOn(ctx, tx))
	}
	if _, err := tx.ExecContext(ctx, schema); err != nil {
		return false, err
	}
	if err := tx.Commit(); err != nil {
		return false, err
	}
	return true, useWAL(ctx, db)
}

// checkTables turns a statement's error into an ErrNoStore if one of the store's tables is missing. SQLite has no
// code for that cause, only the generic SQLITE_ERROR.
func checkTables(ctx context.Context, tx *sql.Tx, err error) error {
	const query = "SELECT count(*) < 3 FROM sqlite_schema WHERE lower(name) IN ('xacml_quads', 'xacml_log', 'xacml_store')"
	var missing bool
	if primaryCode(err) == sqlite3.SQLITE_ERROR && tx.QueryRowContext(ctx, query).Scan(&missing) == nil && missing {
		return errNoTables
	}
	return err
}

// useWAL lets readers and a writer work at once. The mode stays with the file, but a backup comes without it.
func useWAL(ctx context.Context, db *sql.DB) error {
	for deadline := time.Now().Add(durable.LockTimeout); ; time.Sleep(10 * time.Millisecond) {
		_, err := db.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		switch code := primaryCode(err); {
		case code == sqlite3.SQLITE_READONLY:
			return nil // a backup on a read-only disk can still be read
		case code != sqlite3.SQLITE_BUSY || time.Now().After(deadline): // this switch does not wait for locks by itself
			return err
		}
	}
}
