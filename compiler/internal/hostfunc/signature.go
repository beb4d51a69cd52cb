package hostfunc

import (
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// valueType is xacml.Value, which holds a value of any or a custom data type.
var valueType = function.Native(xacml.KindCustom).Type

// typeString writes a type without its aliases. Only package xacml goes by its short name, so that
// equal text means an equal type.
func typeString(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Slice:
		return "[]" + typeString(t.Elem())
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil && t.TypeArgs() == nil {
			return symbolString(function.Symbol{Package: pkg.Path(), Name: t.Obj().Name()})
		}
	}
	return types.Unalias(t).String()
}

func symbolString(s function.Symbol) string {
	switch s.Package {
	case "":
		return s.Name
	case valueType.Package:
		return "xacml." + s.Name
	}
	return s.Package + "." + s.Name
}

func tupleString(tuple *types.Tuple) string {
	var names []string
	for v := range tuple.Variables() {
		names = append(names, typeString(v.Type()))
	}
	return strings.Join(names, ", ")
}

func (f *finder) hasSignature(d directive, want string) bool {
	signature := d.signature()
	ok := !signature.Variadic() && fmt.Sprintf("func(%s) (%s)", tupleString(signature.Params()), tupleString(signature.Results())) == want
	if !ok {
		f.errorf(d.pkg, d.decl.Name, "%s is marked //xacml:%s, so it must be a %s", d.decl.Name, d.verb, want)
	}
	return ok
}

func (f *finder) declareFunction(d directive) {
	signature := d.signature()
	params, results := slices.Collect(signature.Params().Variables()), slices.Collect(signature.Results().Variables())
	direct := function.Direct{Func: d.symbol()}
	if direct.Context = len(params) > 0 && typeString(params[0].Type()) == "context.Context"; direct.Context {
		params = params[1:]
	}
	if direct.Error = len(results) > 0 && typeString(results[len(results)-1].Type()) == "error"; direct.Error {
		results = results[:len(results)-1]
	}
	if len(results) != 1 {
		f.errorf(d.pkg, d.decl.Name, "%s must return one value, and may return an error after it", d.decl.Name)
		return
	}
	names := append(slices.Clone(d.params), d.result)
	if d.result == "" {
		names = slices.Repeat([]string{inferred}, len(params)+1)
	} else if len(d.params) != len(params) {
		f.errorf(d.pkg, d.comment, "the directive names %d parameters, but %s has %d, not counting a context", len(d.params), d.decl.Name, len(params))
		return
	}

	var described []xacml.Param
	for i, v := range append(params, results...) {
		goType, what := v.Type(), fmt.Sprintf("parameter %d", i+1)
		if signature.Variadic() && i == len(params)-1 {
			goType = goType.(*types.Slice).Elem()
		}
		param, err := f.describe(goType, names[i])
		if i == len(params) {
			what = "the result"
			if err == nil && param.DataType == "" {
				err = errors.New("an xacml.Value needs its data type named in the directive, as in //xacml:function ID (string) urn:example:type")
			}
		}
		if err != nil {
			f.errorf(d.pkg, v, "%s of %s: %v", what, d.decl.Name, err)
		}
		described = append(described, param)
	}
	f.addFunction(d, direct, xacml.Function{
		ID: d.id, Params: described[:len(params)], Variadic: signature.Variadic(), Result: described[len(params)],
	})
}

// inferred, in a directive, leaves a data type to the Go type.
const inferred = "_"

// describe returns the XACML type of a Go type whose data type the directive gave a name.
func (f *finder) describe(goType types.Type, name string) (param xacml.Param, err error) {
	var held string
	held, param.Bag = strings.CutPrefix(typeString(goType), "[]")
	if name == inferred {
		for kind := range xacml.KindCustom + 1 {
			if held == symbolString(function.Native(kind).Type) {
				param.DataType = kind.DataType()
				return param, nil
			}
		}
		return param, fmt.Errorf("%s is not the Go type of an XACML value; use string, bool, int64, float64, a type of package xacml, or a slice of one for a bag", typeString(goType))
	}
	if param.DataType, err = f.dataType(name); err != nil {
		return param, err
	}
	if want := symbolString(function.Native(xacml.KindOf(param.DataType)).Type); held != want {
		return param, fmt.Errorf("the Go type of %s is %s, not %s", name, want, held)
	}
	return param, nil
}

// dataType returns the identifier that a directive's name stands for. It is empty for "any".
func (f *finder) dataType(name string) (string, error) {
	if name == "any" {
		return "", nil
	}
	var known []string
	for kind := range xacml.KindCustom {
		if name == kind.String() || xacml.KindOf(name) == kind {
			return kind.DataType(), nil
		}
		known = append(known, kind.String())
	}
	if name == "dayOfWeek" || name == xacml.TypeDayOfWeek {
		return xacml.TypeDayOfWeek, nil
	}
	for _, custom := range f.DataTypes {
		if name == custom.ID {
			return name, nil
		}
		known = append(known, custom.ID)
	}
	return "", fmt.Errorf("data type %s is neither standard nor marked //xacml:datatype%s", diag.Quote(name), diag.DidYouMean(name, known))
}
