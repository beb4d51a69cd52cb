package lint

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxRisks bounds the ways to fail that are kept for one expression.
const maxRisks = 8

// risk is a way in which a request can make an expression Indeterminate. Faults of the host and
// the store are not among them, since permit-unless-deny does not swallow those.
type risk struct {
	at  ir.Expr
	why string
	// attribute is set if there is no risk while it has exactly one value.
	attribute xacml.AttributeName
}

// swallowing walks the policies whose failures a permit-unless-deny above them would swallow.
type swallowing struct {
	*linter
	variables map[*ir.Variable][]risk
	denies    map[*ir.Policy]bool
}

func (l *linter) swallowedDenies(root *ir.Policy) {
	s := swallowing{linter: l, variables: map[*ir.Variable][]risk{}, denies: map[*ir.Policy]bool{}}
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		if policy, ok := node.(*ir.Policy); ok && policy.Algorithm == ir.PermitUnlessDeny {
			for _, child := range policy.Children {
				s.visit(child, policy)
			}
		}
	}})
}

// visit reports whether the node can deny.
func (s *swallowing) visit(node ir.Node, swallower *ir.Policy) (denies bool) {
	switch node := node.(type) {
	case *ir.Rule:
		denies = node.Effect == xacml.Deny
	case *ir.Policy:
		if denies, seen := s.denies[node]; seen {
			return denies
		}
		// These make something of their children's failures themselves.
		settles := analysis.Default(node) != xacml.NotApplicable || node.Algorithm == ir.LegacyPolicyDenyOverrides || node.Algorithm == ir.HostAlgorithm
		denies = settles && (node.IsSet || node.Algorithm != ir.PermitUnlessDeny)
		for _, child := range node.Children {
			if rule, isRule := child.(*ir.Rule); !settles {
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
	if risks := s.node(node); len(risks) > 0 {
		const width = 100
		cause := diag.Related{Pos: risks[0].at.Position(), Message: "this can fail"}
		s.warn(node.Head().Pos, codeSwallowedDeny, cause, "%s fails if %s %s, and permit-unless-deny in %s then drops its Deny and permits",
			describe(node), ir.Printer{Names: s.names, Width: width}.Expr(risks[0].at), risks[0].why, describe(swallower))
	}
	return true
}

func (s *swallowing) node(node ir.Node) (risks []risk) {
	node.Head().Target.Matches(func(match *ir.Match) { risks = s.add(risks, match.Source) })
	if condition := conditionOf(node); condition != nil {
		risks = s.add(risks, condition)
	}
	duties, _ := analysis.DutiesOn(node.Head(), xacml.Deny)
	for _, duty := range duties {
		for _, assignment := range duty.Assignments {
			risks = s.add(risks, assignment.Value)
		}
	}
	return risks
}

// add appends the risks of an expression.
func (s *swallowing) add(risks []risk, e ir.Expr) []risk {
	if len(risks) >= maxRisks {
		return risks[:maxRisks]
	}
	switch e := e.(type) {
	case *ir.Designator:
		if e.MustBePresent && !fromClock(e) {
			risks = append(risks, risk{&ir.Designator{At: e.At, Name: e.Name}, "is missing", e.Name})
		}
	case *ir.Selector:
		if e.MustBePresent {
			risks = append(risks, risk{at: e, why: "finds nothing"})
		}
	case *ir.Ref:
		known, seen := s.variables[e.Variable]
		if !seen {
			known = s.add(nil, e.Variable.Value)
			s.variables[e.Variable] = known
		}
		risks = append(risks, known...)
	case *ir.Quantified:
		risks = s.add(s.add(risks, e.Domain), e.Body)
	case *ir.Apply:
		var single []xacml.AttributeName
		for _, arg := range e.Args {
			for _, r := range s.add(nil, arg) {
				if len(risks) < maxRisks && !slices.Contains(single, r.attribute) {
					risks = append(risks, r)
				}
			}
			if name, ok := sizeGuard(arg, e.Func.Op); ok && len(single) < maxRisks {
				single = append(single, name)
			}
		}
		risks = append(risks, ownRisk(e)...)
	default:
	}
	return risks
}

func fromClock(d *ir.Designator) bool {
	return (&impl.Attribute{Category: d.Name.Category, ID: d.Name.ID, DataType: d.Name.DataType, Issuer: d.Name.Issuer}).FromClock()
}

func ownRisk(call *ir.Apply) []risk {
	operation := call.Called().Op
	if len(call.Args) == 0 {
		return nil
	}
	first, last := analysis.Definition(call.Args[0]), call.Args[len(call.Args)-1]
	switch designator, _ := first.(*ir.Designator); {
	case operation == ir.OpOneAndOnly && designator == nil:
		return []risk{{at: first, why: "has no value or several"}}
	case operation == ir.OpOneAndOnly && !fromClock(designator):
		return []risk{{&ir.Designator{At: call.At, Name: designator.Name}, "has no value or several", designator.Name}}
	case !call.Called().Fallible:
	case operation == ir.OpFromString, operation == ir.OpToInteger, operation == ir.OpSubstring:
		return []risk{{at: call, why: "gets a value that it cannot take"}}
	case (operation == ir.OpDivide || operation == ir.OpMod) && !analysis.IsConstant(last):
		return []risk{{at: last, why: "is zero"}}
	case operation == ir.OpRegexpMatch && !analysis.IsConstant(first):
		return []risk{{at: first, why: "is not a valid pattern"}}
	}
	return nil
}

// sizeGuard returns the attribute that has exactly one value if an and or an or goes on past the test.
func sizeGuard(test ir.Expr, form ir.Op) (name xacml.AttributeName, ok bool) {
	call, _ := analysis.Definition(test).(*ir.Apply)
	if form == ir.OpOr && call != nil && call.Func.Op == ir.OpNot {
		call, _ = analysis.Definition(call.Args[0]).(*ir.Apply)
	} else if form != ir.OpAnd {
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
