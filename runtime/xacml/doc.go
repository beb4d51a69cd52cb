// Package xacml holds what every engine shares: requests, results, typed values, the [PDP] interface and the options
// that connect an engine to its host.
//
//	request := new(xacml.Request).
//		Add(xacml.CategorySubject, "role", xacml.StringValue("editor")).
//		Add(xacml.CategoryAction, xacml.ActionID, xacml.StringValue("edit"))
//	allowed := engine.Evaluate(ctx, request).Decision == xacml.Permit
package xacml
