package backend

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/permstore/internal/index"
)

// ErrUnavailable marks every reason why a store cannot be read.
var ErrUnavailable = errors.New("permission store unavailable")

// MaxWait bounds the wait for a demanded revision.
const MaxWait = 5 * time.Second

// state is all that a reader needs, behind one pointer. It never changes once published.
type state struct {
	snapshot *index.Snapshot // nil while loading and once closed
	revision uint64
	err      error // why reads fail; follows from the fields below

	fault         error
	stale, closed bool
	unconfirmed   bool          // the database's revision numbers may no longer mean what they did
	superseded    chan struct{} // closed when the next state is published
}

var uninitialised = &state{closed: true, err: fmt.Errorf("%w: it is nil or zero, not made by New or Open", ErrUnavailable)}

func (s *Store) load() *state {
	if s != nil {
		if st := s.state.Load(); st != nil {
			return st
		}
	}
	return uninitialised
}

// update publishes a changed copy of the state, unless the store is closed, and returns the state before.
func (s *Store) update(change func(*state)) *state {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.updateLocked(change)
}

func (s *Store) updateLocked(change func(*state)) *state {
	old := s.state.Load()
	if old == nil {
		old = &state{superseded: make(chan struct{})}
	}
	if old.closed {
		return old
	}
	st := *old
	change(&st)
	st.err, st.superseded = nil, make(chan struct{})
	switch {
	case st.closed:
		st.err = fmt.Errorf("%w: it is closed", ErrUnavailable)
	case st.fault != nil:
		st.err = fmt.Errorf("%w: %w", ErrUnavailable, st.fault)
	case st.snapshot == nil:
		st.err = fmt.Errorf("%w: it is still loading", ErrUnavailable)
	case st.stale:
		st.err = fmt.Errorf("%w: nothing heard from the database for %v", ErrUnavailable, s.maxStaleness)
	}
	s.state.Store(&st)
	close(old.superseded)
	return old
}

// SetFault makes reads fail with the cause, until it is called with nil.
func (s *Store) SetFault(cause error) {
	if cause != nil || s.load().fault != nil {
		s.update(func(st *state) { st.fault = cause })
	}
}

// Faulted reports whether SetFault is making reads fail.
func (s *Store) Faulted() bool { return s.load().fault != nil }

// SetUnconfirmed makes reads that demand any revision wait, until it is called with false. A database that was
// unreachable may come back restored from a backup, and reuse the revision numbers that the store holds.
func (s *Store) SetUnconfirmed(unconfirmed bool) {
	if unconfirmed != s.load().unconfirmed {
		s.update(func(st *state) { st.unconfirmed = unconfirmed })
	}
}

// RecordContact records that the store holds everything that was committed before the given time, which should be taken
// before the database was asked. A timer, not the caller, notices when that has become too long ago.
func (s *Store) RecordContact(at time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if at.After(s.lastContact) {
		s.lastContact = at
		s.checkStaleness()
	}
}

// checkStaleness updates the stale flag, and sets the timer for when it would next change. The caller holds mu.
func (s *Store) checkStaleness() {
	st := s.load()
	if s.maxStaleness <= 0 || st.closed {
		return
	}
	left := s.maxStaleness - time.Since(s.lastContact)
	if stale := left <= 0; stale != st.stale {
		s.updateLocked(func(st *state) { st.stale = stale })
	}
	switch {
	case left <= 0:
	case s.watchdog != nil:
		s.watchdog.Reset(left)
	default:
		s.watchdog = time.AfterFunc(left, func() {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.checkStaleness()
		})
	}
}

// Status returns the revision, the number of quads, the last time given to RecordContact, and why reads fail, if they do.
func (s *Store) Status() (revision uint64, quads int, lastContact time.Time, err error) {
	st := s.load()
	if st == uninitialised {
		return 0, 0, lastContact, st.err
	}
	if st.snapshot != nil {
		quads = st.snapshot.Len()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return st.revision, quads, s.lastContact, st.err
}

// Revision returns the revision in memory, whether or not the store is available.
func (s *Store) Revision() uint64 { return s.load().revision }

// Close makes the store unavailable for good, and closes its backend.
func (s *Store) Close() error {
	if s.load().closed {
		return nil
	}
	old := s.update(func(st *state) {
		st.closed, st.snapshot = true, nil
		if s.watchdog != nil {
			s.watchdog.Stop()
		}
	})
	if old.closed || s.backend == nil {
		return nil
	}
	return s.backend.Close()
}

type demandKey struct{}

// everDemanded spares decisions a walk up their context in programs that never call AtLeast.
var everDemanded atomic.Bool

// AtLeast returns a context whose reads demand the revision, or a later one that ctx demands.
func AtLeast(ctx context.Context, revision uint64) context.Context {
	if !everDemanded.Load() {
		everDemanded.Store(true)
	}
	return context.WithValue(ctx, demandKey{}, max(revision, demanded(ctx)))
}

func demanded(ctx context.Context) uint64 {
	revision, _ := ctx.Value(demandKey{}).(uint64)
	return revision
}

// Open points the view at the current snapshot, once that is as new as ctx demands. After an error the view is closed.
func (s *Store) Open(ctx context.Context, v *index.View) error {
	st := s.load()
	err := st.err
	if everDemanded.Load() {
		if want := demanded(ctx); !st.satisfies(want) {
			st, err = s.await(ctx, want)
		}
	}
	if err != nil {
		v.Open(nil, 0)
		return err
	}
	v.Open(st.snapshot, st.revision)
	return nil
}

func (st *state) satisfies(want uint64) bool {
	return want == 0 || want <= st.revision && !st.unconfirmed
}

func (s *Store) await(ctx context.Context, want uint64) (*state, error) {
	ctx, cancel := context.WithTimeout(ctx, MaxWait)
	defer cancel()
	for {
		st := s.load()
		if st.err != nil || st.satisfies(want) {
			return st, st.err
		}
		if s.backend != nil {
			s.backend.Wake()
		}
		select {
		case <-st.superseded:
		case <-ctx.Done():
			if st.unconfirmed {
				return nil, fmt.Errorf("%w: revision %d was demanded, and the database is out of reach: %w", ErrUnavailable, want, ctx.Err())
			}
			return nil, fmt.Errorf("%w: revision %d was demanded, and it is at %d: %w", ErrUnavailable, want, st.revision, ctx.Err())
		}
	}
}
