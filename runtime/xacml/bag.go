package xacml

import "iter"

// Bag is the values of one attribute: none, one or many, duplicates allowed.
// The zero Bag is empty, which means that the attribute is absent.
type Bag[T any] struct {
	one T
	// many is nil in an empty bag, and empty but not nil when one holds the only value.
	many []T
}

// One returns a bag of a single value. It does not allocate.
func One[T any](value T) Bag[T] { return Bag[T]{one: value, many: []T{}} }

// BagOf returns a bag of the given values. The bag keeps the slice, which must not change
// while a decision reads it.
func BagOf[T any](values ...T) Bag[T] {
	switch len(values) {
	case 0:
		return Bag[T]{}
	case 1:
		return One(values[0])
	}
	return Bag[T]{many: values}
}

// Empty reports whether the bag has no value.
func (b Bag[T]) Empty() bool { return b.many == nil }

// Single returns the bag's value, and whether it holds exactly one.
func (b Bag[T]) Single() (T, bool) { return b.one, b.many != nil && len(b.many) == 0 }

// Len returns the number of values.
func (b Bag[T]) Len() int {
	if b.many == nil {
		return 0
	}
	return max(len(b.many), 1)
}

// At returns value i, which must be in the range [0, Len()).
func (b Bag[T]) At(i int) T {
	if i == 0 && len(b.many) == 0 && b.many != nil {
		return b.one
	}
	return b.many[i]
}

// All iterates over the values in the order they were given.
func (b Bag[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for i := range b.Len() {
			if !yield(b.At(i)) {
				return
			}
		}
	}
}

// Slice returns a copy of the values.
func (b Bag[T]) Slice() []T {
	if one, ok := b.Single(); ok {
		return []T{one}
	}
	return append([]T(nil), b.many...)
}
