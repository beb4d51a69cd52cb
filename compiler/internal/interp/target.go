package interp

import (
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// truth is Match, No match, or Indeterminate with its cause.
type truth struct {
	matched bool
	failure xacml.Status
}

func (t truth) noMatch() bool { return !t.matched && t.failure.OK() }

// applies reports whether a node's target matches or fails. A failure is left pending.
func (d *decision) applies(node ir.Node) bool {
	t := d.target(node.Head().Target)
	if d.tracer != nil {
		d.tracer.Target(node, t.matched, t.failure)
	}
	if !t.failure.OK() {
		d.c.Fail(t.failure)
	}
	return !t.noMatch()
}

// target is Table 1 of each version.
func (d *decision) target(target ir.Target) truth {
	var failure xacml.Status
	matched := true
	for _, anyOf := range target.AnyOfs {
		t := d.anyOf(anyOf)
		if t.noMatch() && !target.Legacy {
			return truth{}
		}
		matched, failure = matched && t.matched, impl.Graver(failure, t.failure)
	}
	return truth{matched, failure}
}

// anyOf is Table 2.
func (d *decision) anyOf(anyOf ir.AnyOf) truth {
	var failure xacml.Status
	for _, allOf := range anyOf {
		t := d.allOf(allOf)
		if t.matched {
			return t
		}
		failure = impl.Graver(failure, t.failure)
	}
	return truth{failure: failure}
}

// allOf is Table 3.
func (d *decision) allOf(allOf ir.AllOf) truth {
	var failure xacml.Status
	for _, match := range allOf {
		bag := d.expr(match.Source)
		t := truth{failure: d.c.TakeFailure()}
		if t.failure.OK() {
			t = d.match(match, bag)
		}
		if d.tracer != nil {
			d.tracer.Match(match, bag, t.matched, t.failure)
		}
		if t.noMatch() {
			return t
		}
		failure = impl.Graver(failure, t.failure)
	}
	return truth{failure.OK(), failure}
}

// match is section 7.6.
func (d *decision) match(match *ir.Match, bag function.Datum) truth {
	literal, ok := match.Value.(*ir.Literal)
	if !ok {
		return truth{matched: d.in(bag, match.Value.(*ir.Set))}
	}
	var failure xacml.Status
	eval, base := d.matches[match], len(d.stack)
	d.stack = append(d.stack, xacml.One(literal.Value), function.Datum{})
	args := d.stack[base:]
	d.stack = d.stack[:base]
	for i := range bag.Len() {
		args[1] = xacml.One(bag.At(i))
		passed := impl.Sole(d.call(match.Func, eval, args)).Boolean()
		if d.c.Failed() {
			failure = impl.Graver(failure, d.c.TakeFailure())
		} else if passed {
			return truth{matched: true}
		}
	}
	return truth{failure: failure}
}
