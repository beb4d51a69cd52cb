package impl

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Context is the state of one decision. It lives on the caller's stack, so it must never be
// stored, nor passed through an interface or a function value on the path of generated code.
//
// An expression that fails records the failure here and returns any value. The first failure
// stands until the enclosing match, rule or policy takes it.
type Context struct {
	env     *Env
	ctx     context.Context
	request *xacml.Request
	flags   flags
	// iterations counts the values that quantified expressions have been evaluated for.
	iterations uint32
	// status is the pending failure. It means nothing unless the failed flag is set.
	status         xacml.Status
	targetFailures targetFailures
	store          storeState
	scratch        *scratch
	cold           *coldState
}

type flags uint8

const (
	failed flags = 1 << iota
	// matchFailed is set while a target that is being matched has met an Indeterminate.
	matchFailed
	// hasFinders is set if the engine has attribute finders.
	hasFinders
	// listPolicies is set if the request asks for the applicable policies.
	listPolicies
	// strict is set if near misses of attributes are refused.
	strict
)

// coldState is the state that most decisions never need. It is allocated on first use, which keeps Context small.
type coldState struct {
	now time.Time
	// refusal is why the request is not decided at all, and aborted why the decision is given up.
	refusal       xacml.Status
	aborted       xacml.Status
	documents     any
	finderResults map[xacml.AttributeName]finderResult
	memos         map[int]any
	applicable    []xacml.PolicyRef
	listed        map[xacml.PolicyRef]bool
}

// Begin starts a decision. The request may be nil.
func (c *Context) Begin(ctx context.Context, env *Env, request *xacml.Request) {
	c.ctx, c.env, c.request, c.flags = ctx, env, request, env.flags
	c.store.begin(&env.store)
	if request == nil {
		return
	}
	if request.ReturnPolicyIDList {
		c.flags |= listPolicies
	}
	if c.flags&strict != 0 || request.StrictAttributes {
		c.refuseNearMisses()
	}
}

// End finishes a decision with the outcome of the root policy. The result must be zero. It is filled
// in place, since copying it costs as much as a rule does.
func (c *Context) End(result *xacml.Result, o Outcome) {
	result.Decision, result.Status, result.Duties = o.Decision(), o.Status(), o.duties
	if o.by != nil {
		result.PolicyID, result.RuleID = o.by.Policy, o.by.Rule
	}
	if cold := c.cold; cold != nil {
		result.Applicable = cold.applicable
		if !cold.aborted.OK() {
			result.Decision, result.Status, result.Duties = xacml.Indeterminate, cold.aborted, xacml.Duties{}
		}
		if !cold.refusal.OK() {
			*result = xacml.Result{Status: cold.refusal}
		}
	}
	c.store.end()
	if c.scratch != nil {
		c.scratch.release()
	}
}

// NoInput is the result for a nil request or input.
func NoInput() xacml.Result {
	return xacml.Result{Status: xacml.NewStatus(xacml.StatusSyntaxError, errors.New("the request is nil"))}
}

// Ctx returns the caller's context.
func (c *Context) Ctx() context.Context {
	if c.ctx == nil {
		return context.Background()
	}
	return c.ctx
}

// Request returns the request, or nil if the decision has only typed input.
func (c *Context) Request() *xacml.Request { return c.request }

// SetRequest gives a decision on typed input the request that finders and selectors read.
func (c *Context) SetRequest(request *xacml.Request) { c.request = request }

// location returns the time zone of values that have none.
func (c *Context) location() *time.Location { return c.env.config.Location }

// Now returns the decision's one clock reading, in the default time zone.
func (c *Context) Now() time.Time {
	cold := c.ensureCold()
	if cold.now.IsZero() {
		cold.now = c.env.config.Now().In(c.location())
	}
	return cold.now
}

// Documents returns a slot where package xpath keeps the content that it has parsed.
func (c *Context) Documents() *any { return &c.ensureCold().documents }

// Failed reports whether the current expression has failed.
func (c *Context) Failed() bool { return c.flags&failed != 0 }

// Fail makes the current expression Indeterminate, unless it has failed already.
func (c *Context) Fail(status xacml.Status) {
	if !c.Failed() {
		c.status = status
		c.flags |= failed
	}
}

// Failf fails with the given status code and message.
func (c *Context) Failf(code, format string, args ...any) {
	if !c.Failed() {
		c.Fail(xacml.NewStatus(code, fmt.Errorf(format, args...)))
	}
}

// TakeFailure returns the pending failure, which is OK if there is none, and clears it.
func (c *Context) TakeFailure() xacml.Status {
	if !c.Failed() {
		return xacml.Status{}
	}
	c.flags &^= failed
	return c.status
}

func (c *Context) ensureCold() *coldState {
	if c.cold == nil {
		c.cold = new(coldState)
	}
	return c.cold
}
