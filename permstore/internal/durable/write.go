package durable

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/backend"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// catchUpGrace is how long a committed write still waits to reach memory after its context has ended. Without it, a
// caller who cancels at the wrong moment would make everyone's reads fail.
const catchUpGrace = time.Second

func (r *replica) newWrite(changes []rdf.Change, record []byte, condition backend.Condition) *Write {
	w := &Write{Store: r.id, Token: rand.Int64(), Changes: changes, Record: record, condition: condition}
	if condition.Set && !r.options.SkipLoad {
		// After a restore, the same number stands for another state than the one that the caller read.
		read := r.store.Revision() == condition.Revision
		if held, _ := r.position(); read {
			w.held = &held
		}
	}
	// One write in about keep/100 trims the log. Choosing at random works for short-lived writers too, which a
	// counter would not.
	if keep := r.options.KeepRevisions; rand.IntN(keep/100+1) == 0 {
		w.Keep = int64(keep)
	}
	return w
}

func (r *replica) Apply(ctx context.Context, changes []rdf.Change, condition backend.Condition) (uint64, error) {
	if r.options.ReadOnly {
		return 0, errReadOnly
	}
	ctx, cancel := r.untilClosed(ctx)
	defer cancel()
	link, err := r.db.Append(ctx, r.newWrite(changes, encode(changes), condition))
	if err != nil {
		r.afterFailure(ctx, err)
		return 0, err
	}
	r.applyCommitted(ctx, entry{link, changes})
	return uint64(link.Revision), nil
}

// afterFailure has the follower find out whether the database is still there. After a conflict it also waits for the
// follower, so that the caller's next attempt reads the newer revision.
func (r *replica) afterFailure(ctx context.Context, err error) {
	next := r.requestRound()
	if errors.Is(err, permstore.ErrConflict) && !r.options.SkipLoad {
		select {
		case <-next.done:
		case <-ctx.Done():
		case <-time.After(backend.MaxWait):
		}
	}
}

// Import makes an ordinary write of a small import, which spares every instance a reload.
func (r *replica) Import(ctx context.Context, quads iter.Seq2[rdf.Quad, error]) (uint64, error) {
	if r.options.ReadOnly {
		return 0, errReadOnly
	}
	pull, stop := iter.Pull2(quads)
	defer stop()
	var first []rdf.Change
	for record := []byte{changesMark}; len(record) <= maxRecordBytes; {
		q, err, ok := pull()
		if !ok {
			return r.Apply(ctx, first, backend.Condition{})
		}
		if err != nil {
			return 0, err
		}
		first = append(first, rdf.Change{Quad: q})
		record = appendChange(record, rdf.Change{Quad: q})
	}

	ctx, cancel := r.untilClosed(ctx)
	defer cancel()
	link, err := r.db.Import(ctx, r.newWrite(nil, []byte(reloadRecord), backend.Condition{}), func() (q rdf.Quad, more bool, err error) {
		if len(first) > 0 {
			q, first = first[0].Quad, first[1:]
			return q, true, nil
		}
		q, err, more = pull()
		return q, more, err
	})
	if err != nil {
		return 0, err
	}
	r.awaitCatchUp(ctx)
	return uint64(link.Revision), nil
}

// applyCommitted puts a committed write into memory, so that no later read misses it.
func (r *replica) applyCommitted(ctx context.Context, e entry) {
	r.applying.Lock()
	applied := r.held == e.Position || r.advanceLocked(e) == nil
	r.applying.Unlock()
	if !applied || r.store.Faulted() { // a reload lifts its fault only at the end of its round
		r.awaitCatchUp(ctx)
	}
}

// awaitCatchUp waits until the store has all that is committed. If it cannot, reads fail until the store has.
func (r *replica) awaitCatchUp(ctx context.Context) {
	if r.options.SkipLoad {
		return
	}
	next := r.requestRound()
	select {
	case <-next.done:
	case <-ctx.Done():
	}
	select {
	case <-next.done:
		if next.err == nil {
			return
		}
	case <-time.After(catchUpGrace):
	}
	r.mu.Lock()
	r.unappliedWrites++
	r.store.SetFault(errors.New("it has yet to load a write that it committed"))
	r.mu.Unlock()
	r.Wake()
}

// Join makes a write in the application's transaction, through write, if the store's database is a D.
func Join[D Database](ctx context.Context, store *permstore.Store, batch *permstore.Batch, write func(D, *Write) (Link, error)) (permstore.Confirm, error) {
	r, ok := (*backend.Store)(store).Backend().(*replica)
	var db D
	if ok {
		db, ok = r.db.(D)
	}
	switch {
	case !ok:
		return nil, errors.New("the store was not opened by the package whose Join was called")
	case r.lifetime.Err() != nil:
		return nil, errClosed
	case r.options.ReadOnly:
		return nil, errReadOnly
	}
	changes, condition, err := (*backend.Batch)(batch).Changes()
	if err := errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	link, err := write(db, r.newWrite(changes, encode(changes), condition))
	if err != nil {
		r.afterFailure(ctx, err)
		return nil, err
	}
	return func(ctx context.Context) (uint64, error) {
		ctx, cancel := r.untilClosed(ctx)
		defer cancel()
		if err := r.findCommitted(ctx, link.Position); err != nil {
			return 0, err
		}
		r.applyCommitted(ctx, entry{link, changes})
		return uint64(link.Revision), nil
	}, nil
}

func (r *replica) findCommitted(ctx context.Context, p Position) error {
	var oldest, token sql.NullInt64
	err := r.readSnapshot(ctx, func(q Query, _ *watchdog) error {
		const find = "SELECT (SELECT min(revision) FROM xacml_log), (SELECT token FROM xacml_log WHERE revision = $1)"
		return q.row(find, []any{p.Revision}, &oldest, &token)
	})
	switch {
	case err != nil:
		return fmt.Errorf("%w: %w", permstore.ErrUnknownOutcome, err)
	case token.Valid && token.Int64 == p.Token:
		return nil
	case oldest.Int64 > p.Revision:
		return fmt.Errorf("%w: the log no longer reaches back to it", permstore.ErrUnknownOutcome)
	}
	return permstore.ErrNotCommitted
}

// InSavepoint undoes all that write did in the application's transaction if it fails. Should that fail too, it rolls the
// transaction back, so that half a write can never be committed.
func InSavepoint(exec func(statement string) error, rollback func() error, write func() error) error {
	if err := exec("SAVEPOINT xacml_write"); err != nil {
		return err
	}
	err := write()
	var undoErr error
	if err != nil {
		undoErr = exec("ROLLBACK TO SAVEPOINT xacml_write")
	}
	if undoErr == nil {
		undoErr = exec("RELEASE SAVEPOINT xacml_write")
	}
	if undoErr != nil {
		_ = rollback() // fails only if the transaction is over already
		return fmt.Errorf("the whole transaction was rolled back: %w", errors.Join(err, undoErr))
	}
	return err
}
