package opt

import (
	"fmt"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
)

// Passes never change their input. Each copies the tree through a rewriter, whose hooks replace parts:
//
//	p.Root = (&rewriter{after: simplify}).run(p.Root)

// rewriter copies a tree from the leaves up. Policies and variables that were shared stay shared.
// Any hook may be nil.
type rewriter struct {
	// before may return the replacement of an expression, whose operands are then left alone.
	before func(ir.Expr) ir.Expr
	// after gets an expression whose operands are rewritten, and the one that it came from.
	after func(e, original ir.Expr) ir.Expr
	// target returns the replacement of a target. It must not change its argument.
	target func(ir.Target) ir.Target
	// finish may change a policy's copy, once all below it is rewritten.
	finish func(*ir.Policy)

	policies  map[*ir.Policy]*ir.Policy
	variables map[*ir.Variable]*ir.Variable
}

func (r *rewriter) run(root *ir.Policy) *ir.Policy {
	r.policies, r.variables = map[*ir.Policy]*ir.Policy{}, map[*ir.Variable]*ir.Variable{}
	return r.policy(root)
}

func (r *rewriter) policy(from *ir.Policy) *ir.Policy {
	if done := r.policies[from]; done != nil {
		return done
	}
	to := *from
	to.Header = r.header(from.Header)
	// From here on a variable lives only through its references.
	to.Variables = nil
	to.Children = make([]ir.Node, len(from.Children))
	for i, child := range from.Children {
		switch child := child.(type) {
		case *ir.Policy:
			to.Children[i] = r.policy(child)
		case *ir.Rule:
			to.Children[i] = r.rule(child)
		}
	}
	if r.finish != nil {
		r.finish(&to)
	}
	r.policies[from] = &to
	return &to
}

func (r *rewriter) rule(from *ir.Rule) *ir.Rule {
	to := *from
	to.Header = r.header(from.Header)
	if from.Condition != nil {
		if to.Condition = r.expr(from.Condition); analysis.IsBoolean(to.Condition, true) {
			to.Condition = nil
		}
	}
	return &to
}

func (r *rewriter) header(h ir.Header) ir.Header {
	if r.target != nil {
		h.Target = r.target(h.Target)
	}
	h.Duties = slices.Clone(h.Duties)
	for i, from := range h.Duties {
		duty := *from
		duty.Assignments = slices.Clone(from.Assignments)
		for j, from := range duty.Assignments {
			assignment := *from
			assignment.Value = r.expr(from.Value)
			duty.Assignments[j] = &assignment
		}
		h.Duties[i] = &duty
	}
	return h
}

func (r *rewriter) expr(original ir.Expr) ir.Expr {
	if r.before == nil && r.after == nil {
		return original
	}
	if r.before != nil {
		if replacement := r.before(original); replacement != nil {
			return replacement
		}
	}
	e := r.operands(original)
	if r.after != nil {
		return r.after(e, original)
	}
	return e
}

// operands returns e with what is below it rewritten.
func (r *rewriter) operands(e ir.Expr) ir.Expr {
	switch e := e.(type) {
	case *ir.Apply:
		call := *e
		call.Args = make([]ir.Expr, len(e.Args))
		for i, arg := range e.Args {
			call.Args[i] = r.expr(arg)
		}
		return &call
	case *ir.In:
		return &ir.In{At: e.At, Value: r.expr(e.Value), Set: e.Set}
	case *ir.Quantified:
		loop := *e
		loop.Domain, loop.Body = r.expr(e.Domain), r.expr(e.Body)
		return &loop
	case *ir.Ref:
		variable := r.variables[e.Variable]
		if variable == nil {
			variable = &ir.Variable{Pos: e.Variable.Pos, ID: e.Variable.ID, Value: r.expr(e.Variable.Value)}
			r.variables[e.Variable] = variable
		}
		return &ir.Ref{At: e.At, Variable: variable, Result: e.Result}
	case *ir.Literal, *ir.Set, *ir.Designator, *ir.Selector, *ir.IteratorRef:
		return e
	default:
		panic(fmt.Sprintf("opt: unknown expression %T", e))
	}
}
