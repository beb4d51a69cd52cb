package function

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The functions on bags are generic, so the interpreter applies them to Values as they are.

func (t *table) addBags(typeName, dataType string, versions ...string) {
	one, bag := Type{DataType: dataType}, Type{DataType: dataType, Bag: true}
	add := func(suffix string, f *Function) { t.add(typeName+suffix, f, versions...) }

	only := impl.OneAndOnly[xacml.Value]
	add("-one-and-only", entryC(only, one, []Type{bag}, func(c *impl.Context, args []Datum) Datum {
		return xacml.One(only(c, args[0]))
	}))
	size := impl.BagSize[xacml.Value]
	add("-bag-size", entry(size, integerType.single(), []Type{bag}, func(_ *impl.Context, args []Datum) Datum {
		return integerType.put(size(args[0]))
	}))
	add("-bag", bagOf(one, bag))

	equal := t.equality[xacml.KindOf(dataType)]
	if equal == nil {
		return
	}
	add("-is-in", isIn(one, bag, equal.Go.Operator == "=="))
	add("-at-least-one-member-of", setPredicate(impl.AtLeastOneMemberOf[xacml.Value], bag))
	add("-subset", setPredicate(impl.Subset[xacml.Value], bag))
	add("-set-equals", setPredicate(impl.SetEquals[xacml.Value], bag))
	intersection := impl.Intersection[xacml.Value]
	add("-intersection", entryC(intersection, bag, []Type{bag, bag}, func(c *impl.Context, args []Datum) Datum {
		return intersection(c, args[0], args[1])
	}).infallible())
	union := impl.Union[xacml.Value]
	add("-union", entryC(union, bag, []Type{bag, bag, bag}, func(c *impl.Context, args []Datum) Datum {
		return union(c, args[0], args[1], args[2:]...)
	}).infallible().variadic())
}

func bagOf(one, bag Type) *Function {
	gather := xacml.BagOf[xacml.Value]
	f := entry(gather, bag, []Type{one}, func(_ *impl.Context, args []Datum) Datum {
		values := make([]xacml.Value, len(args))
		for i, arg := range args {
			values[i] = valueOf(arg)
		}
		return gather(values...)
	}).variadic()
	f.Go.TypeArg = true
	return f
}

func isIn(one, bag Type, goEquality bool) *Function {
	if goEquality {
		f := impl.IsIn[xacml.Value]
		return entry(f, booleanType.single(), []Type{one, bag}, func(_ *impl.Context, args []Datum) Datum {
			return booleanType.put(f(valueOf(args[0]), args[1]))
		})
	}
	f := impl.EqualIsIn[xacml.Value]
	return entryC(f, booleanType.single(), []Type{one, bag}, func(c *impl.Context, args []Datum) Datum {
		return booleanType.put(f(c, valueOf(args[0]), args[1]))
	}).infallible()
}

func setPredicate(f func(c *impl.Context, a, b Datum) bool, bag Type) *Function {
	return entryC(f, booleanType.single(), []Type{bag, bag}, func(c *impl.Context, args []Datum) Datum {
		return booleanType.put(f(c, args[0], args[1]))
	}).infallible()
}
