package lint

import (
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The search for what covers a child gets baseWork steps, and workPerAtom for each of its tests.
// Past that, nothing is claimed.
const baseWork, workPerAtom = 1000, 200

// claim says that a child's Permit or Deny never makes that of its parent.
type claim struct {
	parent *ir.Policy
	// by is the sibling that decides in its place. It is nil if the algorithm's default does.
	dead, by *child
	// removable is set if the child cannot matter by failing either, so that no decision,
	// obligation or advice changes without it.
	removable bool
}

// child is a rule or policy among its siblings.
type child struct {
	node  ir.Node
	place int
	// target and whole are the formulas of its target, and of that with its condition.
	target, whole formula
	summary
}

func (c *child) unconditional() bool { return c.whole.size == 0 }

// summary is what is known of a rule or policy whatever the request.
type summary struct {
	// answers is set if it is never NotApplicable once its target and condition pass or fail.
	answers bool
	// always is the effect that it has whenever its target and condition are true, or NotApplicable.
	always xacml.Decision
	// gives holds the effects that it can have.
	gives [xacml.Deny + 1]bool
	// impure is set if it may have obligations or advice, or call the host or the store.
	impure bool
}

type deadSearch struct {
	*translator
	summaries map[*ir.Policy]summary
	claims    []claim
}

// deadChildren returns the claims about a folded tree.
func deadChildren(root *ir.Policy) []claim {
	a := deadSearch{translator: newTranslator(), summaries: map[*ir.Policy]summary{}}
	a.summarise(root)
	branching := branchConditions(root)
	for i, c := range a.claims {
		a.claims[i].removable = c.removable && !branching[c.parent]
	}
	return a.claims
}

// branchConditions returns the policies within the first child of an on-permit-apply-second. A
// fault there counts even if an algorithm passes over it.
func branchConditions(root *ir.Policy) map[*ir.Policy]bool {
	within := map[*ir.Policy]bool{}
	var mark func(ir.Node)
	mark = func(node ir.Node) {
		if p, ok := node.(*ir.Policy); ok && !within[p] {
			within[p] = true
			for _, child := range p.Children {
				mark(child)
			}
		}
	}
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		if p, ok := node.(*ir.Policy); ok && p.Algorithm == ir.OnPermitApplySecond && !analysis.Miscounted(p) {
			mark(p.Children[0])
		}
	}})
	return within
}

func (a *deadSearch) summarise(node ir.Node) (s summary) {
	switch node := node.(type) {
	case *ir.Rule:
		s.answers, s.always, s.gives[node.Effect] = true, node.Effect, true
	case *ir.Policy:
		if s, known := a.summaries[node]; known {
			return s
		}
		children := make([]*child, len(node.Children))
		for i := range children {
			children[i] = a.child(node, i)
		}
		a.siblings(node, children)
		s = combined(node, children)
		defer func() { a.summaries[node] = s }()
	}
	if _, constant := analysis.DutiesOn(node.Head(), s.always); !constant {
		s.always = xacml.NotApplicable
	}
	s.impure = s.impure || len(node.Head().Duties) > 0 || a.effects.Node(node).External()
	return s
}

func (a *deadSearch) child(parent *ir.Policy, place int) *child {
	node := parent.Children[place]
	c := &child{node: node, place: place, summary: a.summarise(node), target: a.target(node.Head().Target)}
	c.whole = formula{slices.Clip(c.target.atoms), slices.Clip(c.target.choices), c.target.size}
	for _, test := range conjuncts(conditionOf(node)) {
		c.whole.add(a.conjunct(test))
	}
	return c
}

func conditionOf(node ir.Node) ir.Expr {
	if rule, ok := node.(*ir.Rule); ok {
		return rule.Condition
	}
	return nil
}

// combined summarises a policy from its children.
func combined(p *ir.Policy, children []*child) summary {
	s := summary{always: xacml.NotApplicable}
	if analysis.Positional(p) {
		s.gives[xacml.Permit], s.gives[xacml.Deny], s.impure = true, true, true
		return s
	}
	overriding, _ := analysis.Overriding(p)
	for i, c := range children {
		s.gives[xacml.Permit] = s.gives[xacml.Permit] || c.gives[xacml.Permit]
		s.gives[xacml.Deny] = s.gives[xacml.Deny] || c.gives[xacml.Deny] || p.Algorithm == ir.LegacyPolicyDenyOverrides
		s.impure = s.impure || c.impure
		if !c.unconditional() {
			continue
		}
		s.answers = s.answers || c.answers
		if c.always != xacml.NotApplicable && (c.always == overriding || len(children) == 1 || i == 0 && p.Algorithm == ir.FirstApplicable) {
			s.always = c.always
		}
	}
	if effect := analysis.Default(p); effect != xacml.NotApplicable {
		s.answers, s.gives[effect] = true, true
	}
	return s
}

