package ambratest

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/internal/testsupport/race"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var (
	firstSteps  = "deny-disabled-users permit-admin permit-bootstrap deny-inactive permit-irrevokables deny-revokes "
	standardSet = strings.Fields(firstSteps +
		"permitted-anonymous-ops permit-creator permit-self permit-grants deny-anonymous-users permitted-user-ops deny-all")
	testSet = strings.Fields(firstSteps +
		"permit-grants permit-creator permit-self permitted-anonymous-ops permitted-user-ops permit-all")

	actions  = []string{"articles:readMetaData", "ratings:getStats", "profiles:setProfile", "x:profiles:set", "replies:createReply", "edit"}
	subjects = []string{"user:ann", "user:bob", "user:anonymous:cy", "anonymous:guest"}
)

// decide returns the step that applies to one of the actions above, or "" for an Indeterminate.
func (w world) decide(steps []string, q question, accountState int64) string {
	unpublished, unreadable := false, false
	for _, text := range w.inherited(q.resource, state) {
		n, err := strconv.Atoi(text)
		unpublished, unreadable = unpublished || n > 0, unreadable || err != nil
	}
	applies := map[string]bool{
		"deny-disabled-users":     accountState > 0,
		"permit-admin":            slices.Contains(w, triple(users, q.subject, role, "admin")),
		"permit-bootstrap":        !slices.ContainsFunc(w, func(t permstore.Triple) bool { return t.Object == "admin" }),
		"deny-inactive":           unpublished,
		"permit-irrevokables":     q.action == "articles:readMetaData",
		"deny-revokes":            w.holds(permstore.RevokesGraph, q),
		"permitted-anonymous-ops": q.action == "ratings:getStats",
		"permit-creator":          slices.Contains(w.inherited(q.resource, creator, anonymousCreator), q.subject),
		"permit-self":             q.resource == q.subject && (q.action == "profiles:setProfile" || q.action == "ratings:getStats"),
		"permit-grants":           w.holds(permstore.GrantsGraph, q),
		"deny-anonymous-users":    q.subject == "anonymous:guest",
		"permitted-user-ops":      q.action == "replies:createReply",
	}
	for _, step := range steps {
		if step == "deny-inactive" && unreadable {
			return ""
		}
		if applies[step] {
			return step
		}
	}
	return steps[len(steps)-1]
}

func (q question) input(accountState int64) *ambra.Input {
	return &ambra.Input{
		SubjectID: xacml.One(q.subject), SubjectAccountState: xacml.One(accountState),
		ResourceID: xacml.One(q.resource), ActionID: xacml.One(q.action),
	}
}

// stepOf returns the step that a result logs, and checks that the decision is that step's.
func stepOf(t *testing.T, result xacml.Result) string {
	if result.Decision == xacml.Indeterminate {
		return ""
	}
	step := result.PolicyID
	require.True(t, strings.HasPrefix(step, strings.ToLower(result.Decision.String())), step)
	require.Equal(t, []xacml.Duty{{ID: "log", Assignments: []xacml.Assignment{{ID: "policy", Value: xacml.StringValue(step)}}}},
		result.Obligations())
	return step
}

func interpret(t *testing.T, root string, store *permstore.Store) xacml.PDP {
	program, err := compiler.Load(compiler.Options{Root: root, Strict: true}, "../../../policies/ambra")
	require.NoError(t, err)
	require.Empty(t, program.Warnings())
	if root == "standard-set" {
		require.Equal(t, program.Fingerprint(), ambra.Fingerprint, "run go generate")
	}
	engine, err := program.Interpreter(xacml.WithStore(store))
	require.NoError(t, err)
	return engine
}

func TestPoliciesAgreeWithANaiveReading(t *testing.T) {
	store := permstore.New()
	compiled, err := ambra.New(xacml.WithStore(store))
	require.NoError(t, err)
	standard, test := interpret(t, "standard-set", store), interpret(t, "test-set", store)
	d, seen := newDice(1, 5, actions, subjects), map[string]bool{}
	var w world
	for range 1000 {
		var batch *permstore.Batch
		batch, w = d.change(w)
		_, err := store.Apply(t.Context(), batch)
		require.NoError(t, err)
		for range 4 {
			q, accountState := d.question(), int64(d.IntN(20)-18)
			in, want := q.input(accountState), w.decide(standardSet, q, accountState)
			require.Equal(t, want, stepOf(t, compiled.Decide(t.Context(), in)), "%v in %v", q, w)
			require.Equal(t, want, stepOf(t, standard.Evaluate(t.Context(), in.Request())), "%v in %v", q, w)
			require.Equal(t, w.decide(testSet, q, accountState), stepOf(t, test.Evaluate(t.Context(), in.Request())), "%v in %v", q, w)
			seen[want] = true
		}
	}
	assert.Len(t, seen, len(standardSet)+1, "every step, and an Indeterminate")
}

