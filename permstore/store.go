// Package permstore is the in-memory index of grants, revokes and application facts that policies read.
//
//	store := permstore.New()
//	_, err := store.Grant(ctx, "doc:1", "articles:edit", "user:ann")
//	granted, err := store.IsGranted(ctx, "doc:1", "articles:edit", "user:ann") // true
//
// A Store holds named graphs of triples. It only records: whether a grant counts is for the policy to say. Readers
// take no lock and see one snapshot, and a check allocates nothing. New makes a store that lives in memory alone;
// the packages sqlite and postgres open stores that last.
//
// Names are compared as text, byte for byte. Any text that is valid UTF-8, not empty and at most 1 MiB long is a
// name.
package permstore

import (
	"bufio"
	"context"
	"io"
	"time"

	"github.com/xacmlc/xacmlc/permstore/internal/backend"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// The graphs, predicates and wildcard that checks give a meaning to.
const (
	// GrantsGraph and RevokesGraph hold triples of resource, permission and subject.
	GrantsGraph  = GraphPrefix + "grants"
	RevokesGraph = GraphPrefix + "revokes"
	// PPGraph holds the triples whose predicates are Implies, PropagatesTo and MemberOf.
	PPGraph = GraphPrefix + "pp"
	// GraphPrefix and a short name make the URI of a graph, as Ambra's policies spell it.
	GraphPrefix = rdf.GraphPrefix

	Implies      = rdf.Implies
	PropagatesTo = rdf.PropagatesTo
	MemberOf     = rdf.MemberOf

	// All matches any resource, permission or subject when a grant or revoke has it in that place. It cannot be
	// an end of a membership, an implication or a propagation.
	All = rdf.All
)

var (
	// ErrUnavailable is in the chain of the error from a store that is nil, loading, closed, out of touch with its
	// database, or short of a demanded revision.
	ErrUnavailable = backend.ErrUnavailable
	// ErrInvalid is in the chain of the error for a bad name in a write, a bad line in an import, or a new triple
	// that cannot mean what it says.
	ErrInvalid = rdf.ErrInvalid
	// ErrConflict is in the chain of the error for a write whose [Batch.IfRevision] did not hold. Nothing was written.
	ErrConflict = backend.ErrConflict
)

// Store holds named graphs of triples. It is safe for concurrent use. A nil or zero Store is unavailable, not empty.
type Store backend.Store

// New returns an empty store that lives in memory alone.
func New() *Store { return (*Store)(backend.InMemory()) }

func (s *Store) core() *backend.Store { return (*backend.Store)(s) }

// Close releases the store and its database connections. Reads and writes fail afterwards.
func (s *Store) Close() error { return s.core().Close() }

// Apply makes all of the batch's changes, in order, or none. It returns a revision that includes them, and every
// read of this Store that starts afterwards sees them.
func (s *Store) Apply(ctx context.Context, b *Batch) (revision uint64, err error) {
	return s.core().Apply(ctx, b.core())
}

// Import adds the quads of an N-Quads document, in UTF-8 or UTF-16, as one write. A bad line is reported by its
// number, and nothing is imported. Blank nodes keep their labels.
func (s *Store) Import(ctx context.Context, nquads io.Reader) error {
	_, err := s.core().Import(ctx, rdf.Read(ctx, nquads))
	return err
}

// ImportVerbatim is Import for restoring an export. It also takes the triples that a new write is refused for because
// they cannot mean what they say, such as the wildcard as a member of a group.
func (s *Store) ImportVerbatim(ctx context.Context, nquads io.Reader) error {
	_, err := s.core().Import(ctx, rdf.ReadVerbatim(ctx, nquads))
	return err
}

// Export writes one snapshot as N-Quads. Stores with the same content write the same bytes.
func (s *Store) Export(ctx context.Context, w io.Writer) error {
	snapshot, err := s.snapshot(ctx)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	for q := range snapshot.Quads() {
		if err := ctx.Err(); err != nil {
			return err
		}
		if _, err := out.Write(q.AppendLine(out.AvailableBuffer())); err != nil {
			return err
		}
	}
	return out.Flush()
}

// AtLeast returns a context under which a read or a decision sees the given revision or a later one. A store that
// is behind catches up first; if it has not done so in five seconds, or when ctx ends, the read fails.
func AtLeast(ctx context.Context, revision uint64) context.Context {
	return backend.AtLeast(ctx, revision)
}

// Status describes a store, for health checks and metrics.
type Status struct {
	// Revision is the revision in memory.
	Revision uint64
	// Triples counts the triples of all graphs.
	Triples int
	// LastContact is when the store was last known to be up to date with its database. It is zero without one.
	LastContact time.Time
	// Err is why reads fail, or nil if the store is ready.
	Err error
}

// Status returns the store's present status. It never waits for a write or for the database.
func (s *Store) Status() (status Status) {
	status.Revision, status.Triples, status.LastContact, status.Err = s.core().Status()
	return status
}
