package analysis

import (
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
)

// Loop is one quantifier of a higher-order call: for all, or for any, value of argument Arg.
type Loop struct {
	Arg int
	All bool
}

// Loops returns the quantifiers of a higher-order call, outermost first. For all-of-any(f, a, b)
// they are "for all values of a" and then "for any value of b".
func Loops(e *ir.Apply) []Loop {
	switch e.Func.Op {
	case ir.OpAllOfAny:
		return []Loop{{0, true}, {1, false}}
	case ir.OpAnyOfAll:
		// A.3.12 asks that each value of the second bag is matched by any of the first.
		return []Loop{{1, true}, {0, false}}
	}
	var loops []Loop
	for i, arg := range e.Args {
		if arg.Type().Bag {
			loops = append(loops, Loop{i, e.Func.Op == ir.OpAllOf || e.Func.Op == ir.OpAllOfAll})
		}
	}
	return loops
}

// Intersection returns the at-least-one-member-of function that means the same as this call, if
// the call is any-of-any of an equality on two bags. That takes linear time, so the limit on cross
// products does not apply to it.
func Intersection(e *ir.Apply) *ir.Function {
	if e.Func.Op != ir.OpAnyOfAny || e.Inner.Op != ir.OpEqual || !e.Args[0].Type().Bag || !e.Args[1].Type().Bag {
		return nil
	}
	return function.For(ir.OpAtLeastOneMemberOf, e.Args[0].Type().DataType)
}
