// Package function is the one table of XACML functions. The checker reads their signatures, the
// folder and the interpreter call them, and the generator emits calls to the same Go code. An entry is
// made from a typed function of package impl, which gives its signature, its Eval and its Go name:
//
//	t.add("time-add-dayTimeDuration", ir.OpAdd, binary(impl.TimeAdd, timeType, dayTimeDurationType, timeType), v3)
package function

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Datum is the value of an expression. A single value is a bag of one.
type Datum = xacml.Bag[xacml.Value]

// Eval applies a function to evaluated arguments of the right types. It reports a failure
// through the context, and its result then means nothing.
type Eval func(c *impl.Context, args []Datum) Datum

// Definition is a function with the code that applies it. A strict one has an Eval and a Go. The
// interpreter and the generator build the others from helpers in package impl.
type Definition struct {
	ir.Function
	Eval Eval
	Go   Go
	// Prepare is set if a constant argument can be compiled ahead of the decision.
	Prepare *Preparation
	// Replaceable is set if a host may declare its own function of this identifier.
	Replaceable bool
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

// Symbols names the Go functions that generated code calls directly, by the identifiers of the
// extensions that they implement. Any other extension is registered when the engine is made.
type Symbols struct {
	Functions map[string]Direct
	// DataTypes has the Normalize of each, and Algorithms the Combine.
	DataTypes, Algorithms map[string]Symbol
}

// Direct is an ordinary Go function marked //xacml:function. It takes native values, slices of
// them for bags, and xacml.Value for a parameter of any or a custom type.
type Direct struct {
	Func Symbol
	// Context is set if its first parameter is a context.Context, Error if its last result is an error.
	Context, Error bool
}
