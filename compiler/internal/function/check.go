package function

// A call is checked against its function's signature. A higher-order function has none: its inner
// function is checked against the values of the bags.
//
//	any-of[string-equal](string, bag of string)    as    string-equal(string, string)

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// ArgError is a type error in one argument of a call.
type ArgError struct {
	// Index is the argument's place among the types given to [Check], from 0, or [InnerArg].
	Index   int
	Message string
	// Want is set if the argument has the wrong type. Next is then the next such argument, if any.
	Want ir.Type
	Next *ArgError
}

// InnerArg is the Index of the function that a higher-order function applies.
const InnerArg = -1

func (e *ArgError) Error() string { return e.Message }

func argErrorf(index int, format string, args ...any) error {
	return &ArgError{Index: index, Message: fmt.Sprintf(format, args...)}
}

// Accepts reports whether an argument may have the type, as far as that depends on no other argument.
func Accepts(f, inner *ir.Function, index int, arg ir.Type) bool {
	if inner != nil {
		f, arg.Bag = inner, false
	}
	return len(f.Params) == 0 || fits(paramAt(f, index), arg)
}

// checkArgs returns the arguments of the wrong type, each in the words of describe.
func checkArgs(f, inner *ir.Function, args []ir.Type, describe func(index int, param ir.Type) string) error {
	var first *ArgError
	for i, arg := range slices.Backward(args) {
		if !Accepts(f, inner, i, arg) {
			param := paramAt(cmp.Or(inner, f), i)
			first = &ArgError{Index: i, Message: describe(i, param), Want: param, Next: first}
		}
	}
	if first == nil {
		return nil
	}
	return first
}

func fits(t, arg ir.Type) bool {
	return t.Bag == arg.Bag && (t.DataType == "" || t.DataType == arg.DataType)
}

// Check returns the type of a call. Inner is the function that a higher-order function applies, and
// is not among args. Messages call it innerTerm, such as "<Function>". An error about one argument is an [*ArgError].
func Check(f, inner *ir.Function, args []ir.Type, innerTerm string) (ir.Type, error) {
	switch {
	case f.Op.HigherOrder() && inner == nil:
		return ir.Type{}, fmt.Errorf("%s needs a %s as its first argument", f.Name, innerTerm)
	case f.Op.HigherOrder():
		return checkHigherOrder(f, inner, args, innerTerm)
	case inner != nil:
		return ir.Type{}, argErrorf(InnerArg, "%s does not take a %s as an argument", f.Name, innerTerm)
	case !acceptsCount(f, len(args)):
		return ir.Type{}, fmt.Errorf("%s takes %s, but is given %d", f.Name, arity(f), len(args))
	}
	if err := checkArgs(f, nil, args, func(i int, param ir.Type) string {
		return fmt.Sprintf("argument %d of %s has type %s, want %s%s", i+1, f.Name, args[i], param, bagHint(param, args[i]))
	}); err != nil {
		return ir.Type{}, err
	}
	return f.Result, nil
}

func bagHint(param, arg ir.Type) string {
	switch {
	case param.DataType != arg.DataType || arg.Kind() >= xacml.KindXPathExpression:
		return ""
	case arg.Bag:
		return fmt.Sprintf("; %s-one-and-only takes the value out of a bag", param)
	}
	return fmt.Sprintf("; %s-bag puts values into a bag", arg)
}

func paramAt(f *ir.Function, i int) ir.Type { return f.Params[min(i, len(f.Params)-1)] }

func acceptsCount(f *ir.Function, count int) bool {
	return count == len(f.Params) || f.Variadic && count >= len(f.Params)-1
}

func arity(f *ir.Function) string {
	count, bound, noun := len(f.Params), "", "arguments"
	if f.Variadic {
		count, bound = count-1, "at least "
	}
	if count == 1 {
		noun = "argument"
	}
	return fmt.Sprintf("%s%d %s", bound, count, noun)
}

// checkHigherOrder numbers arguments as the policy does, with the inner function first.
func checkHigherOrder(f, inner *ir.Function, args []ir.Type, innerTerm string) (ir.Type, error) {
	if err := checkInner(f, inner); err != nil {
		return ir.Type{}, err
	}
	if err := checkBags(f, args, innerTerm); err != nil {
		return ir.Type{}, err
	}
	if !acceptsCount(inner, len(args)) {
		return ir.Type{}, fmt.Errorf("%s takes %s, but %s gives it %d", inner.Name, arity(inner), f.Name, len(args))
	}
	if err := checkArgs(f, inner, args, func(i int, param ir.Type) string {
		return fmt.Sprintf("argument %d of %s has type %s, but %s wants %s there", i+2, f.Name, args[i], inner.Name, param)
	}); err != nil {
		return ir.Type{}, err
	}
	return ir.Type{DataType: inner.Result.DataType, Bag: f.Op == ir.OpMap}, nil
}

func checkInner(f, inner *ir.Function) error {
	takesBags := inner.Op.HigherOrder()
	for _, param := range inner.Params {
		takesBags = takesBags || param.Bag
	}
	switch {
	case takesBags:
		return argErrorf(InnerArg, "%s applies a function to single values, but %s takes a bag", f.Name, inner.Name)
	case f.Op == ir.OpMap && inner.Result.Bag:
		return argErrorf(InnerArg, "%s needs a function that returns a single value, but %s returns %s", f.Name, inner.Name, inner.Result)
	case f.Op != ir.OpMap && inner.Result != booleanType.single():
		return argErrorf(InnerArg, "%s needs a function that returns boolean, but %s returns %s", f.Name, inner.Name, inner.Result)
	}
	return nil
}

func checkBags(f *ir.Function, args []ir.Type, innerTerm string) error {
	twoBags := f.Op == ir.OpAllOfAny || f.Op == ir.OpAnyOfAll || f.Op == ir.OpAllOfAll
	switch {
	case twoBags && len(args) != 2:
		return fmt.Errorf("%s takes two bags after its %s, but is given %d", f.Name, innerTerm, len(args))
	case len(args) == 0:
		return fmt.Errorf("%s takes at least 1 argument after its %s, but is given 0", f.Name, innerTerm)
	case f.Op == ir.OpAnyOfAny:
		return nil
	}
	bags := 0
	for i, arg := range args {
		if arg.Bag {
			bags++
		}
		if twoBags && !arg.Bag {
			return argErrorf(i, "argument %d of %s has type %s, want a bag", i+2, f.Name, arg)
		}
		if !twoBags && bags > 1 {
			return argErrorf(i, "argument %d of %s is a second bag, but it takes exactly one", i+2, f.Name)
		}
	}
	if bags == 0 {
		return fmt.Errorf("%s takes exactly one bag, but none of its arguments is a bag", f.Name)
	}
	return nil
}
