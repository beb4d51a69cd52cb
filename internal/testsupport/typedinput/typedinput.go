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
	to := reflect.ValueOf(in).Elem().Field(field)
	for _, convert := range converters {
		if convert(to.Addr().Interface(), xacml.BagOf(values...)) {
			return
		}
	}
	panic(fmt.Sprintf("typedinput does not know a field of type %s", to.Type()))
}

// converters has one for each Go type of a value.
var converters = []func(field any, values xacml.Bag[xacml.Value]) bool{
	as(impl.Identity), as(xacml.Value.Text), as(xacml.Value.Integer), as(xacml.Value.Double), as(xacml.Value.Boolean),
	as(xacml.Value.Time), as(xacml.Value.Date), as(xacml.Value.DateTime), as(xacml.Value.DayTimeDuration), as(xacml.Value.YearMonthDuration),
	as(xacml.Value.HexBinary), as(xacml.Value.Base64Binary), as(xacml.Value.XPathExpression),
	as(xacml.Value.RFC822Name), as(xacml.Value.X500Name), as(xacml.Value.IPAddress), as(xacml.Value.DNSName),
}

// as returns a function that fills a field if it is a bag of T, and reports whether it is.
func as[T any](unwrap func(xacml.Value) T) func(any, xacml.Bag[xacml.Value]) bool {
	return func(field any, values xacml.Bag[xacml.Value]) bool {
		bag, ok := field.(*xacml.Bag[T])
		if ok {
			*bag = impl.Convert(values, unwrap)
		}
		return ok
	}
}