func TestOnlyAnEmptyStorePassesForOne(t *testing.T) {
	_, err := ambra.New()
	require.ErrorContains(t, err, "xacml.WithStore")

	decide := func(ctx context.Context, store *permstore.Store) xacml.Result {
		engine, err := ambra.New(xacml.WithStore(store))
		require.NoError(t, err)
		return engine.Decide(ctx, question{"article:1", "edit", "user:ann"}.input(0))
	}
	assert.Equal(t, "permit-bootstrap", stepOf(t, decide(t.Context(), permstore.New())))

	closed := permstore.New()
	require.NoError(t, closed.Close())
	impatient, cancel := context.WithCancel(permstore.AtLeast(t.Context(), 5))
	cancel()
	for _, result := range []xacml.Result{
		decide(t.Context(), closed), decide(t.Context(), new(permstore.Store)), decide(impatient, permstore.New()),
	} {
		assert.Equal(t, xacml.Indeterminate, result.Decision)
		assert.ErrorIs(t, result.Status.Err(), permstore.ErrUnavailable)
	}
}

// tangle returns an engine whose figure has two articles with different states, and both of whose
// articles Ann created.
func tangle(t *testing.T) *ambra.Engine {
	var b permstore.Batch
	b.AddFact(users, "user:root", role, "admin")
	b.AddFact(users, "user:other-root", role, "admin")
	b.AddFact(users, "user:ann", role, "editor")
	b.AddFact(users, "user:ann", role, "reviewer")
	for article, text := range map[string]string{"article:1": "0", "article:2": "-1"} {
		b.AddFact(facts, article, state, text)
		b.AddFact(facts, article, creator, "user:ann")
		b.PropagatePermissions(article, "figure:1")
	}
	b.AddMembers("group:editors", "user:bob")
	b.ImplyPermissions("own", "edit")
	b.Grant("article:1", "own", "group:editors")
	store := permstore.New()
	_, err := store.Apply(t.Context(), &b)
	require.NoError(t, err)
	engine, err := ambra.New(xacml.WithStore(store))
	require.NoError(t, err)
	return engine
}

func TestRequestNeedsOneValueOfEachAttribute(t *testing.T) {
	engine := tangle(t)
	for name, spoil := range map[string]func(*ambra.Input){
		"no state":      func(in *ambra.Input) { in.SubjectAccountState = xacml.Bag[int64]{} },
		"two states":    func(in *ambra.Input) { in.SubjectAccountState = xacml.BagOf[int64](0, 1) },
		"no subject":    func(in *ambra.Input) { in.SubjectID = xacml.Bag[string]{} },
		"two subjects":  func(in *ambra.Input) { in.SubjectID = xacml.BagOf("user:root", "user:bob") },
		"no resource":   func(in *ambra.Input) { in.ResourceID = xacml.Bag[string]{} },
		"two resources": func(in *ambra.Input) { in.ResourceID = xacml.BagOf("article:1", "article:2") },
		"no action":     func(in *ambra.Input) { in.ActionID = xacml.Bag[string]{} },
		"two actions":   func(in *ambra.Input) { in.ActionID = xacml.BagOf("articles:readMetaData", "edit") },
	} {
		in := question{"article:1", "articles:readMetaData", "user:ann"}.input(0)
		require.Equal(t, xacml.Permit, engine.Decide(t.Context(), in).Decision)
		spoil(in)
		assert.Equal(t, xacml.Indeterminate, engine.Decide(t.Context(), in).Decision, name)
	}
}

func TestDecisionsAllocateNothing(t *testing.T) {
	race.Skip(t)
	engine, ctx := tangle(t), t.Context()
	for subject, want := range map[string]string{"user:ann": "permit-creator", "user:bob": "permit-grants", "user:new": "deny-all"} {
		q := question{"figure:1", "edit", subject}
		request := q.input(0).Request()
		var decided, evaluated xacml.Result
		assert.Zero(t, testing.AllocsPerRun(20, func() {
			decided, evaluated = engine.Decide(ctx, q.input(0)), engine.Evaluate(ctx, request)
		}), subject)
		assert.Equal(t, want, stepOf(t, decided))
		assert.Equal(t, want, stepOf(t, evaluated))
	}
}
