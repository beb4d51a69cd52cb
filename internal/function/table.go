package function

import (
	"slices"
	"strings"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The prefixes of the identifiers that each version of the standard brought.
const (
	v1 = "urn:oasis:names:tc:xacml:1.0:function:"
	v2 = "urn:oasis:names:tc:xacml:2.0:function:"
	v3 = "urn:oasis:names:tc:xacml:3.0:function:"
)

type table struct {
	all      []*Function
	byID     map[string]*Function
	equality [xacml.KindCustom + 1]*Function
}

var builtIn = sync.OnceValue(func() *table {
	t := &table{byID: map[string]*Function{}}
	t.addStandard()
	for _, f := range storeFunctions() {
		t.insert(f)
	}
	return t
})

// add enters a function under the prefix of each version, the current one first.
func (t *table) add(name string, f *Function, versions ...string) {
	for _, version := range versions {
		named := *f
		named.ID, named.Name = version+name, name
		t.insert(&named)
	}
}

func (t *table) insert(f *Function) {
	t.all, t.byID[f.ID] = append(t.all, f), f
	if f.Relation == Equal && t.equality[f.Params[0].Kind()] == nil {
		t.equality[f.Params[0].Kind()] = f
	}
}

// Lookup returns the built-in function with the given identifier. It must not be changed.
func Lookup(id string) (*Function, bool) {
	f, ok := builtIn().byID[id]
	return f, ok
}

// All returns every built-in function, once for each of its identifiers, in a fixed order.
func All() []*Function { return slices.Clone(builtIn().all) }

// Equality returns the -equal function of a data type, or nil if it has none.
func Equality(dataType string) *Function { return builtIn().equality[xacml.KindOf(dataType)] }

// Refused reports whether id is a function of the standard that is not supported.
func Refused(id string) bool { return id == v3+"access-permitted" }

// FromHost describes a function that the host registers.
func FromHost(host xacml.Function) *Function {
	id := host.ID
	f := &Function{
		ID:       id,
		Name:     id[strings.LastIndexAny(strings.TrimRight(id, ":/#"), ":/#")+1:],
		Variadic: host.Variadic && len(host.Params) > 0,
		Result:   hostType(host.Result),
		Purity:   CallsHost,
		Fallible: true,
		Host:     &Host{},
		Eval:     func(c *impl.Context, args []Datum) Datum { return c.CallHost(id, args...) },
	}
	for _, param := range host.Params {
		f.Params = append(f.Params, hostType(param))
	}
	return f
}

func hostType(param xacml.Param) Type {
	if kind := xacml.KindOf(param.DataType); kind != xacml.KindCustom {
		param.DataType = kind.DataType()
	}
	return Type(param)
}

// Shape is a test on a string that needs no regular expression.
type Shape uint8

// The shapes, each but the first two against a literal.
const (
	NotSimple Shape = iota
	Always
	Equals
	HasPrefix
	HasSuffix
	Contains
)

// SimpleRegexp returns the test, and its literal, that means exactly what a pattern does.
// A pattern that is not valid is NotSimple.
func SimpleRegexp(pattern string) (Shape, string) {
	literal, atStart, atEnd, ok := (&impl.Regexp{Text: pattern}).Literal()
	switch {
	case !ok:
		return NotSimple, ""
	case atStart && atEnd:
		return Equals, literal
	case literal == "":
		return Always, ""
	case atStart:
		return HasPrefix, literal
	case atEnd:
		return HasSuffix, literal
	}
	return Contains, literal
}
