package xacml

import (
	"context"
	"strconv"
)

// PDP decides requests. Generated engines and the interpreter implement it, and are safe for
// concurrent use.
type PDP interface {
	Evaluate(ctx context.Context, request *Request) Result
}

// Decision is the answer to a request. Its zero value is Indeterminate.
type Decision uint8

// The four decisions. Only Permit allows anything.
const (
	Indeterminate Decision = iota
	Permit
	Deny
	NotApplicable
)

// String returns the decision as the standard spells it.
func (d Decision) String() string {
	switch d {
	case Indeterminate:
		return "Indeterminate"
	case Permit:
		return "Permit"
	case Deny:
		return "Deny"
	case NotApplicable:
		return "NotApplicable"
	}
	return "Decision(" + strconv.Itoa(int(d)) + ")"
}

// Result is a decision and what goes with it. Nothing reachable from it can change an engine
// or another result.
type Result struct {
	Decision Decision
	// Status says why the decision is Indeterminate, and is OK otherwise.
	Status Status
	// Duties holds the obligations and advice of a Permit or a Deny.
	Duties Duties
	// PolicyID and RuleID name the rule that decided or failed, and its policy. RuleID is empty
	// when a policy or policy set did so itself, as deny-unless-permit can. Both are empty
	// for NotApplicable.
	PolicyID, RuleID string
	// Applicable lists the policies and policy sets that were evaluated to anything but
	// NotApplicable, if the request set ReturnPolicyIDList.
	Applicable []PolicyRef
}

// Obligations returns a copy of what the caller must do to enforce the decision.
func (r Result) Obligations() []Duty { return r.Duties.Obligations() }

// Advice returns a copy of what the caller may do or ignore.
func (r Result) Advice() []Duty { return r.Duties.Advice() }

// PolicyRef names a policy or a policy set.
type PolicyRef struct {
	ID, Version string
	IsSet       bool
}
