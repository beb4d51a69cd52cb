package pep

import (
	"errors"
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Every refusal is exactly one of these under [errors.Is].
var (
	// ErrDenied is a Deny or a NotApplicable: the policy was asked, and does not permit.
	ErrDenied = errors.New("access denied")
	// ErrFailed is any other refusal: an Indeterminate, an obligation of a Permit that is unknown
	// or was not fulfilled, a context that has ended, or a check that makes no sense.
	ErrFailed = errors.New("access check failed")
)

// Error is a refusal. Its text is for logs, not for clients.
type Error struct {
	Access Access
	// Result is the PDP's answer, with any advice. Its decision is Permit if an obligation failed.
	Result xacml.Result

	kind, cause error
}

func (e *Error) Error() string {
	text := fmt.Sprintf("%v: %q on %q", e.kind, e.Access.Action, e.Access.Resource)
	if e.cause != nil {
		text += ": " + e.cause.Error()
	}
	return text
}

// Is also finds the cause of a failure, such as [context.Canceled] or a handler's error. A cause
// that is itself a denial, from a handler or finder that made a check, does not make this one.
func (e *Error) Is(target error) bool {
	return target == e.kind || target != ErrDenied && errors.Is(e.cause, target)
}

// As finds the cause of a failure.
func (e *Error) As(target any) bool { return errors.As(e.cause, target) }

func (e *Error) denied() bool { return e != nil && errors.Is(e.kind, ErrDenied) }
