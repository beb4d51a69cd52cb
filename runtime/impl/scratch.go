package impl

import (
	"slices"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// scratch holds the many-valued bags of one decision, so that they cost no allocation.
type scratch struct {
	texts       []string
	integers    []int64
	textBags    [][]string
	integerBags [][]int64
}

// scratchBag returns a bag of the values, with their slice kept in bags.
func scratchBag[T any](bags *[][]T, values []T) xacml.Bag[T] {
	*bags = append(*bags, values)
	return xacml.BagFrom(&(*bags)[len(*bags)-1])
}

// maxScratch keeps one huge request from pinning its memory in the pool.
const maxScratch = 4096

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (c *Context) scratchSpace() *scratch {
	if c.scratch == nil {
		c.scratch = scratches.Get().(*scratch)
	}
	return c.scratch
}

// scratchSlice returns n zero values that last until the decision ends.
func scratchSlice[T any](c *Context, n int) (values *[]T) {
	// Scratch space is never given back during a decision, so a loop must not keep taking from it.
	if s := c.scratch; s != nil && len(s.texts)+len(s.integers)+n > maxScratch {
		return new(make([]T, n))
	}
	switch typed := any(&values).(type) {
	case **[]string:
		s := c.scratchSpace()
		*typed = allocateFrom(&s.textBags, &s.texts, n)
	case **[]int64:
		s := c.scratchSpace()
		*typed = allocateFrom(&s.integerBags, &s.integers, n)
	default:
		values = new(make([]T, n))
	}
	return values
}

func allocateFrom[T any](bags *[][]T, space *[]T, n int) *[]T {
	start := len(*space)
	*space = slices.Grow(*space, n)[:start+n]
	clear((*space)[start:])
	*bags = append(*bags, slices.Clip((*space)[start:]))
	return &(*bags)[len(*bags)-1]
}

func (s *scratch) release() {
	if cap(s.texts)+cap(s.integers)+cap(s.textBags) <= maxScratch {
		clear(s.texts)
		clear(s.textBags)
		s.texts, s.integers, s.textBags, s.integerBags = s.texts[:0], s.integers[:0], s.textBags[:0], s.integerBags[:0]
		scratches.Put(s)
	}
}
