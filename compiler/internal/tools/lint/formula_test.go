package lint

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestALongBagIsTakenApartOnlySoOften(t *testing.T) {
	const values, rules = 1000, 1000
	bag := &ir.Set{DataType: xacml.TypeInteger}
	for i := range int64(values) {
		bag.Values = append(bag.Values, xacml.IntegerValue(i))
	}
	const prefix = "urn:oasis:names:tc:xacml:1.0:function:integer-"
	isIn := &function.Lookup(prefix + "is-in").Function
	one := &function.Lookup(prefix + "one-and-only").Function
	age := &ir.Apply{Func: one, Result: one.Result, Args: []ir.Expr{
		&ir.Designator{Name: xacml.AttributeName{ID: "age", DataType: xacml.TypeInteger}},
	}}
	test := &ir.Apply{Func: isIn, Result: isIn.Result, Args: []ir.Expr{age, bag}}

	translator := newTranslator()
	require.Len(t, translator.conjunct(test), values)
	atoms := 0
	for range rules {
		atoms += len(translator.conjunct(test))
	}
	require.Less(t, atoms, 20*(values+rules))
}
