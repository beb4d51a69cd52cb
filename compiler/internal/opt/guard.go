package opt

import (
	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A comparison of an attribute with a constant gives a guard. The guard may pass more values than the
// comparison, since a child that is not skipped is evaluated in full:
//
//	integer-greater-than(one(level), 3)    guard one level: 3..

// slotOf returns the slot of a designator, or of the one-and-only of a designator.
func slotOf(e ir.Expr) (plan.Slot, bool) {
	if call, ok := e.(*ir.Apply); ok && call.Func.Op == ir.OpOneAndOnly {
		slot, ok := slotOf(call.Args[0])
		return plan.Slot{Name: slot.Name, Single: true}, ok
	}
	designator, ok := e.(*ir.Designator)
	if !ok {
		return plan.Slot{}, false
	}
	// Reading a custom type runs the host's code.
	return plan.Slot{Name: designator.Name, Required: designator.MustBePresent}, e.Type().Kind() != xacml.KindCustom
}

// testOf returns a test that passes at least the values v for which "constant relation v" holds.
func testOf(relation ir.Op, constant ir.Expr) (plan.Test, bool) {
	if relation == ir.OpEqual {
		return plan.Test{Equal: constant}, analysis.IsConstant(constant)
	}
	literal, ok := constant.(*ir.Literal)
	if !ok {
		return plan.Test{}, false
	}
	isNumber := literal.Value.Kind() == xacml.KindInteger || literal.Value.Kind() == xacml.KindDouble
	switch relation {
	case ir.OpStartsWith:
		return plan.Test{Prefix: literal}, true
	case ir.OpLess, ir.OpLessOrEqual:
		return plan.Test{Min: literal}, isNumber
	case ir.OpGreater, ir.OpGreaterOrEqual:
		return plan.Test{Max: literal}, isNumber
	}
	return plan.Test{}, false
}

// conditionGuards returns guards from the leading arguments of an and. It stops at the first that
// is no plain test of an attribute, since that might fail before a later one is found false.
func conditionGuards(condition ir.Expr) (guards []plan.Guard, needs []plan.Slot) {
	conjuncts := analysis.Conjuncts(condition)
	var before []plan.Slot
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
// cannot fail once the attribute is available.
func guardOf(e ir.Expr) (plan.Guard, bool) {
	comparison, ok := analysis.ComparisonOf(e, nil)
	if !ok {
		return plan.Guard{}, false
	}
	slot, isAttribute := slotOf(comparison.Subject)
	test, ok := testOf(comparison.Op, comparison.Constant)
	return plan.Guard{Slot: slot, Tests: []plan.Test{test}}, ok && isAttribute
}
