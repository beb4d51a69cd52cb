package ir

import "github.com/xacmlc/xacmlc/internal/function"

// Guards is what an index knows of one child: if any guard is known to fail, and every attribute
// in Needs is at hand, the child is NotApplicable and evaluating it has no effect.
type Guards struct {
	All []Guard
	// Needs lists the attributes that could make the child Indeterminate although a guard fails.
	Needs []*Designator
}

// Guard holds when some value of Attribute passes one of the tests.
type Guard struct {
	Attribute *Designator
	Tests     []Test
}

// Test is "Value Relation v" for a value v of the attribute.
type Test struct {
	Relation function.Relation
	// Value is a *Literal, or a *Set when the relation is equality.
	Value Expr
}
