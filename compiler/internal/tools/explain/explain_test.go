package explain_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/explain"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/randpolicy"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func trace(t *testing.T, program *driver.Program, request *xacml.Request, options ...xacml.Option) *explain.Trace {
	explainer, err := explain.New(program, options...)
	require.NoError(t, err)
	return explainer.Trace(t.Context(), request)
}

func folded(t *testing.T, policy string, attributes ...string) string {
	return trace(t, drivertest.Load(t, policy), x.Request(attributes...)).Explain(explain.View{}).Text(false)
}

func TestNearMissesAmongManyRules(t *testing.T) {
	var rules []string
	for i := range 500 {
		rules = append(rules, x.Permit(fmt.Sprint("r", i),
			x.Target(x.Is("subject.role", fmt.Sprint("role", i)), x.Is("resource.kind", fmt.Sprint("kind", i)), x.Is("action.verb", "read"))))
	}
	policy := x.Policy("p", "deny-unless-permit", rules...)
	assert.Equal(t, `Deny by policy p

policy p (deny-unless-permit): Deny (nothing permits, so the algorithm denies)  0.xml:2
├─ 300 rules (r0, r1, r2, …): NotApplicable
├─ rule r300 (Permit): NotApplicable  0.xml:303
│  └─ match "role300" in subject.role: false  0.xml:303
│     └─ subject.role = ["guest", "staff"]
└─ 199 rules (r301, r302, r303, …): NotApplicable
`, folded(t, policy, "subject.role=guest", "subject.role=staff", "resource.kind=kind300", "action.verb=read"))

	all := trace(t, drivertest.Load(t, policy), x.Request("subject.role=role1", "resource.kind=kind1", "action.verb=read")).Explain(explain.View{All: true})
	assert.Len(t, all.Root.Steps, 500)
	assert.Equal(t, "not evaluated", all.Root.Steps[2].Result)
}

func TestWhatIsShown(t *testing.T) {
	var (
		admin   = x.Target(x.Is("subject.role", "admin"))
		failing = x.When(x.Apply("string-equal", x.One("subject.role", "string"), x.String("x")))
	)
	for name, test := range map[string]struct {
		policy       string
		request      []string
		want, unwant string
	}{
		"why NotApplicable": {
			policy: x.Policy("p", "deny-overrides", admin, x.Permit("r")), want: "subject.role: missing",
		},
		"a misspelt attribute": {
			policy: x.Policy("p", "deny-overrides", x.Permit("r", admin)), request: []string{"subject.rol=admin"},
			want: `missing (the request has "rol", not "role")`,
		},
		"another category": {
			policy: x.Policy("p", "deny-overrides", x.Permit("r", admin)), request: []string{"action.role=admin"}, want: `has "role" in category`,
		},
		"another type": {
			policy:  x.Policy("p", "deny-overrides", x.Permit("r", x.Target(x.Match("integer-equal", x.Integer(1), x.Attribute("subject.n", "integer"))))),
			request: []string{"subject.n=1"}, want: "has it as string, not integer",
		},
		"another issuer": {
			policy:  x.Policy("p", "deny-overrides", x.Permit("r", x.Target(x.Is("subject.role@hr", "admin")))),
			request: []string{"subject.role=admin"}, want: `without the issuer "hr"`,
		},
		"an overridden Permit, but no Permit that could not have won": {
			policy: x.Policy("p", "deny-overrides", x.Permit("lost", admin), x.Permit("idle", x.Target(x.Is("subject.role", "admin"), x.Is("subject.a", "b"))),
				x.Deny("won", admin)),
			request: []string{"subject.role=admin"}, want: "rule lost: Permit", unwant: "rule idle",
		},
		"a swallowed failure": {
			policy: x.Policy("p", "permit-unless-deny", x.Deny("r", failing)), request: []string{"subject.role=a", "subject.role=b"},
			want: `one(subject.role): Indeterminate (`,
		},
		"two that apply": {
			policy: x.Set("s", "only-one-applicable", x.Policy("a", "deny-overrides"), x.Policy("b", "deny-overrides")),
			want:   "policy b (deny-overrides): not chosen",
		},
		"a failed obligation": {
			policy: x.Policy("p", "deny-overrides", x.Permit("r"), x.Obligation("log", xacml.Permit, x.Attribute("subject.name!", "string"))),
			want:   "obligation log: Indeterminate  0.xml:3\n   └─ subject.name: missing (it must be present)",
		},
		"only the operand that settles an or": {
			policy: x.Policy("p", "deny-overrides", x.Permit("r", x.When(x.Apply("or",
				x.Apply("string-is-in", x.String("a"), x.Attribute("subject.a", "string")), x.Apply("string-is-in", x.String("b"), x.Attribute("subject.b", "string")))))),
			request: []string{"subject.b=b"}, want: `subject.b = "b"`, unwant: "missing",
		},
		"control characters": {
			policy: x.Policy("p\u009b", "deny-overrides", x.Permit("r\u202e", admin)), request: []string{"subject.role=\x1b[2J\nPermit"},
			want: `"\x1b[2J\nPermit"`, unwant: "\x1b",
		},
	} {
		t.Run(name, func(t *testing.T) {
			text := folded(t, test.policy, test.request...)
			assert.Contains(t, text, test.want)
			assert.False(t, strings.ContainsAny(text, "\u009b\u202e"))
			if test.unwant != "" {
				assert.NotContains(t, text, test.unwant)
			}
		})
	}
}

