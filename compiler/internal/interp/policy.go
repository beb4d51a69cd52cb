package interp

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// node evaluates a policy or a policy set, target first.
func (d *decision) node(p *ir.Policy) (outcome impl.Outcome) {
	d.enter(p)
	if d.applies(p) {
		outcome = d.policy(p)
	}
	return d.leave(p, outcome)
}

func (d *decision) enter(node ir.Node) {
	if d.tracer != nil {
		d.tracer.Enter(node)
	}
}

func (d *decision) leave(node ir.Node, outcome impl.Outcome) impl.Outcome {
	if d.tracer != nil {
		d.tracer.Leave(node, outcome)
	}
	return outcome
}

// policy evaluates a policy whose target matched or failed.
func (d *decision) policy(p *ir.Policy) impl.Outcome {
	prepared := d.policies[p]
	if !prepared.memoised {
		return d.body(p, prepared)
	}
	memo := memoOf(&d.memoised, p)
	if memo.Due(&d.c) {
		memo.Outcome = d.body(p, prepared)
	}
	return memo.Outcome
}

func memoOf[K comparable, M any](memos *map[K]*M, key K) *M {
	memo := (*memos)[key]
	if memo == nil {
		if *memos == nil {
			*memos = map[K]*M{}
		}
		memo = new(M)
		(*memos)[key] = memo
	}
	return memo
}

func (d *decision) body(p *ir.Policy, prepared *policy) impl.Outcome {
	frame := d.c.Enter(&prepared.Policy)
	if p.Legacy && frame.Undecided() {
		return d.c.LeaveUndecided(frame)
	}
	var outcome impl.Outcome
	switch p.Algorithm {
	case ir.HostAlgorithm:
		outcome = d.c.Combine(prepared.custom, func(i int) impl.Outcome { return d.child(p, prepared, i) })
	case ir.OnPermitApplySecond:
		outcome = impl.Conditional(len(p.Children), func(i int) impl.Outcome { return d.child(p, prepared, i) })
	case ir.OnlyOneApplicable:
		outcome = d.onlyOne(p, prepared)
	default:
		combiner := impl.Combiner{Algorithm: impl.Algorithm(p.Algorithm)}
		d.candidates(p, prepared, func(i int) bool { return combiner.Add(d.child(p, prepared, i)) })
		outcome = combiner.Outcome()
	}
	return d.c.Leave(frame, d.duties(&p.Header, &prepared.duties, outcome))
}

// candidates calls done for each child that may apply, in document order, until it returns true.
func (d *decision) candidates(p *ir.Policy, prepared *policy, done func(i int) bool) {
	if prepared.index == nil {
		for i := range p.Children {
			if done(i) {
				return
			}
		}
		return
	}
	var cursor impl.Cursor
	for cursor.Next(&d.c, prepared.index, d.probe) {
		if done(cursor.Row) {
			return
		}
	}
}

func (d *decision) onlyOne(p *ir.Policy, prepared *policy) impl.Outcome {
	var choice impl.Choice
	failed := false
	d.candidates(p, prepared, func(i int) bool {
		failed = d.applies(p.Children[i]) && choice.Spoiled(&d.c, 0, i)
		return failed
	})
	switch {
	case failed:
		return choice.Outcome()
	case !choice.Made:
		return impl.NotApplicable()
	}
	chosen := p.Children[choice.Row].(*ir.Policy)
	d.enter(chosen)
	return impl.First(d.leave(chosen, d.policy(chosen)))
}

func (d *decision) child(p *ir.Policy, prepared *policy, i int) impl.Outcome {
	if p.IsSet {
		return d.node(p.Children[i].(*ir.Policy))
	}
	r := p.Children[i].(*ir.Rule)
	d.enter(r)
	return d.leave(r, d.rule(r, &prepared.rules[i]))
}

func (d *decision) rule(r *ir.Rule, prepared *rule) impl.Outcome {
	if !d.applies(r) {
		return impl.NotApplicable()
	}
	if r.Condition != nil && !d.c.Failed() && !d.c.Holds(d.test(r.Condition)) {
		return impl.NotApplicable()
	}
	if r.Effect == xacml.Permit {
		return d.duties(&r.Header, &prepared.duties, d.c.Permit(&prepared.source))
	}
	return d.duties(&r.Header, &prepared.duties, d.c.Deny(&prepared.source))
}

func (d *decision) duties(node *ir.Header, constant *constantDuties, outcome impl.Outcome) impl.Outcome {
	effect := outcome.Decision()
	if len(node.Duties) == 0 || (effect != xacml.Permit && effect != xacml.Deny) {
		return outcome
	}
	if constant[effect] != nil {
		return d.c.With(outcome, constant[effect])
	}
	var list impl.DutyList
	for _, duty := range node.Duties {
		if duty.On != effect {
			continue
		}
		list.Start(duty.ID, duty.IsAdvice)
		for _, a := range duty.Assignments {
			if !d.c.Failed() {
				list.Assign(a.ID, a.Category, a.Issuer, d.expr(a.Value))
			}
		}
	}
	return d.c.Attach(outcome, &list)
}
