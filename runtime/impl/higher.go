package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// maxTuples bounds the cross product that one higher-order function may work through.
const maxTuples = 10_000_000

// AnyOf reports whether a value passes the test. Like or, it stops at the first failure.
func AnyOf[T any](c *Context, bag xacml.Bag[T], test func(T) bool) bool {
	for i := 0; i < bag.Len() && !c.Failed(); i++ {
		if test(bag.At(i)) {
			return true
		}
	}
	return false
}

// AllOf reports whether every value passes the test. Like and, it stops at the first failure.
func AllOf[T any](c *Context, bag xacml.Bag[T], test func(T) bool) bool {
	for i := 0; i < bag.Len() && !c.Failed(); i++ {
		if !test(bag.At(i)) {
			return false
		}
	}
	return true
}

// Map applies a function to each value.
func Map[T, R any](c *Context, bag xacml.Bag[T], f func(T) R) xacml.Bag[R] {
	if c.Failed() {
		return xacml.Bag[R]{}
	}
	if one, ok := bag.Single(); ok {
		return xacml.One(f(one))
	}
	if bag.Empty() {
		return xacml.Bag[R]{}
	}
	buffer := scratchSlice[R](c, bag.Len())
	results := *buffer
	for i, size := 0, 0; i < len(results) && !c.Failed(); i++ {
		results[i] = f(bag.At(i))
		if size += textSize(results[i]); size > maxMappedText {
			c.Exceed("map would give more than %d MiB of text", maxMappedText>>20)
		}
	}
	return xacml.BagFrom(buffer)
}

// maxMappedText bounds the result of a map, which can join one long string to each of many values.
const maxMappedText = 128 << 20

func textSize[T any](value T) int {
	switch value := any(value).(type) {
	case string:
		return len(value)
	case xacml.Value:
		return len(value.Text())
	}
	return 0
}

// Convert changes the Go type of a bag's values.
func Convert[T, R any](bag xacml.Bag[T], f func(T) R) xacml.Bag[R] {
	if one, ok := bag.Single(); ok {
		return xacml.One(f(one))
	}
	results := make([]R, bag.Len())
	for i := range results {
		results[i] = f(bag.At(i))
	}
	return xacml.BagOf(results...)
}

// Sole returns the value of a bag that has exactly one, and the zero value otherwise.
func Sole[T any](bag xacml.Bag[T]) T {
	one, _ := bag.Single()
	return one
}

// Crossing checks the size of a cross product, given the sizes of its bags, and reports whether evaluation goes on.
// It fails if there are more than maxTuples tuples.
func (c *Context) Crossing(sizes ...int) bool {
	tuples := 1.0
	for _, size := range sizes {
		tuples *= float64(max(size, 1))
	}
	if tuples > maxTuples {
		c.Exceed("a higher-order function was given more than %d combinations of values", maxTuples)
	}
	return !c.Failed()
}

// NOf reports whether at least n of count arguments are true. It evaluates them in order, and
// only until that is known or one fails.
func NOf(c *Context, n int64, count int, argument func(i int) bool) bool {
	if n < 0 || n > int64(count) {
		c.Failf(xacml.StatusProcessingError, "n-of needs %d true arguments, but has %d in all", n, count)
	}
	for i := 0; n > 0 && n <= int64(count-i) && !c.Failed(); i++ {
		if argument(i) {
			n--
		}
	}
	return n == 0
}
