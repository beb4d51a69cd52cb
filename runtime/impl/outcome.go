package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// Outcome is the value of a rule, policy or policy set. Its zero value is NotApplicable.
// It has four words, so that it travels in registers.
type Outcome struct {
	verdict verdict
	by      *Source
	// status is the cause of an Indeterminate. In a Deny it is a fault without which the outcome
	// might have been another, as when deny-unless-permit passes over a finder that failed.
	status xacml.Status
	duties xacml.Duties
}

// verdict is a decision with the extended Indeterminate, as bits so that verdicts can be gathered.
type verdict uint8

const (
	permit verdict = 1 << iota
	deny
	indeterminateP // Indeterminate{P}
	indeterminateD // Indeterminate{D}

	effects         = permit | deny
	indeterminateDP = indeterminateP | indeterminateD // Indeterminate{DP}
)

// indeterminate turns Permit into Indeterminate{P}, and Deny into Indeterminate{D}.
func (v verdict) indeterminate() verdict { return v&indeterminateDP | v&effects<<2 }

// Source names a rule or a policy in a result.
type Source struct{ Policy, Rule string }

// NotApplicable returns the outcome of that name.
func NotApplicable() Outcome { return Outcome{} }

// Applies reports whether the outcome is anything but NotApplicable.
func (o Outcome) Applies() bool { return o.verdict != 0 }

// Take makes o the outcome of the next child under first-applicable, and reports whether it applies.
func (o *Outcome) Take(child Outcome) bool {
	*o = child
	return child.verdict != 0
}

// Decision returns the outcome without the extension of Indeterminate.
func (o Outcome) Decision() xacml.Decision { return decisions[o.verdict%16] }

var decisions = [16]xacml.Decision{0: xacml.NotApplicable, permit: xacml.Permit, deny: xacml.Deny}

// Status returns the cause of an Indeterminate.
func (o Outcome) Status() xacml.Status {
	if o.verdict == deny {
		return xacml.Status{}
	}
	return o.status
}

// String returns the decision, an Indeterminate with its extension.
func (o Outcome) String() string {
	switch o.verdict {
	case indeterminateP:
		return "Indeterminate{P}"
	case indeterminateD:
		return "Indeterminate{D}"
	case indeterminateDP:
		return "Indeterminate{DP}"
	}
	return o.Decision().String()
}

// Holds takes the value of a rule's condition and reports whether the rule applies: the
// condition is true or has failed.
func (c *Context) Holds(condition bool) bool { return condition || c.Failed() }

// Permit returns the outcome of a Permit rule that applies: Indeterminate{P} after a failure.
func (c *Context) Permit(rule *Source) Outcome {
	if c.flags&failed != 0 {
		c.flags &^= failed
		return Outcome{verdict: indeterminateP, by: rule, status: c.status}
	}
	return Outcome{verdict: permit, by: rule}
}

// Deny returns the outcome of a Deny rule that applies: Indeterminate{D} after a failure.
func (c *Context) Deny(rule *Source) Outcome {
	if c.flags&failed != 0 {
		c.flags &^= failed
		return Outcome{verdict: indeterminateD, by: rule, status: c.status}
	}
	return Outcome{verdict: deny, by: rule}
}
