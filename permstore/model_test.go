package permstore_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

// model is the store as a plain set, searched naively.
type model map[permstore.Triple]bool

// step returns the far ends of a name's edges in the pp graph.
func (m model) step(name, predicate string, backwards bool) (ends []string) {
	for t := range m {
		from, to := t.Subject, t.Object
		if backwards {
			from, to = to, from
		}
		if t.Graph == permstore.PPGraph && t.Predicate == predicate && from == name {
			ends = append(ends, to)
		}
	}
	slices.Sort(ends)
	return ends
}

func (m model) reach(name, predicate string, backwards bool) []string {
	found := m.step(name, predicate, backwards)
	for i := 0; i < len(found); i++ {
		for _, next := range m.step(found[i], predicate, backwards) {
			if !slices.Contains(found, next) {
				found = append(found, next)
			}
		}
	}
	slices.Sort(found)
	return found
}

func (m model) holds(graph, resource, permission, subject string) bool {
	resources := append(m.reach(resource, permstore.PropagatesTo, true), resource, permstore.All)
	permissions := append(m.reach(permission, permstore.Implies, true), permission, permstore.All)
	subjects := append(m.reach(subject, permstore.MemberOf, false), subject, permstore.All)
	for t := range m {
		if t.Graph == graph && slices.Contains(resources, t.Subject) &&
			slices.Contains(permissions, t.Predicate) && slices.Contains(subjects, t.Object) {
			return true
		}
	}
	return false
}

func (m model) match(p permstore.Triple) model {
	agrees := func(want, got string) bool { return want == "" || want == got }
	found := model{}
	for t := range m {
		if agrees(p.Graph, t.Graph) && agrees(p.Subject, t.Subject) && agrees(p.Predicate, t.Predicate) && agrees(p.Object, t.Object) {
			found[t] = true
		}
	}
	return found
}

func modelOf(triples []permstore.Triple) model {
	m := model{}
	for _, t := range triples {
		m[t] = true
	}
	return m
}

// world makes random writes and questions. One pool of names serves in every place.
type world struct {
	*rand.Rand
	names     int
	hubs      float64 // how often a name is the one hub, whose edges then spill
	wildcards float64
}

func (w world) name() string {
	switch roll := w.Float64(); {
	case roll < w.wildcards:
		return permstore.All
	case roll < w.wildcards+w.hubs:
		return "n:0"
	}
	return fmt.Sprint("n:", w.IntN(w.names))
}

func (w world) triple() permstore.Triple {
	t := permstore.Triple{Subject: w.name(), Predicate: w.name(), Object: w.name()}
	t.Graph = []string{permstore.GrantsGraph, permstore.RevokesGraph, permstore.PPGraph, permstore.PPGraph, "", "n:1"}[w.IntN(6)]
	if t.Graph == permstore.PPGraph || w.IntN(8) == 0 { // Outside pp, these predicates must mean nothing.
		t.Predicate = []string{permstore.Implies, permstore.PropagatesTo, permstore.MemberOf}[w.IntN(3)]
	}
	return t
}

func either[F any](add bool, onAdd, onRemove F) F {
	if add {
		return onAdd
	}
	return onRemove
}

// write puts a triple or its removal in the batch, by the operation meant for it or as a fact.
func (w world) write(b *permstore.Batch, t permstore.Triple, add bool) {
	switch asFact := w.IntN(4) == 0; {
	case add && t.Graph == permstore.PPGraph && (t.Subject == permstore.All || t.Object == permstore.All):
		permstore.AddVerbatim(b, t) // a store may hold such an edge
	case asFact && add:
		b.AddFact(t.Graph, t.Subject, t.Predicate, t.Object)
	case t.Graph == permstore.GrantsGraph:
		either(add, b.Grant, b.CancelGrants)(t.Subject, t.Predicate, t.Object)
	case t.Graph == permstore.RevokesGraph:
		either(add, b.Revoke, b.CancelRevokes)(t.Subject, t.Predicate, t.Object)
	case t.Graph != permstore.PPGraph:
		either(add, b.AddLink, b.RemoveFact)(t.Graph, t.Subject, t.Predicate, t.Object)
	case t.Predicate == permstore.Implies:
		either(add, b.ImplyPermissions, b.CancelImplyPermissions)(t.Subject, t.Object)
	case t.Predicate == permstore.PropagatesTo:
		either(add, b.PropagatePermissions, b.CancelPropagatePermissions)(t.Subject, t.Object)
	default:
		either(add, b.AddMembers, b.RemoveMembers)(t.Object, t.Subject)
	}
}

func (w world) compareChecks(t *testing.T, v *permstore.View, m model, answers map[bool]int) {
	for range 8 {
		r, p, s := w.name(), w.name(), w.name()
		graph, holds, prove := permstore.GrantsGraph, v.IsGranted, v.ProveGranted
		if w.IntN(2) == 0 {
			graph, holds, prove = permstore.RevokesGraph, v.IsRevoked, v.ProveRevoked
		}
		want := m.holds(graph, r, p, s)
		answers[want]++
		require.Equal(t, want, holds(r, p, s), "%s: %s %s %s", graph, r, p, s)
		proof := prove(r, p, s)
		require.Equal(t, want, modelOf(proof).holds(graph, r, p, s), "proof %v", proof)
		for i, step := range proof {
			require.True(t, m[step], "%v is not in the store", step)
			require.False(t, modelOf(slices.Delete(slices.Clone(proof), i, i+1)).holds(graph, r, p, s), "%v is not needed", step)
		}
	}
}

