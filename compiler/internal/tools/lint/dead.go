package lint

// A child is dead if a sibling covers it: whenever it applies, so does the sibling, which wins under
// their algorithm. Targets and conditions become formulas, and covering is implication:
//
//	rule a: Deny   when subject.age < 21
//	rule b: Permit when subject.age < 18    implies a's formula, so deny-overrides never takes it

import (
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The search for what covers a child gets baseBudget steps, and budgetPerAtom for each of its tests.
// Past that, nothing is reported.
const baseBudget, budgetPerAtom = 1000, 200

// deadChild says that a child's Permit or Deny never becomes its parent's decision.
type deadChild struct {
	parent *ir.Policy
	// by is the sibling that decides in its place. It is nil if the algorithm's default does.
	dead, by *child
	// removable is set if the child cannot matter by failing either, so that no decision,
	// obligation or advice changes without it.
	removable bool
}

// child is a rule or policy among its siblings.
type child struct {
	node     ir.Node
	position int
	// target says when its target matches, and formula when its condition holds too.
	target, formula formula
	summary
}

func (c *child) unconditional() bool { return c.formula.size == 0 }

// summary is what is known of a rule or policy whatever the request.
type summary struct {
	// total is set if it is never NotApplicable once its target and condition pass or fail.
	total bool
	// always is the effect that it has whenever its target and condition are true, or NotApplicable.
	always xacml.Decision
	// mayGive holds the effects that it can have.
	mayGive [xacml.Deny + 1]bool
	// impure is set if it may have obligations or advice, or call the host or the store.
	impure bool
}

type deadSearch struct {
	*translator
	summaries map[*ir.Policy]summary
	found     []deadChild
}

// deadChildren returns the dead children of a folded tree.
func deadChildren(root *ir.Policy) []deadChild {
	a := deadSearch{translator: newTranslator(), summaries: map[*ir.Policy]summary{}}
	a.summarise(root)
	branching := branchConditions(root)
	for i, c := range a.found {
		a.found[i].removable = c.removable && !branching[c.parent]
	}
	return a.found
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
		s.total, s.always, s.mayGive[node.Effect] = true, node.Effect, true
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

func (a *deadSearch) child(parent *ir.Policy, position int) *child {
	node := parent.Children[position]
	c := &child{node: node, position: position, summary: a.summarise(node), target: a.target(node.Head().Target)}
	c.formula = formula{slices.Clip(c.target.atoms), slices.Clip(c.target.disjunctions), c.target.size}
	for _, test := range conjuncts(conditionOf(node)) {
		c.formula.add(a.conjunct(test))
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
		s.mayGive[xacml.Permit], s.mayGive[xacml.Deny], s.impure = true, true, true
		return s
	}
	overriding, _ := analysis.Overriding(p)
	for i, c := range children {
		s.mayGive[xacml.Permit] = s.mayGive[xacml.Permit] || c.mayGive[xacml.Permit]
		s.mayGive[xacml.Deny] = s.mayGive[xacml.Deny] || c.mayGive[xacml.Deny] || p.Algorithm == ir.LegacyPolicyDenyOverrides
		s.impure = s.impure || c.impure
		if !c.unconditional() {
			continue
		}
		s.total = s.total || c.total
		if c.always != xacml.NotApplicable && (c.always == overriding || len(children) == 1 || i == 0 && p.Algorithm == ir.FirstApplicable) {
			s.always = c.always
		}
	}
	if effect := analysis.Default(p); effect != xacml.NotApplicable {
		s.total, s.mayGive[effect] = true, true
	}
	return s
}

// siblings finds the dead children of one policy.
func (a *deadSearch) siblings(p *ir.Policy, children []*child) {
	// Roots that apply together have a warning of their own. Under an exhaustive algorithm a child
	// that is covered still adds its obligations.
	if analysis.Positional(p) || analysis.Exhaustive(p) || p.Synthetic && p.Algorithm == ir.OnlyOneApplicable {
		return
	}
	overriding, overrides := analysis.Overriding(p)
	decisive := func(c *child) bool {
		return p.Algorithm == ir.OnlyOneApplicable || overrides && c.always == overriding || !overrides && c.total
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
		candidates := earlier
		if p.Algorithm == ir.OnlyOneApplicable || overrides && !c.mayGive[overriding] && p.Algorithm != ir.LegacyPolicyDenyOverrides {
			candidates = all
		}
		proof := &prover{baseBudget + budgetPerAtom*c.formula.size}
		by := end
		if by == nil {
			by = candidates.find(&c.formula, proof, func(other *child) bool { return other != c && proof.implies(&c.formula, &other.formula) })
		}
		switch {
		case by != nil:
			a.found = append(a.found, deadChild{p, c, by, a.removable(p, c, by)})
		case repeatsDefault(p, c):
			a.found = append(a.found, deadChild{p, c, nil, p.Algorithm == ir.DenyUnlessPermit || !p.IsSet})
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
	return analysis.Default(p) != xacml.NotApplicable && !c.mayGive[overriding] && !c.impure && !c.unconditional()
}

// removable reports whether a child that is covered by another cannot matter by failing.
func (a *deadSearch) removable(p *ir.Policy, dead, by *child) bool {
	switch {
	case p.Algorithm == ir.OnlyOneApplicable:
		return false
	case by.unconditional() && by.position < dead.position:
		return true
	case p.Algorithm == ir.FirstApplicable:
		return a.failsOnlyWith(dead, by)
	case dead.impure && (p.IsSet || a.effects.Node(dead.node).External()):
		// A store that is unavailable fails the whole decision.
		return false
	case by.unconditional(), p.Algorithm == ir.DenyUnlessPermit:
		return true
	}
	// Both rules have one effect, so they fail as the same Indeterminate, and by can fail only
	// by a finder's fault, which is at least as grave as any failure of dead.
	return !p.IsSet && dead.mayGive[by.always] && a.failsOnlyWith(dead, by) && conditionOf(by.node) == nil && !canFail(by.node.Head().Target)
}

// failsOnlyWith reports whether by is true or fails whenever dead fails.
func (a *deadSearch) failsOnlyWith(dead, by *child) bool {
	proof := &prover{2 * (baseBudget + budgetPerAtom*dead.formula.size)}
	target, byTarget := dead.node.Head().Target, by.node.Head().Target
	// In 1.x and 2.0 a section that fails makes the target fail, whatever the others say.
	hasLegacySections := func(t ir.Target) bool { return t.Legacy && len(t.AnyOfs) > 1 }
	tests, byTests := conjuncts(conditionOf(dead.node)), conjuncts(conditionOf(by.node))
	if len(byTests) == 0 && !hasLegacySections(target) {
		return proof.implies(&dead.target, &by.target)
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

func (l *linter) reportDead(c deadChild) {
	shadowed, unreachable, name := codeShadowedRule, codeUnreachableRule, describe(c.dead.node)
	if c.parent.IsSet {
		shadowed, unreachable, name = codeShadowedPolicy, codeUnreachablePolicy, name+" in "+describe(c.parent)
	}
	code, related, algorithm := unreachable, relatedTo(c.parent), c.parent.AlgorithmName()
	var why string
	switch {
	case c.by == nil:
		why = fmt.Sprintf("has no effect: it has no obligation or advice, and %s gives %s without it", algorithm, analysis.Default(c.parent))
	case c.parent.Algorithm == ir.OnlyOneApplicable:
		why = fmt.Sprintf("never decides: whenever its target matches, so does that of %s, and %s then fails", describe(c.by.node), algorithm)
	case c.by.unconditional() && c.by.position < c.dead.position:
		why = fmt.Sprintf("is unreachable: %s always ends %s before it", describe(c.by.node), algorithm)
	case c.by.unconditional():
		why = fmt.Sprintf("never decides: %s always applies, and wins under %s", describe(c.by.node), algorithm)
	default:
		code = shadowed
		why = fmt.Sprintf("is shadowed: whenever it applies, so does %s, which wins under %s", describe(c.by.node), algorithm)
	}
	if c.by != nil {
		related = relatedTo(c.by.node)
	}
	if !c.removable && c.parent.Algorithm != ir.OnlyOneApplicable {
		why += "; it can matter only by failing"
	}
	l.warn(c.dead.node.Head().Pos, code, related, "%s %s", name, why)
}
