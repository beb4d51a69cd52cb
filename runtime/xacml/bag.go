package xacml

import (
	"fmt"
	"iter"
)

// Bag is the values of one attribute: none, one or many, duplicates allowed.
// The zero Bag is empty, which means that the attribute is absent.
type Bag[T any] struct {
	// A bag of strings must not outgrow four words, the most that Go keeps in registers. That is
	// why many, which is set for two values or more, is a pointer.
	one   T
	many  *[]T
	count int
}

// One returns a bag of a single value. It does not allocate.
func One[T any](value T) Bag[T] { return Bag[T]{one: value, count: 1} }

// BagOf returns a bag of the given values. The bag keeps the slice, which must not change
// while a decision reads it.
func BagOf[T any](values ...T) Bag[T] {
	switch len(values) {
	case 0:
		return Bag[T]{}
	case 1:
		return One(values[0])
	}
	many := values
	return Bag[T]{many: &many, count: len(many)}
}

// BagFrom is [BagOf] for a slice variable that is on the heap already, such as a field of the caller's. It never
// allocates, where BagOf may for two values or more.
func BagFrom[T any](values *[]T) Bag[T] {
	switch len(*values) {
	case 0:
		return Bag[T]{}
	case 1:
		return One((*values)[0])
	}
	return Bag[T]{many: values, count: len(*values)}
}

// Empty reports whether the bag has no value.
func (b Bag[T]) Empty() bool { return b.count == 0 }

// Single returns the bag's value, and whether it holds exactly one.
func (b Bag[T]) Single() (T, bool) { return b.one, b.count == 1 }

// Len returns the number of values.
func (b Bag[T]) Len() int { return b.count }

// At returns value i, which must be in the range [0, Len()).
func (b Bag[T]) At(i int) T {
	if b.count == 1 && i == 0 {
		return b.one
	}
	return (*b.many)[i]
}

// All iterates over the values in the order they were given.
func (b Bag[T]) All() iter.Seq[T] {
	return func(yield func(T) bool) {
		for i := range b.count {
			if !yield(b.At(i)) {
				return
			}
		}
	}
}

// Slice returns a copy of the values.
func (b Bag[T]) Slice() []T {
	switch b.count {
	case 0:
		return nil
	case 1:
		return []T{b.one}
	}
	return append([]T(nil), *b.many...)
}

// String returns the values as a list.
func (b Bag[T]) String() string { return fmt.Sprint(b.Slice()) }
