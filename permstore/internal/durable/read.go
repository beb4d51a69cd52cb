package durable

import (
	"context"
	"database/sql"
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

// catchUp brings the store level with the database, from the log if it can.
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
			r.store.Heard(asked)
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

// load replaces what the store holds with a snapshot of the database.
func (r *replica) load(ctx context.Context) error {
	return patiently(ctx, readPatience, func(ctx context.Context, progress func()) error {
		return r.db.Read(ctx, func(q Query) error {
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
						progress()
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

// One statement sees the head and the log in one snapshot, in one round trip.
const selectLog = `SELECT s.version, s.id, s.revision, s.token, l.revision, l.previous, l.token, l.record
FROM xacml_store s LEFT JOIN xacml_log l ON l.revision > $1 ORDER BY l.revision`

// entry is a committed write.
type entry struct {
	Link
	changes []rdf.Change
}

// replay applies what the log has after from.
func (r *replica) replay(ctx context.Context, from Position) error {
	patience := max(r.options.MaxStaleness/4, minPollPatience)
	return patiently(ctx, patience, func(ctx context.Context, progress func()) error {
		return r.db.Poll(ctx, func(q Query) error {
			return q(selectLog, func(rows Rows) error { return r.replayRows(rows, from, progress) }, from.Revision)
		})
	})
}

func (r *replica) replayRows(rows Rows, at Position, progress func()) error {
	var (
		h            head
		pending      []entry
		pendingBytes int
	)
	for rows.Next() {
		progress()
		var revision, previous, token sql.NullInt64
		var record []byte
		if err := rows.Scan(&h.version, &h.id, &h.Revision, &h.Token, &revision, &previous, &token, &record); err != nil {
			return err
		}
		if err := h.check(r.id); err != nil {
			return err
		}
		if !revision.Valid {
			continue
		}
		link := Link{Position{revision.Int64, token.Int64}, previous.Int64}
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
	case rows.Err() != nil || h.version == 0:
		return noHead(rows)
	case h.Revision > at.Revision:
		return errTrimmed
	case h.Position != at:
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