func (w world) compareLists(t *testing.T, s *permstore.Store, m model) {
	ctx, name, other := t.Context(), w.name(), w.name()
	for transitive, search := range map[bool]func(string, string, bool) []string{false: m.step, true: m.reach} {
		require.Equal(t, search(name, permstore.Implies, false), must(s.ListImpliedPermissions(ctx, name, transitive)))
		require.Equal(t, search(name, permstore.PropagatesTo, false), must(s.ListPermissionPropagations(ctx, name, transitive)))
		require.Equal(t, search(name, permstore.MemberOf, false), must(s.ListGroups(ctx, name, transitive)))
		require.Equal(t, search(name, permstore.MemberOf, true), must(s.ListMembers(ctx, name, transitive)))
	}
	permissions := func(graph string) (names []string) {
		for entry := range m.match(permstore.Triple{Graph: graph, Subject: name, Object: other}) {
			names = append(names, entry.Predicate)
		}
		slices.Sort(names)
		return names
	}
	require.Equal(t, permissions(permstore.GrantsGraph), must(s.ListGrants(ctx, name, other)))
	require.Equal(t, permissions(permstore.RevokesGraph), must(s.ListRevokes(ctx, name, other)))

	pattern := w.triple()
	for _, field := range []*string{&pattern.Graph, &pattern.Subject, &pattern.Predicate, &pattern.Object} {
		if w.IntN(3) > 0 {
			*field = ""
		}
	}
	found, want := must(s.Match(ctx, pattern)), m.match(pattern)
	require.Len(t, found, len(want), "%v", pattern)
	require.True(t, maps.Equal(want, modelOf(found)), "%v", pattern)
}

func TestAgainstModel(t *testing.T) {
	for seed, w := range []world{
		{names: 5, wildcards: 0.05},
		{names: 25, wildcards: 0.03},
		{names: 60, hubs: 0.1, wildcards: 0.1},
		{names: 150, hubs: 0.3},
		{names: 400, hubs: 0.2, wildcards: 0.02},
		{names: 200, wildcards: 0.25},
	} {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			w.Rand = rand.New(rand.NewPCG(uint64(seed), 1))
			s, m, answers := permstore.New(), model{}, map[bool]int{}
			var added []permstore.Triple
			const rounds = 120
			for round := range rounds {
				var before, after permstore.View
				require.NoError(t, before.Open(t.Context(), s))
				old := maps.Clone(m)

				var b permstore.Batch
				for range 1 + w.IntN(min(w.names/2, 30)) {
					triple, add := w.triple(), (w.IntN(5) > 0) == (round < rounds/2)
					if add {
						added = append(added, triple)
					} else if len(added) > 0 && w.IntN(10) > 0 {
						i := w.IntN(len(added))
						triple = added[i]
						added = slices.Delete(added, i, i+1)
					}
					w.write(&b, triple, add)
					if m[triple] = true; !add {
						delete(m, triple)
					}
				}
				require.Equal(t, before.Revision()+1, must(s.Apply(t.Context(), &b)))
				if w.IntN(25) == 0 {
					s = reopen(t, s)
				}
				require.NoError(t, after.Open(t.Context(), s))
				w.compareChecks(t, &after, m, answers)
				w.compareChecks(t, &before, old, answers)
				w.compareLists(t, s, m)
			}
			assert.Greater(t, min(answers[true], answers[false]), 20, "too one-sided: %v", answers)
		})
	}
}

// reopen moves the content to a new store, which must export the same bytes.
func reopen(t *testing.T, s *permstore.Store) *permstore.Store {
	text := export(t, s)
	fresh := permstore.New()
	require.NoError(t, fresh.ImportVerbatim(t.Context(), bytes.NewBufferString(text)))
	require.Equal(t, text, export(t, fresh))
	return fresh
}

func TestReadersSeeWholeBatches(t *testing.T) {
	s := permstore.New()
	must(s.Grant(t.Context(), "r:0", "p:use", "u:token"))
	const moves = 300
	var readers sync.WaitGroup
	for range 2 {
		readers.Go(func() {
			for at := uint64(0); at < moves; {
				var v permstore.View
				if !assert.NoError(t, v.Open(t.Context(), s)) {
					return
				}
				at = v.Revision() - 1
				for _, r := range []uint64{at - 1, at, at + 1} {
					assert.Equal(t, r == at, v.IsGranted(fmt.Sprint("r:", r), "p:use", "u:token"))
				}
			}
		})
	}
	for i := range moves {
		var b permstore.Batch
		b.CancelGrants(fmt.Sprint("r:", i), "p:use", "u:token")
		b.Grant(fmt.Sprint("r:", i+1), "p:use", "u:token")
		b.AddFact("", fmt.Sprint("filler:", i), "p:is", "here")
		must(s.Apply(t.Context(), &b))
	}
	readers.Wait()
}
