package interp

import (
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Targets are evaluated in three-valued logic, by the tables of the standard's section "Target
// evaluation". An AnyOf of (Indeterminate, Match) is Match, and an AllOf of the two is Indeterminate.

// matchResult is Match, No match, or Indeterminate with its cause.
type matchResult struct {
	matched bool
	failure xacml.Status
}

func (t matchResult) noMatch() bool { return !t.matched && t.failure.OK() }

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

// target is a conjunction. In 1.x and 2.0 Indeterminate outranks No match, and in 3.0 it does not.
func (d *decision) target(target ir.Target) matchResult {
	var failure xacml.Status
	matched := true
	for _, anyOf := range target.AnyOfs {
		t := d.anyOf(anyOf)
		if t.noMatch() && !target.Legacy {
			return matchResult{}
		}
		matched, failure = matched && t.matched, impl.Graver(failure, t.failure)
	}
	return matchResult{matched, failure}
}

// anyOf is a disjunction: Match outranks Indeterminate.
func (d *decision) anyOf(anyOf ir.AnyOf) matchResult {
	var failure xacml.Status
	for _, allOf := range anyOf {
		t := d.allOf(allOf)
		if t.matched {
			return t
		}
		failure = impl.Graver(failure, t.failure)
	}
	return matchResult{failure: failure}
}

// allOf is a conjunction: No match outranks Indeterminate.
func (d *decision) allOf(allOf ir.AllOf) matchResult {
	var failure xacml.Status
	for _, match := range allOf {
		bag := d.expr(match.Source)
		t := matchResult{failure: d.c.TakeFailure()}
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
	return matchResult{failure.OK(), failure}
}

// match applies the function to each value of the bag (3.0, section 7.6). One that passes outranks any that fails.
func (d *decision) match(match *ir.Match, bag function.Datum) matchResult {
	literal, ok := match.Value.(*ir.Literal)
	if !ok {
		return matchResult{matched: d.in(bag, match.Value.(*ir.Set))}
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
			return matchResult{matched: true}
		}
	}
	return matchResult{failure: failure}
}
