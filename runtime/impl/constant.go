package impl

import (
	"slices"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The types of this file are static data of generated code. Each builds what it needs on first
// use, so that a package does no work in init. None may be copied after use.

// Constant is a literal of any data type.
type Constant struct {
	// DataType is empty for a string.
	DataType, Text string
	// Category and Namespaces belong to an xpathExpression.
	Category, Namespaces string
	parsed               atomic.Pointer[xacml.Value]
}

// Set makes k the constant for a value.
func (k *Constant) Set(value xacml.Value) { k.parsed.Store(&value) }

// Value returns the constant's value.
func (k *Constant) Value(c *Context) xacml.Value {
	if known := k.parsed.Load(); known != nil {
		return *known
	}
	var value xacml.Value
	switch k.DataType {
	case "":
		value = xacml.StringValue(k.Text)
	case xacml.TypeAnyURI:
		value = xacml.AnyURIValue(k.Text)
	case xacml.TypeXPathExpression:
		value = xacml.XPathExpression{Path: k.Text, Category: k.Category, Namespaces: k.Namespaces}.Value()
	default:
		var err error
		if value, err = xacml.ParseValue(k.DataType, k.Text); err != nil {
			c.fault(err)
			return value
		}
	}
	k.Set(value)
	return value
}

// Constants is a constant bag of a data type that Go has no literals for.
type Constants[T any] struct {
	Values []Constant
	bag    atomic.Pointer[xacml.Bag[T]]
}

// Bag returns the values, converted by native.
func (k *Constants[T]) Bag(c *Context, native func(xacml.Value) T) xacml.Bag[T] {
	if known := k.bag.Load(); known != nil {
		return *known
	}
	values := make([]T, len(k.Values))
	for i := range values {
		values[i] = native(k.Values[i].Value(c))
	}
	bag := xacml.BagOf(values...)
	if !c.Failed() {
		k.bag.Store(&bag)
	}
	return bag
}

// Set is a constant bag of a data type whose equality is Go's ==.
type Set[T comparable] struct {
	Values  []T
	members atomic.Pointer[map[T]struct{}]
}

// smallSet is the size up to which a search beats a map.
const smallSet = 8

// Bag returns the values.
func (s *Set[T]) Bag() xacml.Bag[T] { return xacml.BagFrom(&s.Values) }

// Has reports whether the value is in the set.
func (s *Set[T]) Has(value T) bool {
	if len(s.Values) <= smallSet {
		return slices.Contains(s.Values, value)
	}
	members := s.members.Load()
	if members == nil {
		made := make(map[T]struct{}, len(s.Values))
		for _, member := range s.Values {
			made[member] = struct{}{}
		}
		members = &made
		s.members.Store(members)
	}
	_, ok := (*members)[value]
	return ok
}
