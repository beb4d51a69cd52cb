package lint

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/randpolicy"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var seeds = flag.Uint64("seeds", 200, "how many random policies to try")

// overlapping makes policies from so few tests that their rules often cover each other.
type overlapping struct{ *rand.Rand }

func (g overlapping) pick(options ...string) string { return options[g.IntN(len(options))] }

func (g overlapping) some(least, most int, one func() string) (parts []string) {
	for range least + g.IntN(most-least+1) {
		parts = append(parts, one())
	}
	return parts
}

func (g overlapping) match() string {
	if g.IntN(4) == 0 {
		return x.Match(g.comparison(), x.Integer(g.IntN(3)), x.Attribute(g.pick("subject.n", "subject.n", "subject.n!"), "integer"))
	}
	return x.Match(g.pick("string-equal", "string-equal", "string-starts-with"), g.text(), g.texts())
}

func (g overlapping) comparison() string {
	return "integer-" + g.pick("equal", "less-than", "less-than-or-equal", "greater-than", "greater-than-or-equal")
}
func (g overlapping) text() string { return x.String(g.pick("a", "ab")) }
func (g overlapping) texts() string {
	return x.Attribute(g.pick("subject.s", "subject.s", "subject.s!", "subject.t"), "string")
}

func (g overlapping) test() string {
	switch n := x.One("subject.n", "integer"); g.IntN(9) {
	case 0, 1:
		return x.Apply("string-is-in", g.text(), g.texts())
	case 2:
		return x.Apply(g.comparison(), n, x.Integer(g.IntN(3)))
	case 3:
		return x.Apply(g.comparison(), x.Integer(g.IntN(3)), n)
	case 4:
		return x.Apply("string-is-in", x.One("subject.s", "string"), x.Apply("string-bag", g.some(1, 2, g.text)...))
	case 5:
		return x.Apply("any-of", x.Function(g.comparison()), x.Attribute("subject.n", "integer"), x.Integer(g.IntN(3)))
	case 6:
		return x.Apply("not", g.test())
	}
	return x.Apply(g.pick("and", "and", "or"), g.test(), g.test())
}

func (g overlapping) target() string {
	allOf := func() string { return g.match() + g.pick("", "", g.match()) }
	return x.Target(g.some(0, 2, func() string { return x.AnyOf(g.some(1, 1+g.IntN(2), allOf)...) })...)
}

func (g overlapping) effect() xacml.Decision {
	return []xacml.Decision{xacml.Permit, xacml.Deny}[g.IntN(2)]
}

func (g overlapping) duty() string {
	return g.pick("", "", x.Obligation(fmt.Sprint("o", g.Uint32()), g.effect(), g.pick(g.text(), g.texts())))
}

func (g overlapping) policy(depth int) string {
	id, algorithms := fmt.Sprint("p", g.Uint32()), []string{"first-applicable", "deny-overrides", "permit-overrides", "deny-unless-permit", "permit-unless-deny"}
	if depth > 0 {
		children := g.some(1, 3, func() string { return g.policy(depth - 1) })
		return x.Set(id, g.pick(append(algorithms, "only-one-applicable")...), slices.Concat([]string{g.target()}, children, []string{g.duty()})...)
	}
	rules := g.some(1, 5, func() string {
		effect := g.effect()
		return x.Rule(fmt.Sprint("r", g.Uint32()), effect, g.target(), g.pick("", x.When(g.test())), g.duty())
	})
	return x.Policy(id, g.pick(algorithms...), slices.Concat([]string{g.target()}, rules, []string{g.duty()})...)
}

// age gives some policies the targets and algorithms of XACML 2.0.
func (g overlapping) age(root *ir.Policy) {
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		p, ok := node.(*ir.Policy)
		if !ok || g.IntN(3) > 0 {
			return
		}
		p.Legacy, p.Target.Legacy = true, true
		offset := ir.LegacyPolicyDenyOverrides
		if !p.IsSet {
			offset = ir.LegacyRuleDenyOverrides
			for _, rule := range p.Children {
				rule.Head().Target.Legacy = true
			}
		}
		if p.Algorithm <= ir.PermitOverrides {
			p.Algorithm += offset
		}
	}})
}

func (g overlapping) request() *xacml.Request {
	request := x.Request(g.some(0, 4, func() string { return g.pick("subject.s=", "subject.t=") + g.pick("a", "ab", "abc", "b") })...)
	for range g.IntN(3) {
		request.Add(xacml.CategorySubject, "n", xacml.IntegerValue(g.Int64N(5)-1))
	}
	for _, id := range g.some(0, 2, func() string { return g.pick("s", "t", "n") }) {
		request.Add(xacml.CategoryEnvironment, "down", xacml.StringValue(id))
	}
	return request
}

