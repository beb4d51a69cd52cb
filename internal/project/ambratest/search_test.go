package ambratest

// The search plays random calls of the permission service by three users, from random worlds, and has the
// oracle judge each. A counterexample is shrunk until no call and no triple can be left out:
//
//	grant gives a barred right: user:eve gains edit on doc:1, from which user:ann is barred
//	  given ri: doc:1 creator user:ann
//	  given revokes: doc:1 edit user:ann
//	  user:ann: grant(doc:1, *, user:eve)

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/pep"
)

var seeds = flag.Int("seeds", 100, "how many sequences of calls the search plays under each policy")

const callsPerSeed = 24

func (d dice) permission() string {
	return d.pick(d.pick(plainActions...), d.pick(plainActions...), d.pick(bundles...), all, all, cancelRevokes, d.pick(undoActions...), d.pick(otherActions...))
}

func (d dice) entry(graph string) permstore.Triple {
	resource := d.pick(d.pick(documents...), d.pick(documents...), d.pick(documents...), d.pick(allResources[:len(allResources)-1]...))
	return triple(graph, resource, d.permission(), d.pick(d.pick(people...), d.pick(people...), d.pick(people...), d.pick(groups...), d.pick(d.pick(groups...), all)))
}

func (d dice) edge(relation string) permstore.Triple {
	switch relation {
	case permstore.Implies:
		return implies(d.pick(bundles...), d.pick(d.pick(plainActions...), d.pick(plainActions...), d.pick(bundles...), d.pick(undoActions...)))
	case permstore.MemberOf:
		return member(d.pick(d.pick(people...), d.pick(people...), d.pick(people...), d.pick(groups...)), d.pick(groups...))
	}
	end := func() string {
		return d.pick(append(slices.Repeat(documents, 4), d.pick(people...), d.pick(groups...))...)
	}
	return propagates(end(), end())
}

// start returns a world with owners, hierarchies, loans and bars.
func (d dice) start(p policy) (w world) {
	some := func(most int, add func()) {
		for range d.IntN(most + 1) {
			add()
		}
	}
	for _, resource := range slices.Concat(documents, groups) {
		if d.IntN(8) > 0 {
			w = append(w, p.owner(resource, d.pick(ann, ann, bob, bob, eve)))
		}
	}
	for _, user := range people {
		// The users have agreed to join groups, and one of them keeps the bundles.
		w = append(w, grant(user, "permissions:addMembers", all))
		if p.name == tenants.name {
			w = append(w, p.owner(user, user))
		}
	}
	keeper := d.pick(people...)
	w = append(w, grant(all, "permissions:implyPermissions", keeper), grant(all, "permissions:cancelImplyPermissions", keeper))
	for _, relation := range []string{permstore.PropagatesTo, permstore.Implies, permstore.MemberOf} {
		some(3, func() { w = append(w, d.edge(relation)) })
	}
	some(2, func() { w = append(w, d.entry(permstore.GrantsGraph)) })
	some(2, func() { w = append(w, grant(d.pick(documents...), all, d.pick(people...))) })
	some(2, func() {
		bar := d.entry(permstore.RevokesGraph)
		bar.Predicate = d.pick(d.pick(plainActions...), d.pick(plainActions...), bar.Predicate)
		w = append(w, bar, revoke(d.pick(bar.Subject, bar.Subject, d.pick(documents...)), cancelRevokes, bar.Object))
	})
	if d.IntN(4) == 0 {
		w = append(w, p.closed(d.pick(documents...)))
	}
	if d.IntN(4) == 0 {
		w = append(w, triple(attributes, d.pick(documents...), "tenant", "south"))
	}
	return w
}

// call mostly removes what is there, and mostly picks a user who has the operation on what it names.
func (d dice) call(s *site, w world) call {
	t := []permstore.Triple{
		d.entry(permstore.GrantsGraph), d.entry(permstore.GrantsGraph), d.entry(permstore.RevokesGraph), d.entry(permstore.RevokesGraph),
		d.edge(permstore.PropagatesTo), d.edge(permstore.PropagatesTo), d.edge(permstore.MemberOf), d.edge(permstore.Implies),
	}[d.IntN(8)]
	c := call{d.pick(people...), d.IntN(5) < 2, t}
	if t.Graph == permstore.GrantsGraph && d.IntN(8) == 0 {
		c.Subject, c.Predicate = c.user, d.pick(bundles...)
	}
	alike := slices.DeleteFunc(slices.Clone(w), func(other permstore.Triple) bool {
		return other.Graph != t.Graph || t.Graph == permstore.PPGraph && other.Predicate != t.Predicate
	})
	if c.remove && len(alike) > 0 {
		c.Triple = alike[d.IntN(len(alike))]
	}
	operation, args := c.operation()
	for range 4 {
		if !s.may(c.user, "permissions:"+operation, args[0]) || operation == "propagatePermissions" && !s.may(c.user, all, args[1]) {
			c.user = d.pick(people...)
		}
	}
	return c
}

// search plays calls through a way of making them, and counts the operations tried and done.
type search struct {
	t           *testing.T
	policy      policy
	do          func(*site, call) error
	tried, done map[string]int
}

func newSearch(t *testing.T, p policy, do func(*site, call) error) *search {
	return &search{t, p, do, map[string]int{}, map[string]int{}}
}

