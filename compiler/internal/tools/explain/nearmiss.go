package explain

// "Why was I denied?" is answered by the Permit that nearly applied. Of the rules and policies that
// did not apply and could have given the other decision, a folded explanation shows those with the
// fewest failed tests:
//
//	role == "editor" && action == "edit"    one test failed: shown
//	role == "admin" && action == "purge"    two failed: shown only if none came closer

import (
	"cmp"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	// maxNearMisses is how many rules and policies that did not apply are shown, and
	// maxFarMisses how many if none came within one test of applying.
	maxNearMisses, maxFarMisses = 8, 3
	// maxGuessedValues bounds the values on which a match that was not evaluated is tried.
	maxGuessedValues = 64
)

// miss is a rule or a policy that was NotApplicable by its own target or condition.
type miss struct {
	node ir.Node
	// expected is set if the reader named it.
	expected bool
	// failed and passed count its tests, and failedOffSubject those that failed on another category than
	// the subject. Those rank lower: people ask first who could have done what they tried.
	failed, passed, failedOffSubject int
	// passedAbove is the number of tests that the policies above it passed.
	passedAbove int
}

// missSearch finds the misses that could have changed a decision.
type missSearch struct {
	*builder
	view    View
	parents map[ir.Node]*ir.Policy
	misses  []miss
}

// findNearMisses adds to b.near the rules and policies that a reader would ask about, and those above them.
func (b *builder) findNearMisses(view View) {
	asked := view.Wanted == xacml.Permit || view.Wanted == xacml.Deny
	switch decision := b.Result.Decision; {
	case decision == xacml.Indeterminate:
		return
	case asked:
	case decision == xacml.Permit:
		view.Wanted = xacml.Deny
	case decision == xacml.Deny:
		view.Wanted = xacml.Permit
	default:
		view.Wanted = xacml.NotApplicable
	}
	s := missSearch{builder: b, view: view, parents: map[ir.Node]*ir.Policy{}}
	s.visit(b.explainer.root, nil, 0, false)
	if !b.decidedByDefault() || !asked && b.Result.Decision == xacml.Permit {
		// With a reason for the decision at hand, only what came close is of interest.
		s.misses = slices.DeleteFunc(s.misses, func(m miss) bool { return !m.expected && (m.failed > 1 || m.passed == 0) })
	}
	slices.SortStableFunc(s.misses, func(a, b miss) int {
		if a.expected != b.expected {
			if a.expected {
				return -1
			}
			return 1
		}
		return cmp.Or(a.failed-b.failed, a.failedOffSubject-b.failedOffSubject, (b.passed+b.passedAbove)-(a.passed+a.passedAbove))
	})
	for i, m := range s.misses {
		if i == maxNearMisses || m.failed > 1 && (i >= maxFarMisses || s.misses[0].failed == 1) {
			break
		}
		for node := m.node; node != ir.Node(b.explainer.root); node = s.parents[node] {
			b.near[node] = true
		}
	}
}

// decidedByDefault reports whether the decision rests on nothing but that other rules did not apply.
func (t *Trace) decidedByDefault() bool {
	for node := ir.Node(t.explainer.root); ; {
		if rule, ok := node.(*ir.Rule); ok {
			return rule.Target.Empty() && rule.Condition == nil
		}
		v := t.nodes[node]
		i := slices.IndexFunc(v.children, func(child ir.Node) bool { return t.nodes[child].outcome.Decision() == t.Result.Decision })
		if i < 0 || t.Result.Decision == xacml.NotApplicable {
			return true
		}
		node = v.children[i]
	}
}

func (s *missSearch) visit(node ir.Node, parent *ir.Policy, passedAbove int, expected bool) {
	if _, seen := s.parents[node]; seen {
		return
	}
	s.parents[node] = parent
	v, m := s.nodes[node], miss{node: node, passedAbove: passedAbove}
	s.score(&m, node.Head().Target)
	policy, isPolicy := node.(*ir.Policy)
	if isPolicy {
		m.expected = policy.ID == s.view.Policy || s.view.Rule != "" && slices.ContainsFunc(policy.Children, s.isExpectedRule)
		expected = policy.ID == s.view.Policy
	} else {
		m.expected = s.isExpectedRule(node) || expected && s.view.Rule == ""
	}
	switch {
	case isPolicy && !v.target.isFalse():
		for _, child := range s.relevantChildren(policy, v) {
			s.visit(child, policy, passedAbove+m.passed, expected)
		}
	case v.outcome.Applies() || !m.expected && !s.canGive(node, s.view.Wanted):
	case v.target.isFalse():
		s.misses = append(s.misses, m)
	default:
		m.failed++
		m.passed += s.passedConjuncts(node.(*ir.Rule).Condition)
		s.misses = append(s.misses, m)
	}
}

