// Package backend implements permstore.Store, and shows the packages sqlite and postgres what its users do not see.
// Readers load the current snapshot through one atomic pointer. A write goes to the Backend, which commits it and
// then publishes the next snapshot:
//
//	Store.Apply → Backend.Apply → Store.Advance
//
// permstore.Store and permstore.Batch are defined as this package's types, so a pointer converts either way.
package backend

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/permstore/internal/index"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// Backend is the database that a Store is a replica of. Its methods may be called concurrently.
type Backend interface {
	// Apply commits the changes, in order and atomically, if the condition holds, and brings the Store up to the
	// revision that it returns.
	Apply(ctx context.Context, changes []rdf.Change, condition Condition) (revision uint64, err error)
	// Import is Apply for a stream of additions. If the stream yields an error, nothing is committed.
	Import(ctx context.Context, quads iter.Seq2[rdf.Quad, error]) (revision uint64, err error)
	// Wake asks for the Store to be brought up to date soon. It must not block.
	Wake()
	// Close is called once, after the Store has become unavailable.
	Close() error
}

// ErrConflict marks a write that was not made because its Condition did not hold.
var ErrConflict = errors.New("the permission store has changed")

// Condition names the revision that a write must directly follow. The zero Condition always holds.
type Condition struct {
	Revision uint64
	Set      bool
}

// Check returns an ErrConflict unless a write may follow the latest revision.
func (c Condition) Check(latest uint64) error {
	if c.Set && c.Revision != latest {
		return fmt.Errorf("%w: the write was meant for revision %d, and the store is at %d", ErrConflict, c.Revision, latest)
	}
	return nil
}

// Batch is an ordered list of changes, its condition, and the first fault found in making it.
type Batch struct {
	changes   []rdf.Change
	condition Condition
	err       error
}

// IfRevision sets the condition. Two different revisions cannot both be the latest.
func (b *Batch) IfRevision(revision uint64) {
	if c := b.condition; c.Set && c.Revision != revision {
		b.Fail(fmt.Errorf("%w: the batch is meant for both revision %d and revision %d", ErrConflict, c.Revision, revision))
	}
	b.condition = Condition{Revision: revision, Set: true}
}

// Add appends a change.
func (b *Batch) Add(c rdf.Change) { b.changes = append(b.changes, c) }

// Fail records why the batch must not be applied. The first error is kept.
func (b *Batch) Fail(err error) {
	if b.err == nil {
		b.err = err
	}
}

// Changes returns the changes and their condition, or why the batch must not be applied.
func (b *Batch) Changes() ([]rdf.Change, Condition, error) {
	if b == nil {
		return nil, Condition{}, nil
	}
	if b.err != nil {
		return nil, Condition{}, b.err
	}
	return b.changes, b.condition, nil
}

// Store publishes one snapshot after another to its readers.
type Store struct {
	state atomic.Pointer[state]
	_     [56]byte // keeps writers' locks out of the cache line that readers poll

	backend      Backend       // nil if the store lives in memory alone
	maxStaleness time.Duration // zero if there is no limit
	writing      sync.Mutex    // held while the next snapshot is made

	mu          sync.Mutex // guards what follows, and changes of state; never held for long
	lastContact time.Time
	watchdog    *time.Timer
}

// InMemory returns an empty store without a backend.
func InMemory() *Store {
	s := new(Store)
	s.update(func(st *state) { st.snapshot = index.Empty() })
	return s
}

// New returns a store that is unavailable until its first Replace. With maxStaleness above zero, it is also
// unavailable whenever the last time given to RecordContact is longer ago than that.
func New(b Backend, maxStaleness time.Duration) *Store {
	s := &Store{backend: b, maxStaleness: maxStaleness}
	s.update(func(st *state) { st.stale = maxStaleness > 0 })
	return s
}

// Backend returns what New was given, or nil.
func (s *Store) Backend() Backend {
	if s == nil {
		return nil
	}
	return s.backend
}

// Apply is a user's write: it goes to the backend if there is one.
func (s *Store) Apply(ctx context.Context, b *Batch) (uint64, error) {
	changes, condition, err := b.Changes()
	if err := errors.Join(err, s.writable(ctx)); err != nil {
		return 0, err
	}
	if s.backend != nil {
		return s.backend.Apply(ctx, changes, condition)
	}
	return s.writeInMemory(Stream(changes), condition)
}

// Import is a user's import: it goes to the backend if there is one.
func (s *Store) Import(ctx context.Context, quads iter.Seq2[rdf.Quad, error]) (uint64, error) {
	if err := s.writable(ctx); err != nil {
		return 0, err
	}
	if s.backend != nil {
		return s.backend.Import(ctx, quads)
	}
	return s.writeInMemory(Additions(quads), Condition{})
}

func (s *Store) writable(ctx context.Context) error {
	if st := s.load(); st.closed {
		return st.err
	}
	return ctx.Err()
}

func (s *Store) writeInMemory(changes iter.Seq2[rdf.Change, error], condition Condition) (uint64, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	st := s.load()
	if st.closed {
		return 0, st.err
	}
	if err := condition.Check(st.revision); err != nil {
		return 0, err
	}
	if err := s.publish(st.snapshot, st.revision+1, changes); err != nil {
		return 0, err
	}
	return st.revision + 1, nil
}

// Advance applies committed changes as one step, which brings the store to the revision. It does nothing if the store
// is there already. After an error the store is as it was. The caller sees to it that no change is left out.
func (s *Store) Advance(revision uint64, changes iter.Seq2[rdf.Change, error]) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	st := s.load()
	if st.snapshot == nil {
		return st.err
	}
	if revision <= st.revision {
		return nil
	}
	return s.publish(st.snapshot, revision, changes)
}

// Replace builds a snapshot afresh and swaps it in. The revision may go down. After an error the store is as it was.
func (s *Store) Replace(revision uint64, quads iter.Seq2[rdf.Quad, error]) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	return s.publish(index.Empty(), revision, Additions(quads))
}

func (s *Store) publish(base *index.Snapshot, revision uint64, changes iter.Seq2[rdf.Change, error]) error {
	editor := base.Edit()
	for c, err := range changes {
		if err == nil {
			err = editor.Apply(c)
		}
		if err != nil {
			return err
		}
	}
	next := editor.Commit()
	if st := s.update(func(st *state) { st.snapshot, st.revision = next, revision }); st.closed {
		return st.err
	}
	return nil
}

// Stream makes a stream of a list.
func Stream(changes []rdf.Change) iter.Seq2[rdf.Change, error] {
	return func(yield func(rdf.Change, error) bool) {
		for _, c := range changes {
			if !yield(c, nil) {
				return
			}
		}
	}
}

// Additions makes changes of quads.
func Additions(quads iter.Seq2[rdf.Quad, error]) iter.Seq2[rdf.Change, error] {
	return func(yield func(rdf.Change, error) bool) {
		quads(func(q rdf.Quad, err error) bool { return yield(rdf.Change{Quad: q}, err) })
	}
}
