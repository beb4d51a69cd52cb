package impl

import (
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The functions on bags take native values or, from the interpreter, Values of one data type.

// scanLimit is the size up to which searching a bag beats hashing it.
const scanLimit = 32

var (
	noValue    = processingError("one-and-only was applied to an empty bag")
	manyValues = processingError("one-and-only was applied to a bag of several values")
)

// OneAndOnly is the -one-and-only function of every type.
func OneAndOnly[T any](c *Context, bag xacml.Bag[T]) T {
	value, ok := bag.Single()
	if !ok {
		c.failNotSingle(bag.Empty())
	}
	return value
}

func (c *Context) failNotSingle(empty bool) {
	if empty {
		c.Fail(noValue)
	} else {
		c.Fail(manyValues)
	}
}

// BagSize is the -bag-size function of every type.
func BagSize[T any](bag xacml.Bag[T]) int64 { return int64(bag.Len()) }

// IsIn is the -is-in function of the types whose equality is Go's.
func IsIn[T comparable](value T, bag xacml.Bag[T]) bool {
	for i := range bag.Len() {
		if bag.At(i) == value {
			return true
		}
	}
	return false
}

// EqualIsIn is the -is-in function of the other types.
func EqualIsIn[T comparable](c *Context, value T, bag xacml.Bag[T]) bool {
	want, ok := identityOf(c, value)
	if !ok {
		return IsIn(value, bag)
	}
	for i := range bag.Len() {
		if got, _ := identityOf(c, bag.At(i)); got == want {
			return true
		}
	}
	return false
}

// identityOf reports false for a value that == compares rightly.
func identityOf[T comparable](c *Context, value T) (identity, bool) {
	if v, ok := spelled(value); ok {
		return c.identify(v), true
	}
	return identity{}, false
}

// AtLeastOneMemberOf is the -at-least-one-member-of function of every type.
func AtLeastOneMemberOf[T comparable](c *Context, a, b xacml.Bag[T]) bool {
	return hasMember(c, a, b, true)
}

// Subset is the -subset function of every type.
func Subset[T comparable](c *Context, a, b xacml.Bag[T]) bool { return !hasMember(c, a, b, false) }

// SetEquals is the -set-equals function of every type.
func SetEquals[T comparable](c *Context, a, b xacml.Bag[T]) bool {
	return Subset(c, a, b) && Subset(c, b, a)
}

// hasMember reports whether a has a value that is inside b or, if inside is false, outside it.
func hasMember[T comparable](c *Context, a, b xacml.Bag[T], inside bool) bool {
	if min(a.Len(), b.Len()) > scanLimit {
		return hasHashedMember(c, a, b, inside)
	}
	for i := range a.Len() {
		if EqualIsIn(c, a.At(i), b) == inside {
			return true
		}
	}
	return false
}

func hasHashedMember[T comparable](c *Context, a, b xacml.Bag[T], inside bool) bool {
	members := valueSetOf(c, b)
	for i := range a.Len() {
		if members.has(c, a.At(i)) == inside {
			return true
		}
	}
	return false
}

// Intersection is the -intersection function of every type. It keeps the order and spelling of a.
func Intersection[T comparable](c *Context, a, b xacml.Bag[T]) xacml.Bag[T] {
	var common valueSet[T]
	members := valueSetOf(c, b)
	for i := range a.Len() {
		if value := a.At(i); members.has(c, value) {
			common.add(c, value)
		}
	}
	return xacml.BagOf(common.values...)
}

// Union is the -union function of every type. It keeps the first of equal values, in order.
func Union[T comparable](c *Context, a, b xacml.Bag[T], more ...xacml.Bag[T]) xacml.Bag[T] {
	all := valueSetOf(c, a)
	all.addAll(c, b)
	for _, bag := range more {
		all.addAll(c, bag)
	}
	return xacml.BagOf(all.values...)
}

// valueSet is a list of distinct values that gains an index when it grows long.
type valueSet[T comparable] struct {
	values     []T
	exact      map[T]struct{}
	identities map[identity]struct{}
}

func valueSetOf[T comparable](c *Context, bag xacml.Bag[T]) valueSet[T] {
	set := valueSet[T]{values: make([]T, 0, bag.Len())}
	set.addAll(c, bag)
	return set
}

func (s *valueSet[T]) has(c *Context, value T) bool {
	if s.exact == nil {
		return EqualIsIn(c, value, xacml.BagOf(s.values...))
	}
	var found bool
	if id, ok := identityOf(c, value); ok {
		_, found = s.identities[id]
	} else {
		_, found = s.exact[value]
	}
	return found
}

func (s *valueSet[T]) addAll(c *Context, bag xacml.Bag[T]) {
	for i := range bag.Len() {
		s.add(c, bag.At(i))
	}
}

func (s *valueSet[T]) add(c *Context, value T) {
	if s.has(c, value) {
		return
	}
	s.values = append(s.values, value)
	switch {
	case s.exact != nil:
		s.index(c, value)
	case len(s.values) > scanLimit:
		s.exact, s.identities = map[T]struct{}{}, map[identity]struct{}{}
		for _, value := range s.values {
			s.index(c, value)
		}
	}
}

func (s *valueSet[T]) index(c *Context, value T) {
	if id, ok := identityOf(c, value); ok {
		s.identities[id] = struct{}{}
	} else {
		s.exact[value] = struct{}{}
	}
}
