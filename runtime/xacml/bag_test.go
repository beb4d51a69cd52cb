package xacml_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestBagHoldsItsValuesInOrder(t *testing.T) {
	for _, values := range [][]string{nil, {"a"}, {""}, {"b", "a", "b"}} {
		for _, bag := range []xacml.Bag[string]{xacml.BagOf(values...), xacml.BagFrom(&values)} {
			require.Equal(t, values, bag.Slice())
			require.Equal(t, values, slices.Collect(bag.All()))
			require.Equal(t, len(values), bag.Len())
			require.Equal(t, len(values) == 0, bag.Empty())
			_, single := bag.Single()
			require.Equal(t, len(values) == 1, single)
			require.Panics(t, func() { bag.At(len(values)) })
		}
	}
}

func TestBagOfStringsFitsInRegisters(t *testing.T) {
	require.LessOrEqual(t, reflect.TypeFor[xacml.Bag[string]]().Size(), 4*reflect.TypeFor[uintptr]().Size())
}
