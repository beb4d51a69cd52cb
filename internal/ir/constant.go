package ir

import "github.com/xacmlc/xacmlc/runtime/xacml"

// ConstantValues returns the values of a *Literal or a *Set, and whether e is one.
func ConstantValues(e Expr) ([]xacml.Value, bool) {
	switch e := e.(type) {
	case *Literal:
		return []xacml.Value{e.Value}, true
	case *Set:
		return e.Values, true
	}
	return nil, false
}

// IsConstant reports whether e is a *Literal or a *Set.
func IsConstant(e Expr) bool {
	switch e.(type) {
	case *Literal, *Set:
		return true
	}
	return false
}

// IsBoolean reports whether e is the given boolean literal.
func IsBoolean(e Expr, value bool) bool {
	literal, ok := e.(*Literal)
	return ok && literal.Value == xacml.BooleanValue(value)
}

// DutiesOn returns the node's duties for an effect, and whether all that they assign is constant.
func (h *Header) DutiesOn(effect xacml.Decision) (duties []*Duty, constant bool) {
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
