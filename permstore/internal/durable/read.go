package durable

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/xacmlc/xacmlc/permstore/internal/backend"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// The reasons to reload. Only after errLargeWrite is the store known to hold a state that the database has passed through.
var (
	errLargeWrite = errors.New("a write was too large for the log")
	errTrimmed    = errors.New("the log no longer reaches back to the revision in memory")
	errDiverged   = errors.New("the database was restored to an earlier state")
)

// catchUp brings the store up to date: by replaying the log if it can, and otherwise by reloading.
func (r *replica) catchUp(ctx context.Context) error {
	for reloaded := false; ; {
		from, loaded := r.position()
		if !loaded {
			if err := r.load(ctx); err != nil {
				return err
			}
			reloaded = true
			continue
		}
		asked := time.Now()
		err := r.replay(ctx, from)
		switch {
		case err == nil:
			r.store.RecordContact(asked)
			return nil
		case reloaded && errors.Is(err, errDiverged):
			return fmt.Errorf("%w: xacml_log does not agree with xacml_store", ErrUnusable)
		case errors.Is(err, errTrimmed), errors.Is(err, errDiverged), errors.Is(err, errBadRecord):
			r.store.SetFault(fmt.Errorf("it is reloading: %w", err))
			r.options.Logger.Warn("permission store reloads", "cause", err, "revision", from.Revision)
		case errors.Is(err, errLargeWrite):
			r.options.Logger.Info("permission store reloads", "cause", err, "revision", from.Revision)
		default:
			return err
		}
		r.setPosition(Position{}, false)
	}
}

func (r *replica) position() (held Position, loaded bool) {
	r.applying.Lock()
	defer r.applying.Unlock()
	return r.held, r.loaded
}

func (r *replica) setPosition(held Position, loaded bool) {
	r.applying.Lock()
	defer r.applying.Unlock()
	r.held, r.loaded = held, loaded
}

// readSnapshot runs queries that see one snapshot, and gives up on a database that has gone silent.
func (r *replica) readSnapshot(ctx context.Context, read func(Query, *watchdog) error) error {
	return withStallTimeout(ctx, readStallTimeout, func(ctx context.Context, dog *watchdog) error {
		return r.db.Read(ctx, func(q Query) error { return read(q, dog) })
	})
}

// load replaces what the store holds with a snapshot of the database.
func (r *replica) load(ctx context.Context) error {
	return r.readSnapshot(ctx, func(q Query, dog *watchdog) error {
		h, err := readHead(q)
		if err != nil {
			return err
		}
		if err := h.check(r.id); err != nil {
			return err
		}
		return q("SELECT graph, subject, predicate, object, form FROM xacml_quads", func(rows Rows) error {
			err := r.store.Replace(uint64(h.Revision), func(yield func(rdf.Quad, error) bool) {
				err := scanQuads(rows, h.quads, func(q rdf.Quad) bool {
					dog.progress()
					return yield(q, nil)
				})
				if err != nil {
					yield(rdf.Quad{}, err)
				}
			})
			r.setPosition(h.Position, err == nil)
			return err
		})
	})
}

// column takes a term from either driver, and copies it only if it differs from the row before's.
type column string

// ScanBytes implements pgtype.BytesScanner.
func (c *column) ScanBytes(b []byte) error {
	if string(*c) != string(b) {
		*c = column(b)
	}
	return nil
}

// Scan implements sql.Scanner.
func (c *column) Scan(value any) error {
	b, ok := value.([]byte)
	if !ok {
		return fmt.Errorf("%w: a term in xacml_quads is a %T, not bytes", ErrUnusable, value)
	}
	return c.ScanBytes(b)
}

