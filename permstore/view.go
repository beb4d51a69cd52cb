package permstore

import (
	"context"

	"github.com/xacmlc/xacmlc/permstore/internal/index"
)

// View reads one snapshot of a store, whatever is written meanwhile. It is a small value meant for the stack of one
// goroutine, and needs no closing. Its other methods panic unless Open has succeeded.
type View index.View

func (v *View) core() *index.View { return (*index.View)(v) }

// Open points the view at the store's current snapshot. It honours [AtLeast], and fails if the store is unavailable.
func (v *View) Open(ctx context.Context, s *Store) error { return s.core().Open(ctx, v.core()) }

// Revision returns the revision that the view reads.
func (v *View) Revision() uint64 { return v.core().Revision() }

// IsGranted reports whether there is a grant on the resource or one that propagates to it, of the permission or one
// that implies it, to the subject or one of its groups. [All] in a grant matches anything. Revokes play no part.
func (v *View) IsGranted(resource, permission, subject string) bool {
	return v.core().Holds(index.Grants, resource, permission, subject)
}

// IsRevoked is IsGranted over the revokes.
func (v *View) IsRevoked(resource, permission, subject string) bool {
	return v.core().Holds(index.Revokes, resource, permission, subject)
}

// Triple is the text of a triple, and the URI of its graph, which is "" for the default graph.
type Triple struct {
	Graph, Subject, Predicate, Object string
}

// ProveGranted returns the fewest triples that make IsGranted true, or nil if it is false: the grant, and then the
// propagations, implications and memberships that lead from it to what was asked.
func (v *View) ProveGranted(resource, permission, subject string) []Triple {
	return v.prove(index.Grants, resource, permission, subject)
}

// ProveRevoked is ProveGranted for IsRevoked.
func (v *View) ProveRevoked(resource, permission, subject string) []Triple {
	return v.prove(index.Revokes, resource, permission, subject)
}

func (v *View) prove(table index.Table, resource, permission, subject string) (proof []Triple) {
	s := v.core().Snapshot()
	for _, t := range s.Prove(table, resource, permission, subject) {
		proof = append(proof, Triple(s.TextOf(t)))
	}
	return proof
}