// play makes the calls that next gives, and returns them up to the first violation.
func (x *search) play(w world, count int, next func(i int, s *site, w world) call) (calls []call, _ *violation) {
	s := newSite(x.t, x.policy, w...)
	start := s.observe(x.policy, nil, call{})
	var made []call
	before := start
	for len(calls) < count {
		c := next(len(calls), s, before.world)
		calls = append(calls, c)
		operation, _ := c.operation()
		x.tried[operation]++
		if err := x.do(s, c); err != nil {
			require.ErrorIs(x.t, err, pep.ErrDenied, c.String())
			require.Equal(x.t, before.world, s.world(), c.String())
			continue
		}
		x.done[operation]++
		if slices.Equal(before.world, s.world()) {
			continue
		}
		after := s.observe(x.policy, before, c)
		if v := judge(c, before, after); v != nil {
			return calls, v
		}
		before, made = after, append(made, c)
	}
	for _, owner := range people {
		if v := takeBack(owner, start, made, s.world, func(c call) error { return x.do(s, c) }); v != nil {
			return calls, v
		}
	}
	return calls, nil
}

func (x *search) seed(seed int) (world, []call, *violation) {
	d := dice{Rand: rand.New(rand.NewPCG(uint64(seed), 11))}
	w := d.start(x.policy)
	calls, v := x.play(w, callsPerSeed, func(_ int, s *site, w world) call { return d.call(s, w) })
	return w, calls, v
}

// shrink returns the text of a smallest counterexample of the same kind.
func (x *search) shrink(w world, calls []call, v *violation) string {
	still := func(w world, calls []call) bool {
		_, again := newSearch(x.t, x.policy, x.do).play(w, len(calls), func(i int, _ *site, _ world) call { return calls[i] })
		if again == nil || again.kind != v.kind {
			return false
		}
		v = again
		return true
	}
	for size := 0; size != len(w)+len(calls); {
		size = len(w) + len(calls)
		calls = minimal(calls, func(fewer []call) bool { return still(w, fewer) })
		w = minimal(w, func(fewer []permstore.Triple) bool { return still(fewer, calls) })
	}
	text := v.kind + ": " + v.detail
	for _, t := range w {
		text += readable(fmt.Sprintf("\n  given %s: %s %s %s", t.Graph, t.Subject, t.Predicate, t.Object))
	}
	for _, c := range calls {
		text += "\n  " + c.String()
	}
	return text
}

func minimal[T any](items []T, still func([]T) bool) []T {
	for i := len(items) - 1; i >= 0; i-- {
		if fewer := slices.Delete(slices.Clone(items), i, i+1); still(fewer) {
			items = fewer
		}
	}
	return items
}

func TestNoSequenceOfCallsBreaksTheInvariant(t *testing.T) {
	underEachPolicy(t, func(t *testing.T, p policy) {
		t.Parallel()
		x, failures := newSearch(t, p, (*site).guarded), 0
		for seed := 0; seed < *seeds && failures < 5; seed++ {
			if w, calls, v := x.seed(seed); v != nil {
				t.Errorf("seed %d: %s", seed, x.shrink(w, calls, v))
				failures++
			}
		}
		// A service that refused everything would keep the invariant too.
		require.Len(t, x.tried, 10)
		for _, operation := range slices.Sorted(maps.Keys(x.tried)) {
			t.Logf("%s: %d of %d done", operation, x.done[operation], x.tried[operation])
			assert.Greater(t, 5*x.done[operation], x.tried[operation], operation)
		}
	})
}

// namedOnly is a service that checks only what a call names: the operation at each end, and that
// the caller has the permission that she grants, or the wildcard on a target.
func (s *site) namedOnly(c call) error {
	operation, args := c.operation()
	permitted := s.may(c.user, "permissions:"+operation, args[0])
	switch {
	case operation == "grant":
		permitted = permitted && s.may(c.user, c.Predicate, c.Subject)
	case c.Graph == permstore.PPGraph:
		permitted = permitted && s.may(c.user, "permissions:"+operation, args[1]) && (operation != "propagatePermissions" || s.may(c.user, all, c.Object))
	}
	if !permitted {
		return pep.ErrDenied
	}
	var batch permstore.Batch
	write := batch.AddLink
	if c.remove {
		write = batch.RemoveFact
	}
	write(c.Graph, c.Subject, c.Predicate, c.Object)
	_, err := s.store.Apply(s.t.Context(), &batch)
	return err
}

func TestTheSearchFindsTheFaultsOfCheckingOnlyWhatIsNamed(t *testing.T) {
	t.Parallel()
	wanted := []string{
		"grant gives a barred right", "grant gives a lacking right by a bundle", "cancelPropagatePermissions lifts a bar",
		"propagatePermissions changes the owners", "revoke locks an owner out", "cancelPropagatePermissions is refused to the owner",
		"addMembers gives a lacking right", "implyPermissions gives a lacking right", "removeMembers is refused to the owner",
	}
	x := newSearch(t, standard, (*site).namedOnly)
	for seed := 0; seed < 2000 && len(wanted) > 0; seed++ {
		if w, calls, v := x.seed(seed); v != nil && slices.Contains(wanted, v.kind) {
			wanted = slices.DeleteFunc(wanted, func(kind string) bool { return kind == v.kind })
			t.Logf("seed %d: %s", seed, x.shrink(w, calls, v))
		}
	}
	assert.Empty(t, wanted)
}
