package opt

import (
	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// slotOf returns the slot of a designator, or of the one-and-only of a designator.
func slotOf(e ir.Expr) (ir.Slot, bool) {
	switch e := e.(type) {
	case *ir.Designator:
		// Reading a custom type runs the host's code.
		return ir.Slot{Name: e.Name, Required: e.MustBePresent}, e.Type().Kind() != xacml.KindCustom
	case *ir.Apply:
		if isStandard(e.Func, "-one-and-only") {
			slot, ok := slotOf(e.Args[0])
			return ir.Slot{Name: slot.Name, Single: true}, ok
		}
	}
	return ir.Slot{}, false
}

// testOf returns a test that passes at least the values v for which "constant relation v" holds.
func testOf(relation function.Relation, constant ir.Expr) (ir.Test, bool) {
	if relation == function.Equal {
		return ir.Test{Equal: constant}, ir.IsConstant(constant)
	}
	literal, ok := constant.(*ir.Literal)
	if !ok {
		return ir.Test{}, false
	}
	isNumber := literal.Value.Kind() == xacml.KindInteger || literal.Value.Kind() == xacml.KindDouble
	switch relation {
	case function.PrefixOf:
		return ir.Test{Prefix: literal}, true
	case function.Less, function.LessOrEqual:
		return ir.Test{Min: literal}, isNumber
	case function.Greater, function.GreaterOrEqual:
		return ir.Test{Max: literal}, isNumber
	}
	return ir.Test{}, false
}

// conditionGuards returns guards from the leading arguments of an and. It stops at the first that
// is no plain test of an attribute, since that might fail before a later one is found false.
func conditionGuards(condition ir.Expr) (guards []ir.Guard, needs []ir.Slot) {
	conjuncts := []ir.Expr{condition}
	if and, ok := condition.(*ir.Apply); ok && and.Func.Form == function.And {
		conjuncts = and.Args
	}
	var before []ir.Slot
	for _, conjunct := range conjuncts[:min(len(conjuncts), maxGuards)] {
		guard, ok := guardOf(conjunct)
		if !ok {
			break
		}
		for _, slot := range before {
			if slot != guard.Slot {
				needs = appendNew(needs, slot)
			}
		}
		guards, before = conjoin(guards, guard), append(before, guard.Slot)
	}
	return guards, needs
}

// guardOf returns the guard of an expression that compares an attribute with a constant, and
// cannot fail once the attribute is at hand.
func guardOf(e ir.Expr) (ir.Guard, bool) {
	var relation function.Relation
	var constant, attribute ir.Expr
	switch e := e.(type) {
	case *ir.In:
		relation, constant, attribute = function.Equal, e.Set, e.Value
	case *ir.Apply:
		if len(e.Args) != 2 || e.Called().Fallible || (e.Func.Form != function.Strict && e.Func.Form != function.AnyOf) {
			return ir.Guard{}, false
		}
		relation, constant, attribute = e.Called().Relation, e.Args[0], e.Args[1]
		if ir.IsConstant(attribute) {
			relation, constant, attribute = converse(relation), attribute, constant
		}
	}
	slot, isAttribute := slotOf(attribute)
	test, ok := testOf(relation, constant)
	return ir.Guard{Slot: slot, Tests: []ir.Test{test}}, ok && isAttribute
}

// converse returns the relation with its arguments swapped.
func converse(relation function.Relation) function.Relation {
	switch relation {
	case function.Equal:
		return function.Equal
	case function.Less, function.LessOrEqual:
		return function.GreaterOrEqual
	case function.Greater, function.GreaterOrEqual:
		return function.LessOrEqual
	}
	return function.NoRelation
}
