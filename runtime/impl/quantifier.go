package impl

// The quantified expressions of the Related and Nested Entities profile evaluate a body once for each
// value of a bag. Unlike any-of and all-of, ForAny and ForAll go on past a failure: a later value may
// still settle them.

import "github.com/xacmlc/xacmlc/runtime/xacml"

// maxIterations bounds how often one decision evaluates the bodies of quantified expressions.
const maxIterations = 10_000_000

// iterate counts one evaluation of a body, and reports whether it may go ahead.
func (c *Context) iterate() bool {
	const betweenDeadlineChecks = 64
	if c.iterations >= maxIterations {
		c.Exceed("quantified expressions would be evaluated for more than %d values", maxIterations)
	} else if c.iterations++; c.iterations%betweenDeadlineChecks == 0 {
		c.checkDeadline()
	}
	return !c.Failed()
}

// ForAny is true if the body is true for a value, and otherwise fails if the body fails for one.
func ForAny[T any](c *Context, domain xacml.Bag[T], body func(T) bool) bool {
	return existsWith(c, domain, body, true)
}

// ForAll is false if the body is false for a value, and otherwise fails if the body fails for one.
func ForAll[T any](c *Context, domain xacml.Bag[T], body func(T) bool) bool {
	return !existsWith(c, domain, body, false)
}

// existsWith reports whether the body gives the wanted result for some value.
func existsWith[T any](c *Context, domain xacml.Bag[T], body func(T) bool, wanted bool) bool {
	var failure xacml.Status
	for i := 0; i < domain.Len() && c.iterate(); i++ {
		if body(domain.At(i)) == wanted && !c.Failed() {
			return true
		}
		failure = Graver(failure, c.TakeFailure())
	}
	if !failure.OK() {
		c.Fail(failure)
	}
	return false
}

// MapEach is the Map expression: the bag of the body's values. It stops at the first failure.
func MapEach[T, R any](c *Context, domain xacml.Bag[T], body func(T) R) xacml.Bag[R] {
	return Map(c, domain, func(value T) (result R) {
		if c.iterate() {
			result = body(value)
		}
		return result
	})
}

// Select returns the values for which the body is true. It stops at the first failure.
func Select[T any](c *Context, domain xacml.Bag[T], body func(T) bool) xacml.Bag[T] {
	if c.Failed() || domain.Empty() {
		return xacml.Bag[T]{}
	}
	selected := scratchSlice[T](c, domain.Len())
	count := 0
	for i := 0; i < domain.Len() && c.iterate(); i++ {
		if value := domain.At(i); body(value) {
			(*selected)[count] = value
			count++
		}
	}
	*selected = (*selected)[:count]
	return xacml.BagFrom(selected)
}
