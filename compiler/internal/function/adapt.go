package function

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Each adapter makes a table entry of a typed Go function. Those whose names end in C are for
// functions that take the context, and these are fallible until marked otherwise.

func entry(function any, result ir.Type, params []ir.Type, eval Eval) *Definition {
	return &Definition{Function: ir.Function{Params: params, Result: result}, Eval: eval, Go: Go{Func: funcSymbol(function)}}
}

func entryC(function any, result ir.Type, params []ir.Type, eval Eval) *Definition {
	f := entry(function, result, params, eval)
	f.Go.Context, f.Fallible = true, true
	return f
}

func unary[A, R any](f func(A) R, a native[A], r native[R]) *Definition {
	return entry(f, r.single(), []ir.Type{a.single()}, func(_ *impl.Context, args []Datum) Datum {
		return r.box(f(a.unbox(args[0])))
	})
}

func unaryC[A, R any](f func(*impl.Context, A) R, a native[A], r native[R]) *Definition {
	return entryC(f, r.single(), []ir.Type{a.single()}, func(c *impl.Context, args []Datum) Datum {
		return r.box(f(c, a.unbox(args[0])))
	})
}

func binary[A, B, R any](f func(A, B) R, a native[A], b native[B], r native[R]) *Definition {
	return entry(f, r.single(), []ir.Type{a.single(), b.single()}, func(_ *impl.Context, args []Datum) Datum {
		return r.box(f(a.unbox(args[0]), b.unbox(args[1])))
	})
}

func binaryC[A, B, R any](f func(*impl.Context, A, B) R, a native[A], b native[B], r native[R]) *Definition {
	return entryC(f, r.single(), []ir.Type{a.single(), b.single()}, func(c *impl.Context, args []Datum) Datum {
		return r.box(f(c, a.unbox(args[0]), b.unbox(args[1])))
	})
}

// ternaryC is for a function whose last two arguments have one type.
func ternaryC[A, B, R any](f func(*impl.Context, A, B, B) R, a native[A], b native[B], r native[R]) *Definition {
	return entryC(f, r.single(), []ir.Type{a.single(), b.single(), b.single()}, func(c *impl.Context, args []Datum) Datum {
		return r.box(f(c, a.unbox(args[0]), b.unbox(args[1]), b.unbox(args[2])))
	})
}

// nAry is for a function of two or more arguments.
func nAry[T any](f func(T, T, ...T) T, t native[T]) *Definition {
	return entry(f, t.single(), []ir.Type{t.single(), t.single(), t.single()}, func(_ *impl.Context, args []Datum) Datum {
		return t.box(f(t.unbox(args[0]), t.unbox(args[1]), t.unboxAll(args[2:])...))
	}).variadic()
}

// nAryC is for a function of two or more arguments whose result has the type of the first.
func nAryC[T any](f func(*impl.Context, T, T, ...T) T, first, rest native[T]) *Definition {
	params := []ir.Type{first.single(), rest.single(), rest.single()}
	return entryC(f, first.single(), params, func(c *impl.Context, args []Datum) Datum {
		return first.box(f(c, first.unbox(args[0]), rest.unbox(args[1]), rest.unboxAll(args[2:])...))
	}).variadic()
}

// comparison is for a predicate that means the same as a Go operator, if one is given.
func comparison[T any](f func(T, T) bool, t native[T], operator string) *Definition {
	entry := binary(f, t, t, booleanType)
	entry.Go.Operator = operator
	return entry
}

// comparisonC is for a predicate that needs the context only for its time zone.
func comparisonC[T any](f func(*impl.Context, T, T) bool, t native[T]) *Definition {
	return binaryC(f, t, t, booleanType).infallible()
}

// regexpMatch is for a function that has a second form for a pattern compiled ahead.
func regexpMatch[T any](
	f func(*impl.Context, string, T) bool, prepared func(*impl.Context, *impl.Regexp, T) bool, t native[T],
) *Definition {
	entry := binaryC(f, stringType, t, booleanType)
	entry.Prepare = &Preparation{
		GoType: typeSymbol[impl.Regexp](),
		GoFunc: funcSymbol(prepared),
		Bind: func(constant xacml.Value, _ int) (Eval, error) {
			pattern := &impl.Regexp{Text: constant.Text()}
			if err := pattern.Compile(); err != nil {
				return nil, err
			}
			return func(c *impl.Context, args []Datum) Datum {
				return booleanType.box(prepared(c, pattern, t.unbox(args[1])))
			}, nil
		},
	}
	return entry
}

func (f *Definition) variadic() *Definition {
	f.Variadic = true
	return f
}

func (f *Definition) infallible() *Definition {
	f.Fallible = false
	return f
}
