package ir

import (
	"strings"

	"github.com/xacmlc/xacmlc/internal/function"
)

// Loop is one quantifier of a higher-order call: for all, or for any, value of argument Arg.
type Loop struct {
	Arg int
	All bool
}

// Loops returns the quantifiers of a higher-order call, outermost first.
func (e *Apply) Loops() []Loop {
	switch e.Func.Form {
	case function.AllOfAny:
		return []Loop{{0, true}, {1, false}}
	case function.AnyOfAll:
		// A.3.12 asks that each value of the second bag is matched by any of the first.
		return []Loop{{1, true}, {0, false}}
	}
	var loops []Loop
	for i, arg := range e.Args {
		if arg.Type().Bag {
			loops = append(loops, Loop{i, e.Func.Form == function.AllOf || e.Func.Form == function.AllOfAll})
		}
	}
	return loops
}

// Intersection returns the at-least-one-member-of function that means the same as this call, if
// the call is any-of-any of an equality on two bags. That takes linear time, so the limit on cross
// products does not apply to it.
func (e *Apply) Intersection() *function.Function {
	if e.Func.Form != function.AnyOfAny || e.Inner.Relation != function.Equal || !e.Args[0].Type().Bag || !e.Args[1].Type().Bag {
		return nil
	}
	intersects, _ := function.Lookup(strings.TrimSuffix(e.Inner.ID, "equal") + "at-least-one-member-of")
	return intersects
}
