package ir

import "github.com/xacmlc/xacmlc/runtime/xacml"

// Guards is what an index knows of one child: if every slot in Needs is at hand and any guard is
// known to fail, the child is NotApplicable.
type Guards struct {
	All []Guard
	// Needs lists the attributes that could make the child Indeterminate although a guard fails.
	Needs []Slot
}

// Slot is an attribute as a guard reads it. It is at hand if its values are known without asking
// a finder, and there is at least one if Required is set, exactly one if Single is.
type Slot struct {
	Name             xacml.AttributeName
	Required, Single bool
}

// Guard holds when the attribute passes one of the tests.
//
//	subject.role: "admin" | prefix "ops-"
type Guard struct {
	Slot  Slot
	Tests []Test
}

// Test has Equal, or Prefix, or one or both of the bounds.
type Test struct {
	// Equal is a *Literal or a *Set that some value must equal or be in.
	Equal Expr
	// Prefix is a text that some value must start with.
	Prefix *Literal
	// Min and Max are inclusive bounds. Each may be met by a different value.
	Min, Max *Literal
}
