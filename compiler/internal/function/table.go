package function

import (
	"slices"
	"strings"
	"sync"

	"github.com/xacmlc/xacmlc/ir"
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
	all        []*Definition
	byID       map[string]*Definition
	byOp       map[typedOp]*Definition
	byFunction map[*ir.Function]*Definition
}

// typedOp is an operation with the data type of its last parameter.
type typedOp struct {
	op       ir.Op
	dataType string
}

var builtIn = sync.OnceValue(func() *table {
	t := &table{byID: map[string]*Definition{}, byOp: map[typedOp]*Definition{}, byFunction: map[*ir.Function]*Definition{}}
	t.addStandard()
	t.addStore()
	return t
})

// add enters a function under each of the prefixes, the current one first.
func (t *table) add(name string, op ir.Op, f *Definition, prefixes ...string) {
	for _, prefix := range prefixes {
		named := new(*f)
		named.ID, named.Name, named.Op = prefix+name, name, op
		t.all, t.byID[named.ID], t.byFunction[&named.Function] = append(t.all, named), named, named
		if len(f.Params) == 0 {
			continue
		}
		if key := (typedOp{op, f.Params[len(f.Params)-1].DataType}); t.byOp[key] == nil {
			t.byOp[key] = named
		}
	}
}

// Lookup returns the built-in function with the given identifier, or nil. It must not be changed.
func Lookup(id string) *Definition { return builtIn().byID[id] }

// All returns every built-in function, once for each of its identifiers, in a fixed order.
func All() []*Definition { return slices.Clone(builtIn().all) }

// For returns the current function of an operation whose last parameter has the data type, or nil.
func For(op ir.Op, dataType string) *ir.Function {
	if f := builtIn().byOp[typedOp{op, dataType}]; f != nil {
		return &f.Function
	}
	return nil
}

// Of returns the definition of a function of a tree.
func Of(f *ir.Function) *Definition {
	if f.Host {
		return &Definition{Function: *f, Eval: func(c *impl.Context, args []Datum) Datum { return c.CallHost(f.ID, args...) }}
	}
	return builtIn().byFunction[f]
}

// PreparationOf returns how a function's constant argument is compiled, or nil.
func PreparationOf(f *ir.Function) *Preparation {
	if f.Host {
		return nil
	}
	return Of(f).Prepare
}

// Unsupported reports whether id is a function of the standard that is not supported.
func Unsupported(id string) bool { return id == v3+"access-permitted" }

// FromHost describes a function that the host registers.
func FromHost(host xacml.Function) *ir.Function {
	id := host.ID
	f := &ir.Function{
		ID:       id,
		Name:     id[strings.LastIndexAny(strings.TrimRight(id, ":/#"), ":/#")+1:],
		Variadic: host.Variadic && len(host.Params) > 0,
		Result:   hostType(host.Result),
		Purity:   ir.CallsHost,
		Fallible: true,
		Host:     true,
	}
	for _, param := range host.Params {
		f.Params = append(f.Params, hostType(param))
	}
	return f
}

func hostType(param xacml.Param) ir.Type {
	if kind := xacml.KindOf(param.DataType); kind != xacml.KindCustom {
		param.DataType = kind.DataType()
	}
	return ir.Type(param)
}

// SimpleRegexp returns the test of a string, and its literal, that means exactly what a pattern does:
// ^a is OpStartsWith with "a". It reports false for any other pattern, and for one that is not valid.
func SimpleRegexp(pattern string) (op ir.Op, literal string, ok bool) {
	literal, atStart, atEnd, ok := (&impl.Regexp{Text: pattern}).Literal()
	switch {
	case atStart && atEnd:
		op = ir.OpEqual
	case atStart || literal == "":
		op = ir.OpStartsWith
	case atEnd:
		op = ir.OpEndsWith
	default:
		op = ir.OpContains
	}
	return op, literal, ok
}

// IsLegacyXPath reports whether f is an XPath function of XACML 1.0, which takes its paths as strings.
func IsLegacyXPath(f *ir.Function) bool {
	return f.Op >= ir.OpNodeCount && f.Op <= ir.OpNodeMatch && f.Params[0].Kind() == xacml.KindString
}
