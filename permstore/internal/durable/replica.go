package durable

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/backend"
)

const (
	defaultMaxStaleness  = 10 * time.Second
	defaultKeepRevisions = 100_000
)

var (
	errClosed   = fmt.Errorf("%w: it is closed", permstore.ErrUnavailable)
	errReadOnly = errors.New("the store was opened with ReadOnly")
)

// replica is the backend of a store that a Database holds.
type replica struct {
	db      Database
	store   *backend.Store
	id      int64
	options permstore.Options

	lifetime context.Context // ends at Close
	stop     context.CancelFunc
	follower sync.WaitGroup

	applying sync.Mutex // guards held and loaded, and keeps them in step with the store
	held     Position
	loaded   bool // false from when a reload is known to be needed until it is done

	mu              sync.Mutex // guards what follows; never held for long
	next            *round
	woken           bool
	interrupt       context.CancelFunc // ends the follower's wait
	unappliedWrites int                // counts the writes that returned before they were in memory
}

// Open loads the store that db holds and follows it. It closes db when it fails.
// poll is the default of options.PollInterval.
func Open(ctx context.Context, db Database, options permstore.Options, poll time.Duration) (*permstore.Store, error) {
	r := &replica{db: db, options: options, next: newRound(), interrupt: func() {}}
	o := &r.options
	if o.MaxStaleness < 0 || o.PollInterval < 0 || o.KeepRevisions < 0 {
		return nil, errors.Join(errors.New("MaxStaleness, PollInterval and KeepRevisions must not be negative"), db.Close())
	}
	o.MaxStaleness = cmp.Or(o.MaxStaleness, defaultMaxStaleness)
	o.PollInterval = max(min(cmp.Or(o.PollInterval, poll), o.MaxStaleness/4), time.Millisecond)
	o.KeepRevisions = cmp.Or(o.KeepRevisions, defaultKeepRevisions)
	o.Logger = cmp.Or(o.Logger, slog.Default())

	r.lifetime, r.stop = context.WithCancel(context.Background())
	r.store = backend.New(r, o.MaxStaleness)
	if err := r.start(ctx); err != nil {
		return nil, errors.Join(err, r.store.Close())
	}
	return (*permstore.Store)(r.store), nil
}

func (r *replica) start(ctx context.Context) error {
	err := r.readSnapshot(ctx, func(q Query, _ *watchdog) error {
		h, err := readHead(q)
		r.id = h.id
		return err
	})
	if err != nil {
		return err
	}
	if r.options.SkipLoad {
		r.store.SetFault(errors.New("it was opened with SkipLoad"))
		return nil
	}
	if err := r.catchUp(ctx); err != nil {
		return err
	}
	r.follower.Go(r.follow)
	return nil
}

// untilClosed returns a context that also ends when the store is closed.
func (r *replica) untilClosed(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	unhook := context.AfterFunc(r.lifetime, cancel)
	return ctx, func() {
		unhook()
		cancel()
	}
}

// Backup implements permstore.Store.Backup.
func (r *replica) Backup(ctx context.Context, path string) error {
	if r.lifetime.Err() != nil {
		return errClosed
	}
	ctx, cancel := r.untilClosed(ctx)
	defer cancel()
	return r.db.Backup(ctx, path)
}

func (r *replica) Close() error {
	r.stop()
	r.follower.Wait()
	return r.db.Close()
}
