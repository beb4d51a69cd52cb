package interp

import (
	"fmt"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

// Every expression evaluates to a bag, and a single value is a bag of one: integer-add(1, 2) gives {3}.
// A failure is not returned. It stays pending in the context until a match or a rule takes it.

// expr evaluates an expression. Nothing is evaluated while a failure is pending.
func (d *decision) expr(e ir.Expr) function.Datum {
	if d.c.Failed() {
		return function.Datum{}
	}
	value := d.evaluate(e)
	if d.tracer != nil {
		failure := d.c.TakeFailure()
		d.tracer.Expr(&d.c, e, value, failure)
		if !failure.OK() {
			d.c.Fail(failure)
		}
	}
	return value
}

func (d *decision) test(e ir.Expr) bool { return impl.Sole(d.expr(e)).Boolean() }

func boolean(b bool) function.Datum { return xacml.One(xacml.BooleanValue(b)) }

func (d *decision) evaluate(e ir.Expr) function.Datum {
	switch e := e.(type) {
	case *ir.Literal:
		return xacml.One(e.Value)
	case *ir.Designator:
		a := d.designators[e]
		if e.MustBePresent {
			return impl.Present(&d.c, d.attribute(a), &a.Attribute)
		}
		return d.attribute(a)
	case *ir.Apply:
		return d.apply(e)
	case *ir.Ref:
		memo := memoOf(&d.variables, e.Variable)
		if memo.Due(&d.c) {
			memo.Keep(&d.c, d.expr(e.Variable.Value))
		}
		return memo.Value(&d.c)
	case *ir.Quantified:
		return d.quantified(e)
	case *ir.IteratorRef:
		return xacml.One(d.iterators[e.Iterator])
	case *ir.Set:
		return xacml.BagFrom(&e.Values)
	case *ir.In:
		return boolean(d.in(d.expr(e.Value), e.Set))
	case *ir.Selector:
		return xpath.Select(&d.c, d.selectors[e])
	default:
		panic(fmt.Sprintf("interp: unknown expression %T", e))
	}
}

func (d *decision) in(bag function.Datum, set *ir.Set) bool {
	return impl.AnyOf(&d.c, bag, d.sets[set].has)
}

func (d *decision) attribute(a *attribute) function.Datum {
	bag := d.fromRequest(a)
	switch {
	case a.kind == xacml.KindCustom:
		return d.c.FindCustom(&a.Attribute, bag)
	case bag.Empty():
		return d.c.Find(&a.Attribute)
	}
	return bag
}

func (d *decision) fromRequest(a *attribute) function.Datum {
	g := &d.loaded[a.number]
	if !g.read {
		start := len(d.values)
		d.values = impl.AppendValues(d.values, d.c.Request(), &a.Attribute, a.kind)
		*g = loaded{values: d.values[start:], read: true}
		d.read = append(d.read, a.number)
	}
	return xacml.BagFrom(&g.values)
}

func (d *decision) probe(number, i int) impl.Probe {
	a := d.attributes[number]
	if d.fromRequest(a).Empty() && !d.c.Settled(&a.Attribute) {
		return impl.Unsettled()
	}
	return impl.ValueProbe(&d.c, d.attribute(a), i, impl.Identity)
}

func (d *decision) apply(e *ir.Apply) function.Datum {
	switch e.Func.Op {
	case ir.OpAnd, ir.OpOr, ir.OpNOf:
		return d.logic(e.Func.Op, len(e.Args), func(i int) xacml.Value { return impl.Sole(d.expr(e.Args[i])) })
	case ir.OpCachedBag:
		return d.cachedBag(e)
	}
	base := len(d.stack)
	for _, arg := range e.Args {
		value := d.expr(arg)
		d.stack = append(d.stack, value)
	}
	args := d.stack[base:]
	d.stack = d.stack[:base]
	switch {
	case d.c.Failed():
		return function.Datum{}
	case e.Func.Op.HigherOrder():
		return d.higherOrder(e, args)
	}
	return d.call(e.Func, d.calls[e], args)
}

// call applies a function that is not higher-order to evaluated arguments. Without eval, as
// for a constant that is being folded, it looks the function up.
func (d *decision) call(f *ir.Function, eval function.Eval, args []function.Datum) function.Datum {
	switch {
	case eval != nil:
		return eval(&d.c, args)
	case f.Op.Strict():
		return function.Of(f).Eval(&d.c, args)
	}
	return d.logic(f.Op, len(args), func(i int) xacml.Value { return impl.Sole(args[i]) })
}

// logic is and, or and n-of, which ask for their arguments one at a time.
func (d *decision) logic(form ir.Op, count int, argument func(i int) xacml.Value) function.Datum {
	if form == ir.OpNOf {
		return boolean(impl.NOf(&d.c, argument(0).Integer(), count-1, func(i int) bool { return argument(i + 1).Boolean() }))
	}
	decisive := form == ir.OpOr
	for i := 0; i < count && !d.c.Failed(); i++ {
		if argument(i).Boolean() == decisive {
			return boolean(decisive)
		}
	}
	return boolean(!decisive)
}

func (d *decision) cachedBag(e *ir.Apply) function.Datum {
	name := impl.Sole(d.expr(e.Args[0]))
	key := impl.Sole(d.expr(e.Args[1]))
	texts := impl.CachedBag(&d.c, d.sites[e], name, key, func() xacml.Bag[string] {
		return impl.Convert(d.expr(e.Args[2]), xacml.Value.String)
	})
	return impl.Convert(texts, xacml.StringValue)
}