// siblings makes the claims about the children of one policy.
func (a *deadSearch) siblings(p *ir.Policy, children []*child) {
	// Roots that apply together have a warning of their own. Under an exhaustive algorithm a child
	// that is covered still adds its obligations.
	if analysis.Positional(p) || analysis.Exhaustive(p) || p.Synthetic && p.Algorithm == ir.OnlyOneApplicable {
		return
	}
	overriding, overrides := analysis.Overriding(p)
	decisive := func(c *child) bool {
		return p.Algorithm == ir.OnlyOneApplicable || overrides && c.always == overriding || !overrides && c.answers
	}
	// A child can lose to an earlier one, and under some algorithms to any.
	earlier, all := newIndex(), newIndex()
	for _, c := range children {
		if p.Algorithm != ir.FirstApplicable && decisive(c) {
			all.add(c)
		}
	}
	var end *child
	for _, c := range children {
		rivals := earlier
		if p.Algorithm == ir.OnlyOneApplicable || overrides && !c.gives[overriding] && p.Algorithm != ir.LegacyPolicyDenyOverrides {
			rivals = all
		}
		work := &prover{baseWork + workPerAtom*c.whole.size}
		by := end
		if by == nil {
			by = rivals.find(&c.whole, work, func(rival *child) bool { return rival != c && work.implies(&c.whole, &rival.whole) })
		}
		switch {
		case by != nil:
			a.claims = append(a.claims, claim{p, c, by, a.removable(p, c, by)})
		case repeatsDefault(p, c):
			a.claims = append(a.claims, claim{p, c, nil, p.Algorithm == ir.DenyUnlessPermit || !p.IsSet})
		}
		if decisive(c) && p.Algorithm != ir.OnlyOneApplicable {
			if earlier.add(c); end == nil && c.unconditional() {
				end = c
			}
		}
	}
}

// repeatsDefault reports whether a child can only give what the algorithm gives without it. One
// that always applies merely spells the default out.
func repeatsDefault(p *ir.Policy, c *child) bool {
	overriding, _ := analysis.Overriding(p)
	return analysis.Default(p) != xacml.NotApplicable && !c.gives[overriding] && !c.impure && !c.unconditional()
}

// removable reports whether a child that is covered by another cannot matter by failing.
func (a *deadSearch) removable(p *ir.Policy, dead, by *child) bool {
	switch {
	case p.Algorithm == ir.OnlyOneApplicable:
		return false
	case by.unconditional() && by.place < dead.place:
		return true
	case p.Algorithm == ir.FirstApplicable:
		return a.failsOnlyWith(dead, by)
	case dead.impure && (p.IsSet || a.effects.Node(dead.node).External()):
		// A store that is unavailable fails the whole decision.
		return false
	case by.unconditional(), p.Algorithm == ir.DenyUnlessPermit:
		return true
	}
	// Both fail towards the same effect, and the other's failure is a fault, the graver kind.
	return !p.IsSet && dead.gives[by.always] && a.failsOnlyWith(dead, by) && conditionOf(by.node) == nil && !canFail(by.node.Head().Target)
}

// failsOnlyWith reports whether by is true or fails whenever dead fails.
func (a *deadSearch) failsOnlyWith(dead, by *child) bool {
	work := &prover{2 * (baseWork + workPerAtom*dead.whole.size)}
	target, byTarget := dead.node.Head().Target, by.node.Head().Target
	// In 1.x and 2.0 a section that fails makes the target fail, whatever the others say.
	sectioned := func(t ir.Target) bool { return t.Legacy && len(t.AnyOfs) > 1 }
	tests, byTests := conjuncts(conditionOf(dead.node)), conjuncts(conditionOf(by.node))
	if len(byTests) == 0 && !sectioned(target) {
		return work.implies(&dead.target, &by.target)
	}
	same := func(x, y ir.Expr) bool { return a.digests.Of(x) == a.digests.Of(y) }
	return len(byTests) <= len(tests) && slices.EqualFunc(byTests, tests[:len(byTests)], same) &&
		target.Legacy == byTarget.Legacy && a.sameTarget(target, byTarget)
}

func (a *deadSearch) sameTarget(x, y ir.Target) bool {
	return slices.EqualFunc(x.AnyOfs, y.AnyOfs, func(x, y ir.AnyOf) bool {
		return slices.EqualFunc(x, y, func(x, y ir.AllOf) bool {
			return slices.EqualFunc(x, y, func(x, y *ir.Match) bool { return a.match(x) == a.match(y) })
		})
	})
}

// canFail reports whether a target can be Indeterminate although every finder works.
func canFail(target ir.Target) (fails bool) {
	target.Matches(func(match *ir.Match) {
		designator, ok := match.Source.(*ir.Designator)
		fails = fails || !ok || designator.MustBePresent || match.Func.Fallible || match.Source.Type().Kind() == xacml.KindCustom
	})
	return fails
}

func (l *linter) dead(c claim) {
	shadowed, unreachable, name := codeShadowedRule, codeUnreachableRule, describe(c.dead.node)
	if c.parent.IsSet {
		shadowed, unreachable, name = codeShadowedPolicy, codeUnreachablePolicy, name+" in "+describe(c.parent)
	}
	code, related, algorithm := unreachable, placeOf(c.parent), c.parent.AlgorithmName()
	var why string
	switch {
	case c.by == nil:
		why = fmt.Sprintf("has no effect: it has no obligation or advice, and %s gives %s without it", algorithm, analysis.Default(c.parent))
	case c.parent.Algorithm == ir.OnlyOneApplicable:
		why = fmt.Sprintf("never decides: whenever its target matches, so does that of %s, and %s then fails", describe(c.by.node), algorithm)
	case c.by.unconditional() && c.by.place < c.dead.place:
		why = fmt.Sprintf("is unreachable: %s always ends %s before it", describe(c.by.node), algorithm)
	case c.by.unconditional():
		why = fmt.Sprintf("never decides: %s always applies, and wins under %s", describe(c.by.node), algorithm)
	default:
		code = shadowed
		why = fmt.Sprintf("is shadowed: whenever it applies, so does %s, which wins under %s", describe(c.by.node), algorithm)
	}
	if c.by != nil {
		related = placeOf(c.by.node)
	}
	if !c.removable && c.parent.Algorithm != ir.OnlyOneApplicable {
		why += "; it can matter only by failing"
	}
	l.warn(c.dead.node.Head().Pos, code, related, "%s %s", name, why)
}
