package explain

import (
	"cmp"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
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
	// failed and passed count its tests, and elsewhere those that failed on something else than
	// the subject: people ask first who could have done what they tried.
	failed, passed, elsewhere int
	// above is the number of tests that the policies above it passed.
	above int
}

// search finds the misses that could have changed a decision.
type search struct {
	*Trace
	view    View
	parents map[ir.Node]*ir.Policy
	gives   map[*ir.Policy]bool
	misses  []miss
}

// nearMisses returns the rules and policies that a reader would ask about, and those above them.
func (t *Trace) nearMisses(view View) map[ir.Node]bool {
	asked := view.Wanted == xacml.Permit || view.Wanted == xacml.Deny
	switch decision := t.Result.Decision; {
	case decision == xacml.Indeterminate:
		return map[ir.Node]bool{}
	case asked:
	case decision == xacml.Permit:
		view.Wanted = xacml.Deny
	case decision == xacml.Deny:
		view.Wanted = xacml.Permit
	default:
		view.Wanted = xacml.NotApplicable
	}
	s := search{Trace: t, view: view, parents: map[ir.Node]*ir.Policy{}, gives: map[*ir.Policy]bool{}}
	s.visit(t.root, nil, 0, false)
	if !t.decidedByDefault() || !asked && t.Result.Decision == xacml.Permit {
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
		return cmp.Or(a.failed-b.failed, a.elsewhere-b.elsewhere, (b.passed+b.above)-(a.passed+a.above))
	})
	near := map[ir.Node]bool{}
	for i, m := range s.misses {
		if i == maxNearMisses || m.failed > 1 && (i >= maxFarMisses || s.misses[0].failed == 1) {
			break
		}
		for node := m.node; node != ir.Node(t.root); node = s.parents[node] {
			near[node] = true
		}
	}
	return near
}

// decidedByDefault reports whether the decision rests on nothing but that other rules did not apply.
func (t *Trace) decidedByDefault() bool {
	for node := ir.Node(t.root); ; {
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

func (s *search) visit(node ir.Node, parent *ir.Policy, above int, expected bool) {
	if _, seen := s.parents[node]; seen {
		return
	}
	s.parents[node] = parent
	v, m := s.nodes[node], miss{node: node, above: above}
	s.score(&m, node.Head().Target)
	policy, isPolicy := node.(*ir.Policy)
	if isPolicy {
		m.expected = policy.ID == s.view.Policy || s.view.Rule != "" && slices.ContainsFunc(policy.Children, s.isExpectedRule)
		expected = policy.ID == s.view.Policy
	} else {
		m.expected = s.isExpectedRule(node) || expected && s.view.Rule == ""
	}
	switch {
	case isPolicy && !v.target.missed():
		for _, child := range s.open(policy, v) {
			s.visit(child, policy, above+m.passed, expected)
		}
	case v.outcome.Applies() || !m.expected && !s.canGive(node):
	case v.target.missed():
		s.misses = append(s.misses, m)
	default:
		m.failed++
		m.passed += s.passedConjuncts(node.(*ir.Rule).Condition)
		s.misses = append(s.misses, m)
	}
}

func (s *search) isExpectedRule(node ir.Node) bool {
	_, isRule := node.(*ir.Rule)
	return isRule && s.view.Rule != "" && node.Head().ID == s.view.Rule
}

// open returns the children whose applying could have changed the policy's decision.
func (s *search) open(policy *ir.Policy, v *visit) []ir.Node {
	effect, overrides := analysis.Overriding(policy)
	if last := len(v.children) - 1; overrides && last >= 0 && effect != s.view.Wanted && s.nodes[v.children[last]].outcome.Decision() == effect {
		return v.children[last:]
	}
	return v.children
}

// canGive reports whether the wanted effect is among those of a rule or policy.
func (s *search) canGive(node ir.Node) bool {
	wanted := s.view.Wanted
	policy, isPolicy := node.(*ir.Policy)
	switch {
	case wanted == xacml.NotApplicable:
		return true
	case !isPolicy:
		return node.(*ir.Rule).Effect == wanted
	}
	gives, known := s.gives[policy]
	if !known {
		gives = policy.Algorithm == ir.HostAlgorithm || analysis.Default(policy) == wanted || slices.ContainsFunc(policy.Children, s.canGive)
		s.gives[policy] = gives
	}
	return gives
}

// score counts the tests of the alternatives that came closest.
func (s *search) score(m *miss, target ir.Target) {
	for _, anyOf := range target.AnyOfs {
		var best miss
		for i, allOf := range anyOf {
			var one miss
			for _, match := range allOf {
				if s.wouldMatch(match) {
					one.passed++
				} else if one.failed++; !isAboutSubject(match) {
					one.elsewhere++
				}
			}
			if i == 0 || one.failed < best.failed {
				best = one
			}
		}
		m.failed, m.passed, m.elsewhere = m.failed+best.failed, m.passed+best.passed, m.elsewhere+best.elsewhere
	}
}

func isAboutSubject(match *ir.Match) bool {
	designator, ok := match.Source.(*ir.Designator)
	return ok && designator.Name.Category == xacml.CategorySubject
}

// wouldMatch guesses at a match that the decision had no need of. It asks no finder and calls no
// host, and serves only to rank misses.
func (s *search) wouldMatch(match *ir.Match) bool {
	if t, seen := s.matches[match]; seen {
		return t.holds
	}
	designator, ok := match.Source.(*ir.Designator)
	if !ok || match.Func.Purity != ir.Pure {
		return false
	}
	values := s.valuesOf(designator.Name)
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
	attribute := impl.Attribute{Category: name.Category, ID: name.ID, DataType: name.DataType, Issuer: name.Issuer}
	return impl.AppendValues(nil, &t.request, &attribute, xacml.KindOf(name.DataType))
}

func (s *search) passedConjuncts(condition ir.Expr) (passed int) {
	if call, ok := condition.(*ir.Apply); ok && call.Func.Op == ir.OpAnd {
		for _, arg := range call.Args {
			if s.exprs[arg].truth().holds {
				passed++
			}
		}
	}
	return passed
}
