package index

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

func edited(t *testing.T, s *Snapshot, changes ...rdf.Change) *Snapshot {
	e := s.Edit()
	for _, c := range changes {
		require.NoError(t, e.Apply(c))
	}
	return e.Commit()
}

func adding(graph, subject, predicate, object string) rdf.Change {
	return rdf.Change{Quad: rdf.Quad{Graph: graph, Subject: subject, Predicate: predicate, Object: object}}
}

func removing(c rdf.Change) rdf.Change { return rdf.Change{Quad: c.Quad, Remove: true} }

// verify checks that the snapshot holds just the quads, and that all it derives from them is right.
func verify(t *testing.T, s *Snapshot, want map[rdf.Quad]bool) {
	t.Helper()
	require.Equal(t, len(want), s.Len())
	uses, names, runs := map[ID]uint32{}, 0, map[[3]ID]bool{}
	for n := range s.nodes() {
		s.edges(n, Out, edge{}, func(e edge) bool {
			uses[e.graph]++
			uses[e.predicate]++
			uses[e.form]++
			runs[[3]ID{e.graph, e.run().predicate, n.ID()}] = true
			return true
		})
	}
	require.True(t, slices.Equal(sortedSet(slices.Collect(maps.Keys(runs))), keysOf(s.subjects, [3]ID{}, 0)))
	found := [2]map[rdf.Quad]bool{{}, {}}
	for n := range s.nodes() {
		names++
		d, wantFlags := decodeRecord(n), emptySnapshot.Node(n.ID()).flags()
		if wantFlags&pinned == 0 && uses[d.id] > 0 {
			wantFlags |= counted
			require.Equal(t, uses[d.id], d.uses)
		}
		for _, dir := range []Direction{Out, In} {
			for _, k := range keysOf(s.spill[dir], [5]ID{d.id}, 1) {
				wantFlags |= spillFlags(dir, k[1])
				if dir == Out {
					wantFlags |= d.flags & spilledFacts // It may outlast its run.
				}
				if slices.ContainsFunc(d.edges[dir], func(e edge) bool { return e.run() == edgeOf(k).run() }) {
					t.Fatalf("a run of %s is both inline and spilled", d.name)
				}
			}
			s.edges(n, dir, edge{}, func(e edge) bool {
				flag, _ := summaryFlag(dir, e)
				wantFlags |= flag
				q := rdf.Quad{Graph: s.Name(e.graph), Subject: d.name, Predicate: s.Name(e.predicate), Object: s.Name(e.other), Form: rdf.Form(s.Name(e.form))}
				if dir == In {
					q.Subject, q.Object = q.Object, q.Subject
				}
				found[dir][q] = true
				return true
			})
		}
		if d.flags != wantFlags || !d.inUse() || s.Lookup(d.name).ID() != d.id {
			t.Fatalf("bad record of %.40s, with flags %b for %b", d.name, d.flags, wantFlags)
		}
	}
	require.Equal(t, names, s.names)
	require.True(t, maps.Equal(want, found[Out]) && maps.Equal(want, found[In]))
}

// colliding returns names of which each pair has one hash.
func colliding(pairs int) (names []string) {
	seen := map[ID]string{}
	for i := 0; len(names) < 2*pairs; i++ {
		name := fmt.Sprint("c:", i)
		if twin, ok := seen[hashOf(name)]; ok {
			names = append(names, twin, name)
		}
		seen[hashOf(name)] = name
	}
	return names
}

func TestEditsAndLoadsKeepTheIndexWhole(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	pick := func(names ...string) string { return names[random.IntN(len(names))] }
	twins, long := colliding(20), strings.Repeat("long", 20_000)
	name := func() string {
		if random.IntN(2000) == 0 {
			return long
		}
		return pick(rdf.All, pick(twins...), fmt.Sprint(random.IntN(40)), fmt.Sprint(random.IntN(5000)))
	}
	s, model := Empty(), map[rdf.Quad]bool{}
	// Positive steps add, and negative ones remove. Those above minLoad go through the loader.
	for _, batch := range [][]int{{30}, {-20, 30}, {900}, {2500}, {-300, 200, -5}, {2000, -700, 1500, -1}, {-3000}, {50}, {-10_000}} {
		old, oldModel := s, maps.Clone(model)
		var changes []rdf.Change
		for _, step := range batch {
			for range step {
				c := adding(pick(rdf.Grants, rdf.Revokes, rdf.PP, "", name()), name(), pick(rdf.Implies, rdf.PropagatesTo, rdf.MemberOf, name()), name())
				c.Form = rdf.Form(pick("", `"`, `"@en`))
				changes, model[c.Quad] = append(changes, c), true
			}
			for q := range model {
				if step++; step > 0 {
					break
				}
				changes = append(changes, rdf.Change{Quad: q, Remove: true})
				for _, q.Form = range []rdf.Form{"", `"`, `"@en`} {
					delete(model, q)
				}
			}
		}
		s = edited(t, s, changes...)
		verify(t, s, model)
		verify(t, old, oldModel)
	}
	assert.Equal(t, emptySnapshot.names, s.names)
	assert.LessOrEqual(t, s.pages.count, uint32(2))
}