func (s *missSearch) isExpectedRule(node ir.Node) bool {
	_, isRule := node.(*ir.Rule)
	return isRule && s.view.Rule != "" && node.Head().ID == s.view.Rule
}

// relevantChildren returns the children whose applying could have changed the policy's decision.
func (s *missSearch) relevantChildren(policy *ir.Policy, v *visit) []ir.Node {
	effect, overrides := analysis.Overriding(policy)
	if last := len(v.children) - 1; overrides && last >= 0 && effect != s.view.Wanted && s.nodes[v.children[last]].outcome.Decision() == effect {
		return v.children[last:]
	}
	return v.children
}

type policyEffect struct {
	policy *ir.Policy
	effect xacml.Decision
}

// canGive reports whether a rule or policy can have an effect. NotApplicable stands for either.
func (b *builder) canGive(node ir.Node, effect xacml.Decision) bool {
	policy, isPolicy := node.(*ir.Policy)
	switch {
	case effect == xacml.NotApplicable:
		return true
	case !isPolicy:
		return node.(*ir.Rule).Effect == effect
	}
	gives, known := b.gives[policyEffect{policy, effect}]
	if !known {
		gives = policy.Algorithm == ir.HostAlgorithm || analysis.Default(policy) == effect ||
			slices.ContainsFunc(policy.Children, func(child ir.Node) bool { return b.canGive(child, effect) })
		b.gives[policyEffect{policy, effect}] = gives
	}
	return gives
}

// score counts the tests of the alternatives that came closest.
func (s *missSearch) score(m *miss, target ir.Target) {
	for _, anyOf := range target.AnyOfs {
		var best miss
		for i, allOf := range anyOf {
			var one miss
			for _, match := range allOf {
				if s.wouldMatch(match) {
					one.passed++
				} else if one.failed++; !isAboutSubject(match) {
					one.failedOffSubject++
				}
			}
			if i == 0 || one.failed < best.failed {
				best = one
			}
		}
		m.failed, m.passed, m.failedOffSubject = m.failed+best.failed, m.passed+best.passed, m.failedOffSubject+best.failedOffSubject
	}
}

func isAboutSubject(match *ir.Match) bool {
	designator, ok := match.Source.(*ir.Designator)
	return ok && designator.Name.Category == xacml.CategorySubject
}

// wouldMatch returns a match's value, or a guess at it if the decision did not evaluate it.
// A guess asks no finder and calls no host, and serves only to choose what to show.
func (t *Trace) wouldMatch(match *ir.Match) bool {
	if value, seen := t.matches[match]; seen {
		return value.holds
	}
	designator, ok := match.Source.(*ir.Designator)
	if !ok || match.Func.Purity != ir.Pure {
		return false
	}
	values := t.valuesOf(designator.Name)
	return slices.ContainsFunc(values[:min(len(values), maxGuessedValues)], func(value xacml.Value) bool {
		result, failure := interp.Constant(&ir.Apply{Func: match.Func, Args: []ir.Expr{match.Value, &ir.Literal{Value: value}}})
		return failure.OK() && impl.Sole(result).Boolean()
	})
}

// valuesOf returns the values that the decision saw of an attribute, or else those of the request.
func (t *Trace) valuesOf(name xacml.AttributeName) []xacml.Value {
	if values, read := t.bags[name]; read {
		return values
	}
	return impl.AppendValues(nil, &t.request, language.Attribute(name), xacml.KindOf(name.DataType))
}

func (s *missSearch) passedConjuncts(condition ir.Expr) (passed int) {
	for _, conjunct := range analysis.Conjuncts(condition) {
		if s.exprs[conjunct].truth().holds {
			passed++
		}
	}
	return passed
}
