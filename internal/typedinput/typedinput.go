// Package typedinput fills the Input of any generated package, for tests and benchmarks that
// cannot name its fields.
package typedinput

import (
	"fmt"
	"reflect"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Pointer is a pointer to a generated Input.
type Pointer[Input any] interface {
	*Input
	Request() *xacml.Request
}

// Filler returns a function that gives each field of an Input the request's values for it.
func Filler[Input any, P Pointer[Input]]() func(P, *xacml.Request) {
	// An Input with one field set tells, through its Request, which attribute that field is.
	attributes := make([]impl.Attribute, reflect.TypeFor[Input]().NumField())
	for i := range attributes {
		probe := P(new(Input))
		set(probe, i, make([]xacml.Value, 1))
		a, to := probe.Request().Attributes[0], &attributes[i]
		to.Category, to.ID, to.Issuer, to.DataType = a.Category, a.ID, a.Issuer, a.Values[0].DataType()
	}
	return func(in P, request *xacml.Request) {
		for i := range attributes {
			a := &attributes[i]
			set(in, i, impl.AppendValues(nil, request, a, xacml.KindOf(a.DataType)))
		}
	}
}

func set[Input any](in *Input, field int, values []xacml.Value) {
	bag := xacml.BagOf(values...)
	switch to := reflect.ValueOf(in).Elem().Field(field).Addr().Interface().(type) {
	case *xacml.Bag[string]:
		*to = impl.Convert(bag, xacml.Value.Text)
	case *xacml.Bag[int64]:
		*to = impl.Convert(bag, xacml.Value.Integer)
	case *xacml.Bag[float64]:
		*to = impl.Convert(bag, xacml.Value.Double)
	case *xacml.Bag[bool]:
		*to = impl.Convert(bag, xacml.Value.Boolean)
	case *xacml.Bag[xacml.DateTime]:
		*to = impl.Convert(bag, xacml.Value.DateTime)
	case *xacml.Bag[xacml.RFC822Name]:
		*to = impl.Convert(bag, xacml.Value.RFC822Name)
	default:
		panic(fmt.Sprintf("typedinput does not know a field of type %T", to))
	}
}
