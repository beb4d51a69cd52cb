// Package durable keeps a store in step with a database. It is the logic that SQLite and PostgreSQL share.
//
// A database has three tables: xacml_quads holds the data, xacml_log the latest writes, and the one row of
// xacml_store the head of that log. A writer locks the head until it commits, so revisions have no gaps and are in
// commit order. Each revision also has a random token and names the token before it, so a reader can tell whether
// the log continues from what it holds or merely has the same numbers, as after a restore.
package durable

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/backend"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// Version is the version of the stored format that this release reads and writes.
const Version = 1

// LockTimeout bounds a write's wait for other writers.
const LockTimeout = 30 * time.Second

// Database is what differs between one kind of database and another. Absent tables are a permstore.ErrNoStore.
type Database interface {
	// Read runs queries that see one snapshot.
	Read(ctx context.Context, read func(Query) error) error
	// Poll runs queries on a connection that no writer can hold up. A query that is left early costs no more than
	// the rows that were read. Wait returns when ctx ends, or sooner if there may have been a write since Poll began,
	// or the connection is lost. One goroutine calls the two, and Wait only after a Poll that succeeded.
	Poll(ctx context.Context, read func(Query) error) error
	Wait(ctx context.Context) (lost bool)
	// Append commits a write. Once it or Import has returned, the write can commit only while it still holds the
	// head's lock, and so never behind a later write.
	Append(ctx context.Context, w *Write) (Link, error)
	// Import commits a write that adds the quads of next, or nothing if next fails.
	Import(ctx context.Context, w *Write, next Source) (Link, error)
	// Backup writes the file that permstore.Store.Backup describes.
	Backup(ctx context.Context, path string) error
	Close() error
}

// Source returns the next quad of an import. Its end is not an io.EOF, which the error of a reader that broke off may wrap.
type Source func() (q rdf.Quad, more bool, err error)

// Query runs a statement and hands its rows to read.
type Query func(statement string, read func(Rows) error, args ...any) error

// Rows is what the rows of database/sql and of pgx have in common.
type Rows interface {
	Next() bool
	Scan(dest ...any) error
	Err() error
}

// Position is a point in the history of a store.
type Position struct {
	Revision, Token int64
}

// Link is a revision with the token of the one before it, which chains the log.
type Link struct {
	Position
	Previous int64 // the token of the revision before
}

func (l Link) follows(p Position) bool { return l.Revision == p.Revision+1 && l.Previous == p.Token }

// Write is a write on its way to the database.
type Write struct {
	Store   int64 // the id of the store that it is meant for
	Token   int64
	Changes []rdf.Change
	Record  []byte // what the log holds of it
	Keep    int64  // unless zero, the write trims the log to so many revisions

	condition backend.Condition
	held      *Position // what the instance held at the condition's revision, if it was there
}

// Conditional reports whether Check can fail.
func (w *Write) Conditional() bool { return w.condition.Set }

// Check returns a permstore.ErrConflict unless the write may take this place in the log. A Database calls it while it
// holds the head's lock, and rolls back after an error.
func (w *Write) Check(l Link) error {
	if err := w.condition.Check(uint64(l.Revision - 1)); err != nil {
		return err
	}
	if w.held != nil && !l.follows(*w.held) {
		return fmt.Errorf("%w: %w", permstore.ErrConflict, errDiverged)
	}
	return nil
}

// ErrUnusable marks a database that answers, but cannot be trusted. Reads fail at once, without waiting to go stale.
var ErrUnusable = errors.New("cannot use the store")

// ErrOtherStore is the error for a write that finds no head with its store's id and version.
var ErrOtherStore = fmt.Errorf("%w: the database holds another store than the one opened, or another version", ErrUnusable)

// head is the row of xacml_store.
type head struct {
	Position
	version, id, quads int64
}

// row reads the first row of a query. The store has none only if its head is missing.
func (q Query) row(statement string, args []any, dest ...any) error {
	return q(statement, func(rows Rows) error {
		if rows.Next() {
			return rows.Scan(dest...)
		}
		return cmp.Or(rows.Err(), errNoHead)
	}, args...)
}

var errNoHead = fmt.Errorf("%w: the table xacml_store is empty, as after an unfinished restore", permstore.ErrNoStore)

// Check reports why the database does not hold a store that this release can use, if it does not.
func Check(q Query) error {
	_, err := readHead(q)
	return err
}

func readHead(q Query) (h head, err error) {
	// The version is read alone, since a later one may lack the other columns.
	if err := q.row("SELECT version FROM xacml_store", nil, &h.version); err != nil {
		return h, err
	}
	if err := h.checkVersion(); err != nil {
		return h, err
	}
	err = q.row("SELECT id, revision, token, quads FROM xacml_store", nil, &h.id, &h.Revision, &h.Token, &h.quads)
	return h, err
}

func (h head) checkVersion() error {
	switch {
	case h.version > Version:
		return fmt.Errorf("%w: it has format version %d, newer than the version %d that this release knows", ErrUnusable, h.version, Version)
	case h.version < Version:
		return fmt.Errorf("%w: it has the unknown format version %d", ErrUnusable, h.version)
	}
	return nil
}

// check refuses a store made anew in the place of the one opened: it starts empty, and that may permit everything.
func (h head) check(id int64) error {
	if err := h.checkVersion(); err != nil {
		return err
	}
	if h.id != id {
		return ErrOtherStore
	}
	return nil
}
