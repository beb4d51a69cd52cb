package impl

import (
	"context"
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
	status  xacml.Status
	flags   flags
	store   storeState
	rare    *rareState
}

type flags uint8

const (
	failed flags = 1 << iota
	// faulted marks the pending failure as the host's, which no algorithm may turn into a Permit.
	faulted
)

// rareState is what most decisions never need.
type rareState struct {
	now       time.Time
	aborted   xacml.Status
	documents any
}

// Begin starts a decision. The request may be nil.
func (c *Context) Begin(ctx context.Context, env *Env, request *xacml.Request) {
	c.ctx, c.env, c.request = ctx, env, request
}

// Ctx returns the caller's context.
func (c *Context) Ctx() context.Context { return c.ctx }

// Request returns the request, or nil if the decision has only typed input.
func (c *Context) Request() *xacml.Request { return c.request }

// Location returns the time zone of values that have none.
func (c *Context) Location() *time.Location { return c.env.config.Location }

// Now returns the decision's one clock reading, in the default time zone.
func (c *Context) Now() time.Time {
	rare := c.rarely()
	if rare.now.IsZero() {
		rare.now = c.env.config.Now().In(c.Location())
	}
	return rare.now
}

// Documents returns a slot where package xpath keeps the content that it has parsed.
func (c *Context) Documents() *any { return &c.rarely().documents }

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
	status := c.status
	c.status = xacml.Status{}
	c.flags &^= failed | faulted
	return status
}

// fault fails because of the host: a finder, a function or a database.
func (c *Context) fault(err error) {
	if !c.Failed() {
		c.Fail(xacml.NewStatus(xacml.StatusProcessingError, err))
		c.flags |= faulted
	}
}

// abort makes the whole decision Indeterminate, whatever the algorithms above say.
func (c *Context) abort(err error) {
	c.fault(err)
	if rare := c.rarely(); rare.aborted.OK() {
		rare.aborted = xacml.NewStatus(xacml.StatusProcessingError, err)
	}
}

func (c *Context) rarely() *rareState {
	if c.rare == nil {
		c.rare = new(rareState)
	}
	return c.rare
}
