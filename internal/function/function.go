// Package function is the one table of XACML functions. The checker reads their signatures, the
// folder and the interpreter call them, and the generator emits calls to the same Go code.
package function

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Type is the static type of an expression.
type Type struct {
	// DataType is the XACML 3.0 identifier. It is empty in a parameter that takes any type.
	DataType string
	Bag      bool
}

// Kind returns the kind of the type's values.
func (t Type) Kind() xacml.Kind { return xacml.KindOf(t.DataType) }

// Datum is the value of an expression. A single value is a bag of one.
type Datum = xacml.Bag[xacml.Value]

// Eval applies a function to evaluated arguments of the right types. It reports a failure
// through the context, and its result then means nothing.
type Eval func(c *impl.Context, args []Datum) Datum

// Form says how a function treats its arguments.
type Form uint8

// Strict functions get their arguments evaluated from left to right, and have an Eval and a Go.
// The interpreter and the generator build every other form from helpers in package impl.
const (
	Strict Form = iota
	And
	Or
	NOf
	AnyOf
	AllOf
	AnyOfAny
	AllOfAny
	AnyOfAll
	AllOfAll
	Map
	CachedBag
)

// HigherOrder reports whether the first argument names another function.
func (f Form) HigherOrder() bool { return f >= AnyOf && f <= Map }

// Purity says what a function's result depends on.
type Purity uint8

const (
	// Pure functions depend on their arguments alone, and on the default time zone if an
	// argument is a date or time without a zone.
	Pure Purity = iota
	// ReadsRequest functions also read the request's content.
	ReadsRequest
	// ReadsStore functions also read the decision's snapshot of the permission store.
	ReadsStore
	// CallsHost functions run the host's code, so a call is neither shared nor folded.
	CallsHost
)

// Relation marks the two-argument predicates that the optimiser can reason about.
type Relation uint8

// The relations, read as "first argument, relation, second argument".
const (
	NoRelation Relation = iota
	Equal
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	// PrefixOf is string-starts-with and anyURI-starts-with, whose first argument is the prefix.
	PrefixOf
)

// Function describes one function.
type Function struct {
	// ID is the full identifier, and Name its last part, such as "string-equal".
	ID, Name string
	Form     Form
	// Params and Result are the signature. A higher-order function has none: see [Function.Check].
	Params []Type
	// Variadic lets the last parameter occur any number of times, none included.
	Variadic bool
	Result   Type
	Purity   Purity
	// Fallible is set if some arguments make the function Indeterminate.
	Fallible bool
	Relation Relation
	Eval     Eval
	Go       Go
	// Replaceable is set for a function of an optional profile. A host may have its own of that ID.
	Replaceable bool
	// Prepare is set if a constant argument can be compiled ahead of the decision.
	Prepare *Preparation
	// Host is set for a function that the host supplies. Eval then calls the function that the
	// engine's options registered under ID.
	Host *Host
}

// Symbol names an exported Go function or type.
type Symbol struct{ Package, Name string }

// Go says how generated code applies a strict function.
//
// Arguments and results have their native Go types (see [Native]), a bag is an xacml.Bag of those,
// a parameter of any type is an xacml.Value, and a variadic function is variadic in Go.
// After a failure, generated code goes on to the end of the condition with whatever was
// returned, so no function may panic on a zero value, and one with side effects or a high cost
// must first check [impl.Context.Failed].
type Go struct {
	// Func is the Go function. If it is generic, its type arguments must be inferable from the
	// arguments unless TypeArg is set.
	Func Symbol
	// TypeArg passes the native type of the result's values as the type argument.
	TypeArg bool
	// Texts passes each parameter of any type as a string, the text of its value.
	Texts bool
	// Context passes the *impl.Context before the arguments.
	Context bool
	// Operator, if set, is a Go operator that means the same as Func, such as "==" or "!".
	Operator string
}

// Preparation compiles a constant argument once: a regular expression, a query or a path.
type Preparation struct {
	// Arg is the index of the argument.
	Arg int
	// Bind checks the constant, and the number of arguments of the call. The Eval that it returns
	// still gets every argument.
	Bind func(constant xacml.Value, argCount int) (Eval, error)
	// GoType is a struct type with a string field Text, which compiles itself on first use.
	// Generated code declares one for each constant and passes GoFunc a pointer to it in place of
	// the argument. GoFunc always takes the *impl.Context first. Without a GoType, generated
	// code calls the function in its ordinary way.
	GoType, GoFunc Symbol
	// Fallible is set if the function can still fail once the constant is known to be good.
	Fallible bool
}

// Host describes a function that the host supplies.
type Host struct {
	// Direct is the Go function that generated code calls, or nil if the function is registered
	// at run time.
	Direct *Direct
}

// Direct is an ordinary Go function marked //xacml:function. It takes native values, slices of
// them for bags, and xacml.Value for a parameter of any or a custom type.
type Direct struct {
	Func Symbol
	// Context is set if its first parameter is a context.Context, Error if its last result is an error.
	Context, Error bool
}