// scanQuads counts what it reads, so that a table that was emptied or half restored does not pass for a smaller store.
func scanQuads(rows Rows, want int64, yield func(rdf.Quad) bool) error {
	var terms [5]string
	var dest []any
	for i := range terms {
		dest = append(dest, (*column)(&terms[i]))
	}
	var count int64
	for ; rows.Next(); count++ {
		if err := rows.Scan(dest...); err != nil {
			return err
		}
		if !yield(quadOf(terms)) {
			return nil
		}
	}
	if rows.Err() == nil && count != want {
		return fmt.Errorf("%w: xacml_quads has %d rows where the last write left %d", ErrUnusable, count, want)
	}
	return rows.Err()
}

const selectHead = "SELECT version, id, revision, token, (SELECT coalesce(max(revision), 0) FROM xacml_log) FROM xacml_store"

// SelectLog walks the log's primary key, so its first row comes at once however long the backlog is. Joined to the
// head, it would be sorted whole first. It needs no snapshot in common with selectHead: the tokens link the two.
const SelectLog = "SELECT revision, previous, token, record FROM xacml_log WHERE revision > $1 AND revision <= $2 ORDER BY revision"

// entry is a committed write.
type entry struct {
	Link
	changes []rdf.Change
}

// replay applies what the log has after from.
func (r *replica) replay(ctx context.Context, from Position) error {
	timeout := max(r.options.MaxStaleness/4, minPollStallTimeout)
	return withStallTimeout(ctx, timeout, func(ctx context.Context, dog *watchdog) error {
		return r.db.Poll(ctx, func(q Query) error {
			var h head
			var lastLogged int64
			if err := q.row(selectHead, nil, &h.version, &h.id, &h.Revision, &h.Token, &lastLogged); err != nil {
				return err
			}
			dog.progress()
			switch err := h.check(r.id); {
			case err != nil:
				return err
			case lastLogged > h.Revision:
				return errDiverged
			case h.Position == from:
				return nil
			}
			return q(SelectLog, func(rows Rows) error { return r.replayRows(rows, from, h.Position, dog) }, from.Revision, h.Revision)
		})
	})
}

// replayRows applies the log from at to head, in steps of about maxRecordBytes.
func (r *replica) replayRows(rows Rows, at, head Position, dog *watchdog) error {
	var (
		pending      []entry
		pendingBytes int
	)
	// Only the wait for a row counts towards the timeout, and not the time to apply it.
	next := func() bool {
		dog.resume()
		defer dog.pause()
		return rows.Next()
	}
	defer dog.resume()
	for next() {
		var link Link
		var record []byte
		if err := rows.Scan(&link.Revision, &link.Previous, &link.Token, &record); err != nil {
			return err
		}
		switch {
		case link.Revision > at.Revision+1:
			return errTrimmed
		case !link.follows(at):
			return errDiverged
		case string(record) == reloadRecord:
			return errors.Join(r.advance(pending), errLargeWrite)
		}
		changes, err := decode(record)
		if err != nil {
			return err
		}
		at, pending, pendingBytes = link.Position, append(pending, entry{link, changes}), pendingBytes+len(record)
		if pendingBytes > maxRecordBytes {
			if err := r.advance(pending); err != nil {
				return err
			}
			pending, pendingBytes = nil, 0
		}
	}
	switch {
	case rows.Err() != nil:
		return rows.Err()
	case head.Revision > at.Revision:
		return errTrimmed
	case head != at:
		return errDiverged
	}
	return r.advance(pending)
}

// advance applies consecutive entries in one step, less those that a writer has applied meanwhile.
func (r *replica) advance(entries []entry) error {
	r.applying.Lock()
	defer r.applying.Unlock()
	for len(entries) > 0 && entries[0].Revision <= r.held.Revision {
		entries = entries[1:]
	}
	if len(entries) == 0 {
		return nil
	}
	return r.advanceLocked(entries...)
}

func (r *replica) advanceLocked(entries ...entry) error {
	if !r.loaded || !entries[0].follows(r.held) {
		return errDiverged
	}
	var changes []rdf.Change
	for _, e := range entries {
		changes = append(changes, e.changes...)
	}
	last := entries[len(entries)-1].Position
	err := r.store.Advance(uint64(last.Revision), backend.Stream(changes))
	if err == nil {
		r.held = last
	}
	return err
}
