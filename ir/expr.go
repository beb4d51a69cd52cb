package ir

import (
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Expr is a typed expression.
//
//sumtype:decl
type Expr interface {
	Position() Pos
	Type() Type
	expr()
}

func (*Literal) expr()     {}
func (*Designator) expr()  {}
func (*Selector) expr()    {}
func (*Apply) expr()       {}
func (*Ref) expr()         {}
func (*Quantified) expr()  {}
func (*IteratorRef) expr() {}
func (*Set) expr()         {}
func (*In) expr()          {}

// At gives an expression its position.
type At struct{ Pos Pos }

// Position returns where the expression starts.
func (a At) Position() Pos { return a.Pos }

// Literal is a constant single value.
//
//	"admin"    42    date("2026-01-31")
type Literal struct {
	At
	Value xacml.Value
}

// Designator reads the bag of a named attribute. Name.DataType is the XACML 3.0 identifier.
//
//	subject.role    subject.role! (must be present)
type Designator struct {
	At
	Name          xacml.AttributeName
	MustBePresent bool
}

// Selector reads a bag from the XML content of the request. An empty Path.Category stands for the
// whole request of 1.x and 2.0.
//
//	select(resource, "//md:record/md:name")
type Selector struct {
	At
	Path              xacml.XPathExpression
	ContextSelectorID string
	DataType          string
	MustBePresent     bool
}

// Apply calls a function.
//
//	integer-add(1, 2)    any-of[string-equal]("a", subject.role)
type Apply struct {
	At
	Func *Function
	// Inner is the strict function, or and, or or n-of, that a higher-order Func applies. It is not in Args.
	Inner  *Function
	Args   []Expr
	Result Type
}

// Called returns the function that takes the values of Args: Inner if there is one, else Func.
func (e *Apply) Called() *Function {
	if e.Inner != nil {
		return e.Inner
	}
	return e.Func
}

// Ref is the value of a variable.
//
//	$name
type Ref struct {
	At
	Variable *Variable
	// Result is the variable's type, kept here so that asking for it never walks a chain.
	Result Type
}

// Set is a constant bag, which only the optimiser makes. Its values keep their order and their duplicates.
//
//	{"read", "write"}
type Set struct {
	At
	DataType string
	Values   []xacml.Value
}

// In is whether Value, a single value or a bag, has a value in Set. Only the optimiser makes one.
//
//	action.action-id in {"read", "write"}
type In struct {
	At
	Value Expr
	Set   *Set
}

// Type returns the literal's data type.
func (e *Literal) Type() Type { return Type{DataType: e.Value.DataType()} }

// Type returns a bag of the attribute's data type.
func (e *Designator) Type() Type { return Type{DataType: e.Name.DataType, Bag: true} }

// Type returns a bag of the selected data type.
func (e *Selector) Type() Type { return Type{DataType: e.DataType, Bag: true} }

// Type returns the type of the function's result.
func (e *Apply) Type() Type { return e.Result }

// Type returns the variable's type.
func (e *Ref) Type() Type { return e.Result }

// Type returns a bag of the set's data type.
func (e *Set) Type() Type { return Type{DataType: e.DataType, Bag: true} }

// Type returns boolean.
func (e *In) Type() Type { return Type{DataType: xacml.TypeBoolean} }
