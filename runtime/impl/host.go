package impl

import (
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// EnterHost reports whether the host's code may be called. After a failure it may not, since the
// arguments mean nothing.
func (c *Context) EnterHost() bool {
	if !c.Failed() {
		c.checkDeadline()
	}
	return !c.Failed()
}

// LeaveHost takes the error of a call to the host's code.
func (c *Context) LeaveHost(name string, err error) {
	c.checkDeadline()
	if err != nil {
		c.fault(fmt.Errorf("%s: %w", name, err))
	}
}

// RecoverHost, when deferred, turns a panic of the host's code into a failure.
func (c *Context) RecoverHost(name string) {
	if r := recover(); r != nil {
		c.fault(fmt.Errorf("%s panicked: %v", name, r))
	}
}

func (c *Context) checkDeadline() {
	if err := c.ctx.Err(); err != nil {
		c.abort(err)
	}
}

// CallHost calls the function that the options registered under id.
func (c *Context) CallHost(id string, args ...xacml.Bag[xacml.Value]) xacml.Bag[xacml.Value] {
	c.fault(fmt.Errorf("no function is registered as %s", id))
	return xacml.Bag[xacml.Value]{}
}
