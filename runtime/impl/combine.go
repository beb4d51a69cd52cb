package impl

import (
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// First returns what first-applicable and only-one-applicable make of the child that applies.
// They do not track the extended Indeterminate, so any becomes {DP} (C.1 of XACML 3.0).
func First(o Outcome) Outcome {
	if o.verdict&indeterminateDP != 0 {
		o.verdict = indeterminateDP
	}
	return o
}

// Combiner combines the outcomes of children, given one at a time in document order, under any
// built-in algorithm but only-one-applicable and on-permit-apply-second.
type Combiner struct {
	Algorithm Algorithm
	seen      verdict
	// effect is the outcome that ended the combination, or else those with the other effect, joined.
	effect  Outcome
	failure Outcome
}

// shortCircuits lists, for each algorithm, the verdicts that end the combination.
var shortCircuits = [algorithmCount]verdict{
	DenyOverrides:               deny,
	PermitOverrides:             permit,
	DenyUnlessPermit:            permit,
	PermitUnlessDeny:            deny,
	FirstApplicable:             effects | indeterminateDP,
	LegacyRuleDenyOverrides:     deny,
	LegacyRulePermitOverrides:   permit,
	LegacyPolicyDenyOverrides:   deny | indeterminateDP,
	LegacyPolicyPermitOverrides: permit,
}

// overridingEffect lists, for each algorithm that never ends early, the effect that overrides the other.
var overridingEffect = [algorithmCount]verdict{CombinedDenyOverrides: deny, CombinedPermitOverrides: permit}

// Add takes the outcome of the next child and reports whether the combination is over.
func (m *Combiner) Add(o Outcome) bool { return o.verdict != 0 && m.add(o) }

func (m *Combiner) add(o Outcome) bool {
	if o.verdict&shortCircuits[m.Algorithm] != 0 {
		m.seen, m.effect = o.verdict, o
		return true
	}
	m.seen |= o.verdict
	switch {
	case o.verdict&indeterminateDP != 0:
		if m.Algorithm == PermitUnlessDeny && o.verdict&indeterminateD == 0 {
			break
		}
		if Graver(m.failure.status, o.status) != m.failure.status {
			m.failure = o
		}
	case m.effect.verdict == 0:
		m.effect = o
	case m.effect.verdict != o.verdict:
		if o.verdict == overridingEffect[m.Algorithm] {
			m.effect = o
		}
	default:
		m.effect.status = Graver(m.effect.status, o.status)
		if m.effect.duties = m.effect.duties.Join(o.duties); m.effect.duties.Len() > maxDuties {
			m.Algorithm = FirstApplicable
			return m.add(Outcome{verdict: indeterminateDP, status: tooManyDuties})
		}
	}
	return false
}

// maxDuties bounds the obligations and advice that children may add up to. Policy sets that each
// refer twice to the next would otherwise double them at every level.
const maxDuties = 1 << 20

var tooManyDuties = faultStatus(fmt.Errorf("the decision has more than %d obligations and pieces of advice", maxDuties))

// Outcome returns the combination of the outcomes that were added.
func (m *Combiner) Outcome() Outcome {
	if m.seen&indeterminateDP == 0 && m.seen != 0 {
		return m.effect
	}
	return m.resolve().withFault(m.failure.status)
}

// withFault records in a Deny that a child had a fault. An enclosing algorithm can then tell that the Deny might
// have been a Permit.
func (o Outcome) withFault(failure xacml.Status) Outcome {
	if o.verdict == deny && isFault(failure) {
		o.status = Graver(o.status, failure)
	}
	return o
}

// resolve combines when no child had an effect, or some child was Indeterminate.
func (m *Combiner) resolve() Outcome {
	if m.effect.verdict&overridingEffect[m.Algorithm] != 0 {
		return m.effect
	}
	switch m.Algorithm {
	case DenyUnlessPermit:
		return m.effectOr(deny)
	case PermitUnlessDeny:
		if isFault(m.failure.status) {
			return m.failed(indeterminateDP)
		}
		return m.effectOr(permit)
	case FirstApplicable:
		return First(m.effect)
	case DenyOverrides, CombinedDenyOverrides:
		return m.overrides(indeterminateD)
	case PermitOverrides, CombinedPermitOverrides:
		return m.overrides(indeterminateP)
	case LegacyRuleDenyOverrides:
		return First(m.overrides(indeterminateD))
	case LegacyRulePermitOverrides:
		return First(m.overrides(indeterminateP))
	case LegacyPolicyDenyOverrides:
		if m.seen != 0 {
			return Outcome{verdict: deny}.withFault(m.effect.status)
		}
	case LegacyPolicyPermitOverrides:
		return First(m.overrides(0))
	}
	return Outcome{}
}

// overrides resolves an algorithm in which the given Indeterminate outranks the other effect.
func (m *Combiner) overrides(strong verdict) Outcome {
	if m.seen&strong == 0 && m.effect.verdict != 0 {
		return m.effect
	}
	return m.failed(m.seen.indeterminate())
}

func (m *Combiner) failed(v verdict) Outcome {
	return Outcome{verdict: v, by: m.failure.by, status: m.failure.status}
}

func (m *Combiner) effectOr(v verdict) Outcome {
	if m.effect.verdict != 0 {
		return m.effect
	}
	return Outcome{verdict: v}
}

var needsTwoOrThree = processingError("on-permit-apply-second needs two or three children")

// Conditional is on-permit-apply-second over count children: the second decides if the first
// permits, and otherwise the third, if there is one. It evaluates no other child.
func Conditional(count int, child func(i int) Outcome) Outcome {
	if count != 2 && count != 3 {
		return Outcome{verdict: indeterminateDP, status: needsTwoOrThree}
	}
	condition := child(0)
	var chosen Outcome
	switch {
	case condition.verdict == permit:
		chosen = child(1)
	case condition.verdict&indeterminateP != 0 || isFault(condition.status):
		// A fault must not choose the third child, which may permit what the second denies.
		return Outcome{verdict: indeterminateDP, by: condition.by, status: condition.status}
	case count == 3:
		chosen = child(2)
	}
	if chosen.verdict&effects&condition.verdict != 0 {
		if chosen.duties = condition.duties.Join(chosen.duties); chosen.duties.Len() > maxDuties {
			return Outcome{verdict: indeterminateDP, status: tooManyDuties}
		}
	}
	return chosen
}

// Choice finds the one child whose target matches, for only-one-applicable.
type Choice struct {
	// Kind and Row identify the chosen child, if Made is set.
	Kind, Row int
	Made      bool
	failure   xacml.Status
}

var severalApply = processingError("more than one policy applies under only-one-applicable")

// Spoiled takes a child whose target matched or failed. It reports whether the combination is now Indeterminate,
// because the target failed or an earlier child matched too.
func (ch *Choice) Spoiled(c *Context, kind, row int) bool {
	ch.failure = c.TakeFailure()
	if ch.failure.OK() && ch.Made {
		ch.failure = severalApply
	}
	ch.Kind, ch.Row, ch.Made = kind, row, true
	return !ch.failure.OK()
}

// Outcome returns the Indeterminate, once Spoiled has reported true.
func (ch *Choice) Outcome() Outcome { return Outcome{verdict: indeterminateDP, status: ch.failure} }
