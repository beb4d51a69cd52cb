package impl

import (
	"hash/maphash"
	"math/bits"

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
	want, ok := equalityKeyOf(c, value)
	if !ok {
		return IsIn(value, bag)
	}
	for i := range bag.Len() {
		if got, _ := equalityKeyOf(c, bag.At(i)); got == want {
			return true
		}
	}
	return false
}

// equalityKeyOf reports false for a value that needs no key, since == is its equality.
func equalityKeyOf[T comparable](c *Context, value T) (equalityKey, bool) {
	if v, ok := asValueWithManyForms(value); ok {
		return c.equalityKey(v), true
	}
	return equalityKey{}, false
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
	var slots bagSlots
	if min(a.Len(), b.Len()) > scanLimit {
		slots = hashBag(c, b)
	}
	scan := slots == nil && isPlain[T]()
	for i := range a.Len() {
		if value := a.At(i); scan && IsIn(value, b) == inside || !scan && bagHolds(c, b, slots, value) == inside {
			return true
		}
	}
	return false
}

// isPlain reports whether T is string or int64, the commonest types whose equality is ==.
func isPlain[T any]() bool {
	switch any((*T)(nil)).(type) {
	case *string, *int64:
		return true
	}
	return false
}

// Intersection is the -intersection function of every type. It keeps the order and spelling of a.
func Intersection[T comparable](c *Context, a, b xacml.Bag[T]) xacml.Bag[T] {
	var slots bagSlots
	if min(a.Len(), b.Len()) > scanLimit {
		slots = hashBag(c, b)
	}
	var common []T
	for i := range a.Len() {
		if value := a.At(i); bagHolds(c, b, slots, value) {
			common = append(common, value)
		}
	}
	return xacml.BagOf(distinctValues(c, common)...)
}

// Union is the -union function of every type. It keeps the first of equal values, in order.
func Union[T comparable](c *Context, a, b xacml.Bag[T], more ...xacml.Bag[T]) xacml.Bag[T] {
	values := appendBag(appendBag(make([]T, 0, a.Len()+b.Len()), a), b)
	deduplicated := len(values)
	for _, bag := range more {
		// Dropping duplicates on the way keeps many mentions of one large bag from piling up.
		if values = appendBag(values, bag); len(values) > 2*deduplicated+scanLimit {
			values = distinctValues(c, values)
			deduplicated = len(values)
		}
	}
	return xacml.BagOf(distinctValues(c, values)...)
}

func appendBag[T any](values []T, bag xacml.Bag[T]) []T {
	for i := range bag.Len() {
		values = append(values, bag.At(i))
	}
	return values
}

// distinctValues keeps, in place, the first of equal values.
func distinctValues[T comparable](c *Context, values []T) []T {
	kept := values[:0]
	if len(values) <= scanLimit {
		for _, value := range values {
			if !EqualIsIn(c, value, xacml.BagOf(kept...)) {
				kept = append(kept, value)
			}
		}
		return kept
	}
	slots := newBagSlots(len(values))
	for _, value := range values {
		if slot := slotOf(c, xacml.BagOf(kept...), slots, value); *slot == 0 {
			kept = append(kept, value)
			*slot = len(kept)
		}
	}
	return kept
}

// bagSlots is a hash table of places in a bag, counted from 1. A Go map would hold the values
// themselves, which forces even the smallest bags of every caller onto the heap.
type bagSlots []int

var bagSeed = maphash.MakeSeed()

func newBagSlots(size int) bagSlots { return make(bagSlots, 2<<bits.Len(uint(size))) }

func hashBag[T comparable](c *Context, bag xacml.Bag[T]) bagSlots {
	slots := newBagSlots(bag.Len())
	for i := range bag.Len() {
		*slotOf(c, bag, slots, bag.At(i)) = i + 1
	}
	return slots
}

// bagHolds searches the bag through its slots, if it has any.
func bagHolds[T comparable](c *Context, bag xacml.Bag[T], slots bagSlots, value T) bool {
	if slots == nil {
		return EqualIsIn(c, value, bag)
	}
	return *slotOf(c, bag, slots, value) != 0
}

// slotOf returns the slot of a value equal to the given one, or else the empty slot where it belongs.
func slotOf[T comparable](c *Context, bag xacml.Bag[T], slots bagSlots, value T) *int {
	var hash uint64
	if id, ok := equalityKeyOf(c, value); ok {
		hash = maphash.Comparable(bagSeed, id)
	} else {
		hash = maphash.Comparable(bagSeed, value)
	}
	for ; ; hash++ {
		slot := &slots[hash&uint64(len(slots)-1)]
		if *slot == 0 || EqualIsIn(c, value, xacml.One(bag.At(*slot-1))) {
			return slot
		}
	}
}
