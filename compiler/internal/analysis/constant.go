package analysis

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// ConstantValues returns the values of a *Literal or a *Set, and whether e is one.
func ConstantValues(e ir.Expr) ([]xacml.Value, bool) {
	if literal, ok := e.(*ir.Literal); ok {
		return []xacml.Value{literal.Value}, true
	}
	if set, ok := e.(*ir.Set); ok {
		return set.Values, true
	}
	return nil, false
}

// IsConstant reports whether e is a *Literal or a *Set.
func IsConstant(e ir.Expr) bool {
	_, isLiteral := e.(*ir.Literal)
	_, isSet := e.(*ir.Set)
	return isLiteral || isSet
}

// IsBoolean reports whether e is the given boolean literal.
func IsBoolean(e ir.Expr, value bool) bool {
	literal, ok := e.(*ir.Literal)
	return ok && literal.Value == xacml.BooleanValue(value)
}

// DutiesOn returns the node's duties for an effect, and whether all that they assign is constant.
func DutiesOn(h *ir.Header, effect xacml.Decision) (duties []*ir.Duty, constant bool) {
	constant = true
	for _, duty := range h.Duties {
		if duty.On != effect {
			continue
		}
		duties = append(duties, duty)
		for _, assignment := range duty.Assignments {
			constant = constant && IsConstant(assignment.Value)
		}
	}
	return duties, constant
}
