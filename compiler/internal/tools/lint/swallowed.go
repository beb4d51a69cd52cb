package lint

// permit-unless-deny takes a child that fails for one that does not deny. A request can then get
// past a Deny by leaving an attribute out:
//
//	Deny when integer-one-and-only(subject.age) < 18    no age: the rule fails, and the policy permits

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxCauses bounds the ways to fail that are kept for one expression.
const maxCauses = 8

// failureCause is a way in which a request can make an expression Indeterminate. Faults of the host and
// the store are not among them, since permit-unless-deny does not swallow those.
type failureCause struct {
	at  ir.Expr
	why string
	// attribute is set if there is no failure while it has exactly one value.
	attribute xacml.AttributeName
}

// swallowSearch walks the policies whose failures a permit-unless-deny above them would swallow.
type swallowSearch struct {
	*linter
	variables map[*ir.Variable][]failureCause
	denies    map[*ir.Policy]bool
}

func (l *linter) swallowedDenies(root *ir.Policy) {
	s := swallowSearch{linter: l, variables: map[*ir.Variable][]failureCause{}, denies: map[*ir.Policy]bool{}}
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		if policy, ok := node.(*ir.Policy); ok && policy.Algorithm == ir.PermitUnlessDeny {
			for _, child := range policy.Children {
				s.visit(child, policy)
			}
		}
	}})
}

// visit reports whether the node can deny.
func (s *swallowSearch) visit(node ir.Node, swallower *ir.Policy) (denies bool) {
	switch node := node.(type) {
	case *ir.Rule:
		denies = node.Effect == xacml.Deny
	case *ir.Policy:
		if denies, seen := s.denies[node]; seen {
			return denies
		}
		// These algorithms turn a failure of a child into a decision, so it goes no higher.
		handlesFailure := analysis.Default(node) != xacml.NotApplicable || node.Algorithm == ir.LegacyPolicyDenyOverrides || node.Algorithm == ir.HostAlgorithm
		denies = handlesFailure && (node.IsSet || node.Algorithm != ir.PermitUnlessDeny)
		for _, child := range node.Children {
			if rule, isRule := child.(*ir.Rule); !handlesFailure {
				denies = s.visit(child, swallower) || denies
			} else if isRule {
				denies = denies || rule.Effect == xacml.Deny
			}
		}
		s.denies[node] = denies
	}
	if !denies {
		return false
	}
	if causes := s.node(node); len(causes) > 0 {
		const width = 100
		cause := diag.Related{Pos: causes[0].at.Position(), Message: "this can fail"}
		s.warn(node.Head().Pos, codeSwallowedDeny, cause, "%s fails if %s %s, and permit-unless-deny in %s then drops its Deny and permits",
			describe(node), ir.Printer{Names: s.names, Width: width}.Expr(causes[0].at), causes[0].why, describe(swallower))
	}
	return true
}

func (s *swallowSearch) node(node ir.Node) (causes []failureCause) {
	node.Head().Target.Matches(func(match *ir.Match) { causes = s.add(causes, match.Source) })
	if condition := conditionOf(node); condition != nil {
		causes = s.add(causes, condition)
	}
	duties, _ := analysis.DutiesOn(node.Head(), xacml.Deny)
	for _, duty := range duties {
		for _, assignment := range duty.Assignments {
			causes = s.add(causes, assignment.Value)
		}
	}
	return causes
}

// add appends the ways in which an expression can fail.
func (s *swallowSearch) add(causes []failureCause, e ir.Expr) []failureCause {
	if len(causes) >= maxCauses {
		return causes[:maxCauses]
	}
	switch e := e.(type) {
	case *ir.Designator:
		if e.MustBePresent && !language.FromClock(e.Name) {
			causes = append(causes, failureCause{&ir.Designator{At: e.At, Name: e.Name}, "is missing", e.Name})
		}
	case *ir.Selector:
		if e.MustBePresent {
			causes = append(causes, failureCause{at: e, why: "finds nothing"})
		}
	case *ir.Ref:
		known, seen := s.variables[e.Variable]
		if !seen {
			known = s.add(nil, e.Variable.Value)
			s.variables[e.Variable] = known
		}
		causes = append(causes, known...)
	case *ir.Quantified:
		causes = s.add(s.add(causes, e.Domain), e.Body)
	case *ir.Apply:
		var single []xacml.AttributeName
		for _, arg := range e.Args {
			for _, r := range s.add(nil, arg) {
				if len(causes) < maxCauses && !slices.Contains(single, r.attribute) {
					causes = append(causes, r)
				}
			}
			if name, ok := sizeGuard(arg, e.Func.Op); ok && len(single) < maxCauses {
				single = append(single, name)
			}
		}
		causes = append(causes, ownCause(e)...)
	default:
	}
	return causes
}

func ownCause(call *ir.Apply) []failureCause {
	op := call.Called().Op
	if len(call.Args) == 0 {
		return nil
	}
	first, last := analysis.Definition(call.Args[0]), call.Args[len(call.Args)-1]
	switch designator, _ := first.(*ir.Designator); {
	case op == ir.OpOneAndOnly && designator == nil:
		return []failureCause{{at: first, why: "has no value or several"}}
	case op == ir.OpOneAndOnly && !language.FromClock(designator.Name):
		return []failureCause{{&ir.Designator{At: call.At, Name: designator.Name}, "has no value or several", designator.Name}}
	case !call.Called().Fallible:
	case op == ir.OpFromString, op == ir.OpToInteger, op == ir.OpSubstring:
		return []failureCause{{at: call, why: "gets a value that it cannot take"}}
	case (op == ir.OpDivide || op == ir.OpMod) && !analysis.IsConstant(last):
		return []failureCause{{at: last, why: "is zero"}}
	case op == ir.OpRegexpMatch && !analysis.IsConstant(first):
		return []failureCause{{at: first, why: "is not a valid pattern"}}
	}
	return nil
}

// sizeGuard recognises the test bag-size(a) == 1 in an and, or its negation in an or, and returns a.
// The operands after the test are evaluated only if a has exactly one value.
func sizeGuard(test ir.Expr, op ir.Op) (name xacml.AttributeName, ok bool) {
	call, _ := analysis.Definition(test).(*ir.Apply)
	if op == ir.OpOr && call != nil && call.Func.Op == ir.OpNot {
		call, _ = analysis.Definition(call.Args[0]).(*ir.Apply)
	} else if op != ir.OpAnd {
		return name, false
	}
	if call == nil || call.Func.Op != ir.OpEqual {
		return name, false
	}
	for i, arg := range call.Args {
		size, _ := analysis.Definition(arg).(*ir.Apply)
		one, _ := call.Args[1-i].(*ir.Literal)
		if size != nil && size.Func.Op == ir.OpBagSize && one != nil && one.Value.Integer() == 1 {
			if designator, ok := analysis.Definition(size.Args[0]).(*ir.Designator); ok {
				return designator.Name, true
			}
		}
	}
	return name, false
}
