package function

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// ArgError is a type error in one argument of a call.
type ArgError struct {
	// Index is the argument's place among the types given to [Function.Check], from 0. It is
	// [InnerArg] for the function that a higher-order function applies.
	Index   int
	Message string
	// Want is set if the argument has the wrong type. Next is then the next such argument, if any.
	Want Type
	Next *ArgError
}

// InnerArg is the Index of a <Function> argument.
const InnerArg = -1

func (e *ArgError) Error() string { return e.Message }

func argErrorf(index int, format string, args ...any) error {
	return &ArgError{Index: index, Message: fmt.Sprintf(format, args...)}
}

// Accepts reports whether an argument may have the type, as far as that depends on no other argument.
func (f *Function) Accepts(inner *Function, index int, arg Type) bool {
	if inner != nil {
		f, arg.Bag = inner, false
	}
	return len(f.Params) == 0 || f.param(index).accepts(arg)
}

// checkArgs returns the arguments of the wrong type, each in the words of describe.
func (f *Function) checkArgs(inner *Function, args []Type, describe func(index int, param Type) string) error {
	var first *ArgError
	for i, arg := range slices.Backward(args) {
		if !f.Accepts(inner, i, arg) {
			param := cmp.Or(inner, f).param(i)
			first = &ArgError{Index: i, Message: describe(i, param), Want: param, Next: first}
		}
	}
	if first == nil {
		return nil
	}
	return first
}

// String returns the type as messages name it, such as "bag of string".
func (t Type) String() string {
	name := t.DataType
	switch {
	case name == "" && t.Bag:
		return "bag"
	case name == "":
		return "single value"
	case t.Kind() != xacml.KindCustom:
		name = t.Kind().String()
	}
	if t.Bag {
		return "bag of " + name
	}
	return name
}

func (t Type) accepts(arg Type) bool {
	return t.Bag == arg.Bag && (t.DataType == "" || t.DataType == arg.DataType)
}

// Check returns the type of a call. Inner is the function that a higher-order function applies, and
// is not among args. An error about one argument is an [*ArgError].
func (f *Function) Check(inner *Function, args []Type) (Type, error) {
	switch {
	case f.Form.HigherOrder() && inner == nil:
		return Type{}, fmt.Errorf("%s needs a <Function> as its first argument", f.Name)
	case f.Form.HigherOrder():
		return f.checkHigherOrder(inner, args)
	case inner != nil:
		return Type{}, argErrorf(InnerArg, "%s does not take a <Function> as an argument", f.Name)
	case !f.takes(len(args)):
		return Type{}, fmt.Errorf("%s takes %s, but is given %d", f.Name, f.arity(), len(args))
	}
	if err := f.checkArgs(nil, args, func(i int, param Type) string {
		return fmt.Sprintf("argument %d of %s has type %s, want %s%s", i+1, f.Name, args[i], param, bagHint(param, args[i]))
	}); err != nil {
		return Type{}, err
	}
	return f.Result, nil
}

func bagHint(param, arg Type) string {
	switch {
	case param.DataType != arg.DataType || arg.Kind() >= xacml.KindXPathExpression:
		return ""
	case arg.Bag:
		return fmt.Sprintf("; %s-one-and-only takes the value out of a bag", param)
	}
	return fmt.Sprintf("; %s-bag puts values into a bag", arg)
}

func (f *Function) param(i int) Type { return f.Params[min(i, len(f.Params)-1)] }

func (f *Function) takes(count int) bool {
	return count == len(f.Params) || f.Variadic && count >= len(f.Params)-1
}

func (f *Function) arity() string {
	count, bound, noun := len(f.Params), "", "arguments"
	if f.Variadic {
		count, bound = count-1, "at least "
	}
	if count == 1 {
		noun = "argument"
	}
	return fmt.Sprintf("%s%d %s", bound, count, noun)
}

// checkHigherOrder numbers arguments as the policy does, with the <Function> first.
func (f *Function) checkHigherOrder(inner *Function, args []Type) (Type, error) {
	if err := f.checkInner(inner); err != nil {
		return Type{}, err
	}
	if err := f.checkBags(args); err != nil {
		return Type{}, err
	}
	if !inner.takes(len(args)) {
		return Type{}, fmt.Errorf("%s takes %s, but %s gives it %d", inner.Name, inner.arity(), f.Name, len(args))
	}
	if err := f.checkArgs(inner, args, func(i int, param Type) string {
		return fmt.Sprintf("argument %d of %s has type %s, but %s wants %s there", i+2, f.Name, args[i], inner.Name, param)
	}); err != nil {
		return Type{}, err
	}
	return Type{DataType: inner.Result.DataType, Bag: f.Form == Map}, nil
}

func (f *Function) checkInner(inner *Function) error {
	takesBags := inner.Form.HigherOrder()
	for _, param := range inner.Params {
		takesBags = takesBags || param.Bag
	}
	switch {
	case takesBags:
		return argErrorf(InnerArg, "%s applies a function to single values, but %s takes a bag", f.Name, inner.Name)
	case f.Form == Map && inner.Result.Bag:
		return argErrorf(InnerArg, "%s needs a function that returns a single value, but %s returns %s", f.Name, inner.Name, inner.Result)
	case f.Form != Map && inner.Result != booleanType.single():
		return argErrorf(InnerArg, "%s needs a function that returns boolean, but %s returns %s", f.Name, inner.Name, inner.Result)
	}
	return nil
}

func (f *Function) checkBags(args []Type) error {
	twoBags := f.Form == AllOfAny || f.Form == AnyOfAll || f.Form == AllOfAll
	switch {
	case twoBags && len(args) != 2:
		return fmt.Errorf("%s takes two bags after its <Function>, but is given %d", f.Name, len(args))
	case len(args) == 0:
		return fmt.Errorf("%s takes at least 1 argument after its <Function>, but is given 0", f.Name)
	case f.Form == AnyOfAny:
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