func TestNamesWithOneHashStayApart(t *testing.T) {
	names := colliding(1)
	first, second := adding(rdf.Grants, "r", "p", names[0]), adding(rdf.Grants, "r", "p", names[1])
	holds := func(s *Snapshot) (answers [2]bool) {
		var v View
		v.Open(s, 0)
		return [2]bool{v.Holds(Grants, "r", "p", names[0]), v.Holds(Grants, "r", "p", names[1])}
	}
	s := edited(t, Empty(), first)
	assert.Equal(t, [2]bool{true, false}, holds(s))
	s = edited(t, s, second)
	assert.Equal(t, [2]bool{true, true}, holds(s))
	s = edited(t, s, removing(first))
	assert.Equal(t, [2]bool{false, true}, holds(s))
	assert.Equal(t, [2]bool{true, false}, holds(edited(t, s, second, first, removing(second))))
}

func TestLargeStoreGrowsAndShrinks(t *testing.T) {
	const pairs = tableSize*directorySize*namesPerPage/2 + 1000 // More than one directory.
	link := func(i int) rdf.Change { return adding(rdf.Grants, fmt.Sprint("r", i), "p", fmt.Sprint("s", i)) }
	var additions, removals []rdf.Change
	for i := range pairs {
		additions = append(additions, link(i))
		if i%3 == 0 {
			removals = append(removals, removing(link(i)))
		}
	}
	full := edited(t, Empty(), additions...)
	thinned := edited(t, full, removals...)
	assert.Len(t, full.pages.directories, 2)
	assert.Len(t, thinned.pages.directories, 1)
	for i := 0; i < pairs; i += 50 {
		for s, want := range map[*Snapshot]bool{full: true, thinned: i%3 != 0} {
			var v View
			v.Open(s, 0)
			v.Prefetch(link(i).Object, link(i).Subject)
			require.Equal(t, want, v.Holds(Grants, link(i).Subject, "p", link(i).Object))
			require.False(t, v.Holds(Grants, link(i).Subject, "p", link(i+1).Object))
		}
	}
}

func TestStampsFollowWhatChanged(t *testing.T) {
	other := "q"
	for RelationKey("g", other) == RelationKey("g", "p") || RelationKey("g", other) == GraphKey("g") {
		other += "q"
	}
	before := edited(t, Empty(), adding("g", "a", "p", "b"), adding("g", "a", other, "b"))
	bulk := slices.Repeat([]rdf.Change{adding("g", "a", "p", "b")}, 2*minLoad)
	for _, changes := range [][]rdf.Change{
		{adding("g", "a", "p", "c")}, {removing(adding("g", "a", "p", "b"))}, append(bulk, adding("g", "a", "p", "c")),
	} {
		after := edited(t, before, changes...)
		assert.NotEqual(t, before.Stamp(RelationKey("g", "p")), after.Stamp(RelationKey("g", "p")))
		assert.NotEqual(t, before.Stamp(GraphKey("g")), after.Stamp(GraphKey("g")))
		assert.Equal(t, before.Stamp(RelationKey("g", other)), after.Stamp(RelationKey("g", other)))
	}
	assert.Equal(t, before.Vocabulary(), edited(t, before, adding("g", "x", "p", "y")).Vocabulary())
	assert.Zero(t, before.Relation("g", "a"))
	assert.NotEqual(t, before.Vocabulary(), edited(t, before, adding("g", "a", "a", "b")).Vocabulary())
}

func TestRunsOfEveryLengthAreFound(t *testing.T) {
	s := Empty()
	graphs := []string{rdf.PP, "facts", rdf.Grants}
	for _, graph := range graphs {
		for i := range 2 * maxInline {
			name := fmt.Sprint(i)
			s = edited(t, s, adding(graph, "hub", "p", name), adding(graph, name, "p", "hub"))
			hub, rel := s.Lookup("hub"), s.Relation(graph, "p")
			for _, dir := range []Direction{Out, In} {
				count := 0
				s.Each(hub, dir, rel, func(ID) bool { count++; return true })
				require.Equal(t, i+1, count)
				require.True(t, s.Has(hub, dir, rel, s.Lookup(name).ID()))
				require.False(t, s.Has(hub, dir, rel, hub.ID()) || s.Has(hub, dir, rel, 0) || s.Has(hub, dir, Relation{}, s.Lookup(name).ID()))
			}
		}
	}
}
