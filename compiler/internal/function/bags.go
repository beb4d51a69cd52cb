package function

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The functions on bags are generic, so the interpreter applies them to Values as they are.

func (t *table) addBags(typeName, dataType string, versions ...string) {
	one, bag := ir.Type{DataType: dataType}, ir.Type{DataType: dataType, Bag: true}
	add := func(suffix string, op ir.Op, f *Definition) { t.add(typeName+suffix, op, f, versions...) }

	only := impl.OneAndOnly[xacml.Value]
	add("-one-and-only", ir.OpOneAndOnly, entryC(only, one, []ir.Type{bag}, func(c *impl.Context, args []Datum) Datum {
		return xacml.One(only(c, args[0]))
	}))
	size := impl.BagSize[xacml.Value]
	add("-bag-size", ir.OpBagSize, entry(size, integerType.single(), []ir.Type{bag}, func(_ *impl.Context, args []Datum) Datum {
		return integerType.box(size(args[0]))
	}))
	add("-bag", ir.OpBag, bagOf(one, bag))

	equal := t.byOp[typedOp{ir.OpEqual, dataType}]
	if equal == nil {
		return
	}
	add("-is-in", ir.OpIsIn, isIn(one, bag, equal.Go.Operator == "=="))
	add("-at-least-one-member-of", ir.OpAtLeastOneMemberOf, setPredicate(impl.AtLeastOneMemberOf[xacml.Value], bag))
	add("-subset", ir.OpSubset, setPredicate(impl.Subset[xacml.Value], bag))
	add("-set-equals", ir.OpSetEquals, setPredicate(impl.SetEquals[xacml.Value], bag))
	intersection := impl.Intersection[xacml.Value]
	add("-intersection", ir.OpIntersection, entryC(intersection, bag, []ir.Type{bag, bag}, func(c *impl.Context, args []Datum) Datum {
		return intersection(c, args[0], args[1])
	}).infallible())
	union := impl.Union[xacml.Value]
	add("-union", ir.OpUnion, entryC(union, bag, []ir.Type{bag, bag, bag}, func(c *impl.Context, args []Datum) Datum {
		return union(c, args[0], args[1], args[2:]...)
	}).infallible().variadic())
}

func bagOf(one, bag ir.Type) *Definition {
	gather := xacml.BagOf[xacml.Value]
	f := entry(gather, bag, []ir.Type{one}, func(_ *impl.Context, args []Datum) Datum {
		values := make([]xacml.Value, len(args))
		for i, arg := range args {
			values[i] = impl.Sole(arg)
		}
		return gather(values...)
	}).variadic()
	f.Go.TypeArg = true
	return f
}

func isIn(one, bag ir.Type, goEquality bool) *Definition {
	if goEquality {
		f := impl.IsIn[xacml.Value]
		return entry(f, booleanType.single(), []ir.Type{one, bag}, func(_ *impl.Context, args []Datum) Datum {
			return booleanType.box(f(impl.Sole(args[0]), args[1]))
		})
	}
	f := impl.EqualIsIn[xacml.Value]
	return entryC(f, booleanType.single(), []ir.Type{one, bag}, func(c *impl.Context, args []Datum) Datum {
		return booleanType.box(f(c, impl.Sole(args[0]), args[1]))
	}).infallible()
}

func setPredicate(f func(c *impl.Context, a, b Datum) bool, bag ir.Type) *Definition {
	return entryC(f, booleanType.single(), []ir.Type{bag, bag}, func(c *impl.Context, args []Datum) Datum {
		return booleanType.box(f(c, args[0], args[1]))
	}).infallible()
}