func TestRankingAsksNoFinder(t *testing.T) {
	var asked []string
	finder := xacml.FinderFunc(func(_ context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
		asked = append(asked, name.ID)
		return nil, errors.New("down")
	})
	program := drivertest.Load(t, x.Policy("p", "deny-unless-permit",
		x.Permit("a", x.Target(x.Is("action.verb", "read"), x.Is("subject.unneeded", "x"))), x.Permit("b", x.Target(x.Is("subject.role", "x")))))
	text := trace(t, program, x.Request("action.verb=write"), xacml.WithFinder(finder)).Explain(explain.View{}).Text(false)
	assert.Equal(t, []string{"role"}, asked)
	assert.Regexp(t, `subject.role: Indeterminate \(.*down`, text)
}

func triples(step *explain.Step) (found []explain.Triple) {
	if step.Triple != nil {
		found = append(found, *step.Triple)
	}
	for _, below := range step.Steps {
		found = append(found, triples(below)...)
	}
	return found
}

func TestProofs(t *testing.T) {
	var batch permstore.Batch
	batch.Grant("doc", "read", "staff")
	batch.AddMembers("staff", "ann")
	for i := range 20 {
		batch.AddFact("urn:teams", "ann", "urn:in", fmt.Sprint("team", i))
	}
	store := permstore.New()
	_, err := store.Apply(t.Context(), &batch)
	require.NoError(t, err)

	user, service := x.One("subject.name", "string"), x.String("store")
	query := x.Apply("query:itql", service, x.String("select $t from <urn:teams> where <?> <urn:in> $t;"), user)
	granted := []explain.Triple{{permstore.GrantsGraph, "doc", "read", "staff"}, {permstore.PPGraph, "ann", permstore.MemberOf, "staff"}}
	for name, test := range map[string]struct {
		definition, condition string
		want                  []explain.Triple
	}{
		"in a variable": {x.Apply("is-granted", service, x.String("doc"), x.String("read"), user), x.Var("v"), granted},
		"higher order": {x.Attribute("subject.name", "string"),
			x.Apply("any-of", x.Function("is-granted"), service, x.String("doc"), x.String("read"), x.Var("v")), granted},
		"the sought row in a cached bag": {x.Apply("cached-bag", x.String("teams"), user, query),
			x.Apply("string-is-in", x.String("team9"), x.Var("v")), []explain.Triple{{"urn:teams", "ann", "urn:in", "team9"}}},
	} {
		t.Run(name, func(t *testing.T) {
			program := drivertest.Load(t, x.Policy("p", "deny-overrides", x.Let("v", test.definition), x.Permit("r", x.When(test.condition))))
			explainer, err := explain.New(program, xacml.WithStore(store), xacml.WithBagCache(xacml.NewBagCache(0, 0)))
			require.NoError(t, err)
			for range 2 {
				explanation := explainer.Trace(t.Context(), x.Request("subject.name=ann")).Explain(explain.View{})
				assert.Equal(t, test.want, triples(explanation.Root))
				assert.Contains(t, explanation.Text(false), "in <"+test.want[0].Graph+">")
			}
		})
	}
}

func TestSharingDoesNotMultiply(t *testing.T) {
	const depth = 60
	test := x.Apply("string-is-in", x.String("a"), x.Attribute("subject.role", "string"))
	program := drivertest.Load(t, x.Diamonds(depth, x.Policy("p", "deny-overrides", x.Doublings(depth, "boolean-equal", test), x.Permit("r", x.When(x.Var("v0")))))...)
	for _, view := range []explain.View{{}, {All: true}} {
		text := trace(t, program, x.Request("subject.role=a")).Explain(view).Text(false)
		assert.Contains(t, text, `subject.role = "a"`)
		assert.Less(t, strings.Count(text, "\n"), 5*depth)
	}
}

func TestRandomPolicies(t *testing.T) {
	for seed := range uint64(25) {
		program := drivertest.Load(t, randpolicy.Documents(seed)...)
		explainer, err := explain.New(program, xacml.WithFinder(randpolicy.Finder))
		require.NoError(t, err)
		engine, err := program.Interpreter(true, xacml.WithFinder(randpolicy.Finder))
		require.NoError(t, err)
		r := rand.New(rand.NewPCG(seed, 0))
		for i := range uint64(10) {
			host := func() context.Context { return (&randpolicy.Trial{Seed: i, Calls: map[string]int{}}).Context() }
			request := randpolicy.Request(r)
			want, trace := engine.Evaluate(host(), request), explainer.Trace(host(), request)
			for _, view := range []explain.View{{}, {All: true}} {
				explanation := trace.Explain(view)
				text := explanation.Text(false)
				require.Equal(t, want.Decision.String(), explanation.Decision, "seed %d", seed)
				if explanation.Rule != "" {
					require.True(t, shows(explanation.Root, explanation.Rule), "seed %d: the deciding rule is not shown in\n%s", seed, text)
				}
				_, err := json.Marshal(explanation)
				require.NoError(t, err)
			}
		}
	}
}

func shows(step *explain.Step, rule string) bool {
	for _, below := range step.Steps {
		if shows(below, rule) {
			return true
		}
	}
	return step.Kind == explain.KindRule && step.ID == rule
}
