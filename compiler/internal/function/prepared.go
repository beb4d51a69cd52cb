package function

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Prepared holds functions with a constant argument compiled ahead, once for all equal calls. See
// [Preparation].
type Prepared map[preparedCall]Eval

type preparedCall struct {
	function *ir.Function
	constant xacml.Value
	args     int
}

func preparable(f *ir.Function, args []ir.Expr) (preparedCall, *Preparation) {
	if prepare := PreparationOf(f); prepare != nil {
		if literal, ok := args[prepare.Arg].(*ir.Literal); ok {
			return preparedCall{f, literal.Value, len(args)}, prepare
		}
	}
	return preparedCall{}, nil
}

// Add compiles the constant argument of a call, if it has one. A constant that folding made may be
// bad. The call then stays general, and fails when it runs.
func (p Prepared) Add(f *ir.Function, args ...ir.Expr) {
	call, prepare := preparable(f, args)
	if _, known := p[call]; prepare != nil && !known {
		p[call], _ = prepare.Bind(call.constant, len(args))
	}
}

// Find returns the function with its constant compiled, or nil.
func (p Prepared) Find(f *ir.Function, args ...ir.Expr) Eval {
	call, _ := preparable(f, args)
	return p[call]
}
