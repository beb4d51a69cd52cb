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
	count := reflect.TypeFor[Input]().NumField()
	_, hasContents := reflect.TypeFor[Input]().FieldByName("Contents")
	if hasContents {
		count-- // It is the last field.
	}
	// An Input with one field set tells, through its Request, which attribute that field is. A field
	// of a custom type passes on whatever it is given, so only dayOfWeek can be told.
	anyDay, _ := xacml.ParseValue(xacml.TypeDayOfWeek, "1")
	attributes := make([]impl.Attribute, count)
	for i := range attributes {
		probe := P(new(Input))
		set(probe, i, []xacml.Value{anyDay})
		a, to := probe.Request().Attributes[0], &attributes[i]
		to.Category, to.ID, to.Issuer, to.DataType = a.Category, a.ID, a.Issuer, a.Values[0].DataType()
	}
	return func(in P, request *xacml.Request) {
		for i := range attributes {
			a := &attributes[i]
			set(in, i, impl.AppendValues(nil, request, a, xacml.KindOf(a.DataType)))
		}
		if hasContents {
			reflect.ValueOf(in).Elem().Field(count).Set(reflect.ValueOf(request.Contents))
		}
	}
}

func set[Input any](in *Input, field int, values []xacml.Value) {
	bag := xacml.BagOf(values...)
	switch to := reflect.ValueOf(in).Elem().Field(field).Addr().Interface().(type) {
	case *xacml.Bag[xacml.Value]:
		*to = bag
	case *xacml.Bag[string]:
		*to = impl.Convert(bag, xacml.Value.Text)
	case *xacml.Bag[int64]:
		*to = impl.Convert(bag, xacml.Value.Integer)
	case *xacml.Bag[float64]:
		*to = impl.Convert(bag, xacml.Value.Double)
	case *xacml.Bag[bool]:
		*to = impl.Convert(bag, xacml.Value.Boolean)
	case *xacml.Bag[xacml.Time]:
		*to = impl.Convert(bag, xacml.Value.Time)
	case *xacml.Bag[xacml.Date]:
		*to = impl.Convert(bag, xacml.Value.Date)
	case *xacml.Bag[xacml.DateTime]:
		*to = impl.Convert(bag, xacml.Value.DateTime)
	case *xacml.Bag[xacml.DayTimeDuration]:
		*to = impl.Convert(bag, xacml.Value.DayTimeDuration)
	case *xacml.Bag[xacml.YearMonthDuration]:
		*to = impl.Convert(bag, xacml.Value.YearMonthDuration)
	case *xacml.Bag[xacml.HexBinary]:
		*to = impl.Convert(bag, xacml.Value.HexBinary)
	case *xacml.Bag[xacml.Base64Binary]:
		*to = impl.Convert(bag, xacml.Value.Base64Binary)
	case *xacml.Bag[xacml.RFC822Name]:
		*to = impl.Convert(bag, xacml.Value.RFC822Name)
	case *xacml.Bag[xacml.X500Name]:
		*to = impl.Convert(bag, xacml.Value.X500Name)
	case *xacml.Bag[xacml.IPAddress]:
		*to = impl.Convert(bag, xacml.Value.IPAddress)
	case *xacml.Bag[xacml.DNSName]:
		*to = impl.Convert(bag, xacml.Value.DNSName)
	case *xacml.Bag[xacml.XPathExpression]:
		*to = impl.Convert(bag, xacml.Value.XPathExpression)
	default:
		panic(fmt.Sprintf("typedinput does not know a field of type %T", to))
	}
}