// unreliable fails for the attributes that the request says are down.
var unreliable = xacml.FinderFunc(func(_ context.Context, name xacml.AttributeName, request *xacml.Request) ([]xacml.Value, error) {
	if slices.Contains(request.Values(xacml.CategoryEnvironment, "down"), xacml.StringValue(name.ID)) {
		return nil, errors.New("down")
	}
	return nil, nil
})

// lastOutcome is a tracer that ends up with the outcome of the root.
type lastOutcome struct{ impl.Outcome }

func (o *lastOutcome) Leave(_ ir.Node, outcome impl.Outcome)                   { o.Outcome = outcome }
func (*lastOutcome) Iterate(*ir.Quantified, xacml.Value)                       {}
func (*lastOutcome) Enter(ir.Node)                                             {}
func (*lastOutcome) Target(ir.Node, bool, xacml.Status)                        {}
func (*lastOutcome) Match(*ir.Match, function.Datum, bool, xacml.Status)       {}
func (*lastOutcome) Expr(*impl.Context, ir.Expr, function.Datum, xacml.Status) {}

// decider returns a function that gives all that a parent can see of a policy's outcome: the
// extended decision, the duties, and whether permit-unless-deny would swallow its failure.
func decider(t *testing.T, policy *ir.Policy, finder xacml.AttributeFinder) func(seed uint64, request *xacml.Request) (xacml.Decision, string) {
	options := append(randpolicy.Options(), xacml.WithFinder(finder))
	alone, err := interp.New(plan.Plain(&ir.Program{Root: policy}), options...)
	require.NoError(t, err)
	below, err := interp.New(plan.Plain(&ir.Program{Root: &ir.Policy{IsSet: true, Algorithm: ir.PermitUnlessDeny, Children: []ir.Node{policy}}}), options...)
	require.NoError(t, err)
	return func(seed uint64, request *xacml.Request) (xacml.Decision, string) {
		ctx, last := (&randpolicy.Trial{Seed: seed, Calls: map[string]int{}}).Context(), new(lastOutcome)
		result := alone.Trace(ctx, request, last)
		return result.Decision, fmt.Sprint(last.String(), result.Obligations(), result.Advice(), below.Evaluate(ctx, request).Decision)
	}
}

// hold tries a claim by taking the child out.
func hold(t *testing.T, seed uint64, c deadChild, finder xacml.AttributeFinder, request func() *xacml.Request) {
	parent := *c.parent
	parent.Target = ir.Target{}
	without, only := parent, ir.Policy{IsSet: parent.IsSet, Algorithm: ir.FirstApplicable, Children: []ir.Node{c.dead.node}}
	without.Children = slices.Delete(slices.Clone(parent.Children), c.dead.position, c.dead.position+1)
	before, after, itself := decider(t, &parent, finder), decider(t, &without, finder), decider(t, &only, finder)
	for i := range uint64(30) {
		r := request()
		own, _ := itself(i, r)
		decision, want := before(i, r)
		_, got := after(i, r)
		switch {
		case parent.Algorithm == ir.OnlyOneApplicable:
			require.False(t, (own == xacml.Permit || own == xacml.Deny) && decision != xacml.Indeterminate, "seed %d: %s decided %v", seed, describe(c.dead.node), r)
		case c.removable || own != xacml.Indeterminate:
			require.Equal(t, want, got, "seed %d: %s at %s matters under %s to %v", seed, describe(c.dead.node), c.dead.node.Head().Pos, parent.AlgorithmName(), r)
		}
	}
}

func TestNoFalseClaims(t *testing.T) {
	type kind struct {
		algorithm           ir.Algorithm
		shadowed, removable bool
	}
	kinds, total := map[kind]int{}, 0
	try := func(seed uint64, program *ir.Program, finder xacml.AttributeFinder, request func() *xacml.Request) {
		for _, c := range deadChildren(opt.Through(program, "fold").Root) {
			hold(t, seed, c, finder, request)
			kinds[kind{c.parent.Algorithm, c.by != nil && !c.by.unconditional(), c.removable}]++
			total++
		}
	}
	for seed := range *seeds {
		g := overlapping{rand.New(rand.NewPCG(seed, 1))}
		program := drivertest.Load(t, g.policy(int(seed%3))).Plain()
		g.age(program.Root)
		try(seed, program, unreliable, g.request)
		if seed%10 != 0 {
			continue
		}
		try(seed, drivertest.Load(t, randpolicy.Documents(seed)...).Plain(), randpolicy.Finder, func() *xacml.Request { return randpolicy.Request(g.Rand) })
	}
	t.Log(total, "claims")
	for _, algorithm := range []ir.Algorithm{ir.FirstApplicable, ir.DenyOverrides, ir.PermitOverrides, ir.PermitUnlessDeny} {
		require.NotZero(t, kinds[kind{algorithm, true, true}]+kinds[kind{algorithm, true, false}], "no shadowed child under algorithm %d", algorithm)
	}
}
