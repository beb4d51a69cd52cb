package interp

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// higherOrder applies e.Inner across the bags among args.
func (d *decision) higherOrder(e *ir.Apply, args []function.Datum) function.Datum {
	if intersects := analysis.Intersection(e); intersects != nil {
		return d.call(intersects, nil, args)
	}
	loops := analysis.Loops(e)
	tuple := slices.Clone(args)
	if e.Func.Op == ir.OpMap {
		return impl.Map(&d.c, args[loops[0].Arg], func(value xacml.Value) xacml.Value {
			tuple[loops[0].Arg] = xacml.One(value)
			return impl.Sole(d.call(e.Inner, d.calls[e], tuple))
		})
	}
	if len(loops) > 1 {
		sizes := make([]int, len(loops))
		for i, loop := range loops {
			sizes[i] = args[loop.Arg].Len()
		}
		if !d.c.Crossing(sizes...) {
			return function.Datum{}
		}
	}
	return boolean(d.quantify(e, loops, args, tuple))
}

func (d *decision) quantify(e *ir.Apply, loops []analysis.Loop, args, tuple []function.Datum) bool {
	if len(loops) == 0 {
		return impl.Sole(d.call(e.Inner, d.calls[e], tuple)).Boolean()
	}
	loop := loops[0]
	test := func(value xacml.Value) bool {
		tuple[loop.Arg] = xacml.One(value)
		return d.quantify(e, loops[1:], args, tuple)
	}
	if loop.All {
		return impl.AllOf(&d.c, args[loop.Arg], test)
	}
	return impl.AnyOf(&d.c, args[loop.Arg], test)
}
