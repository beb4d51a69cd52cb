// Package testpdp has PDPs that need no policy, for the tests of what calls a PDP.
//
//	codec.Respond(ctx, testpdp.Always(xacml.Result{Decision: xacml.Deny}), request)
package testpdp

import (
	"context"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Func is a PDP that calls the function.
type Func func(context.Context, *xacml.Request) xacml.Result

// Evaluate implements [xacml.PDP].
func (f Func) Evaluate(ctx context.Context, request *xacml.Request) xacml.Result {
	return f(ctx, request)
}

// Always returns a PDP with one answer.
func Always(result xacml.Result) xacml.PDP {
	return Func(func(context.Context, *xacml.Request) xacml.Result { return result })
}
