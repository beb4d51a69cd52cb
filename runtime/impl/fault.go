package impl

import (
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// faultError marks a failure of the host or a limit of the engine, as opposed to one that the
// standard defines. The policy's author cannot have meant it, so no algorithm turns it into a Permit.
type faultError struct{ error }

func (e faultError) Unwrap() error { return e.error }

func faultStatus(err error) xacml.Status {
	return xacml.NewStatus(xacml.StatusProcessingError, faultError{err})
}

func isFault(status xacml.Status) bool {
	_, ok := status.Err().(faultError) //nolint:errorlint // Only faultStatus makes one, and outermost.
	return ok
}

// Graver returns the more severe of two failures, either of which may be OK: the first, unless only the second is a
// fault.
func Graver(first, second xacml.Status) xacml.Status {
	if first.OK() || (isFault(second) && !isFault(first)) {
		return second
	}
	return first
}

// Exceed fails because a limit of the engine was passed.
func (c *Context) Exceed(format string, args ...any) {
	if !c.Failed() {
		c.fault(fmt.Errorf(format, args...))
	}
}

// fault fails because of the host: a finder, a function or a database.
func (c *Context) fault(err error) {
	if !c.Failed() {
		c.Fail(faultStatus(err))
	}
}

// abort makes the whole decision Indeterminate, whatever the algorithms above say.
func (c *Context) abort(err error) {
	c.fault(err)
	if cold := c.ensureCold(); cold.aborted.OK() {
		cold.aborted = faultStatus(err)
	}
}
