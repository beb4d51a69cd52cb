package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Generated code holds a value in its native Go type, and boxes it as an xacml.Value only for a
// function that takes any type. To wrap is to box, and to unwrap is to unbox:
//
//	xacml.IntegerValue(n)    // wrap an int64
//	v.Integer()              // unwrap it

// valueType returns the Go type of one value of a data type.
func (g *generator) valueType(dataType string) *jen.Statement {
	return g.symbol(function.Native(xacml.KindOf(dataType)).Type)
}

// goType returns the Go type of an expression.
func (g *generator) goType(t ir.Type) *jen.Statement {
	if t.Bag {
		return xacmlQual("Bag").Types(g.valueType(t.DataType))
	}
	return g.valueType(t.DataType)
}

// wrapper returns the function from a data type's Go type to xacml.Value.
func (g *generator) wrapper(dataType string) *jen.Statement {
	switch native := function.Native(xacml.KindOf(dataType)); {
	case native.WrapMethod != "":
		return g.symbol(native.Type).Dot(native.WrapMethod)
	case native.WrapFunc.Name != "":
		return g.symbol(native.WrapFunc)
	}
	return impl("Identity")
}

// unwrapper returns the function from xacml.Value to a data type's Go type.
func unwrapper(dataType string) *jen.Statement {
	if method := function.Native(xacml.KindOf(dataType)).Unwrap; method != "" {
		return xacmlQual("Value").Dot(method)
	}
	return impl("Identity")
}

// wrap converts an expression of type t to an xacml.Value, or a bag of them.
func (g *generator) wrap(x code, t ir.Type) code {
	switch native := function.Native(t.Kind()); {
	case t.Kind() == xacml.KindCustom:
		return x
	case t.Bag:
		return primary(impl("Convert").Call(x, g.wrapper(t.DataType)))
	case native.WrapMethod != "":
		return primary(x.operand(primaryPrecedence).Dot(native.WrapMethod).Call())
	}
	return primary(g.wrapper(t.DataType).Call(x))
}

// wrapAsBag converts an expression of type t to a bag of xacml.Value.
func (g *generator) wrapAsBag(x code, t ir.Type) code {
	if t.Bag {
		return g.wrap(x, t)
	}
	return primary(xacmlQual("One").Call(g.wrap(x, t)))
}

// unwrap converts an xacml.Value, or a bag of them, to the Go type of t.
func unwrap(x *jen.Statement, t ir.Type) code {
	switch {
	case t.Kind() == xacml.KindCustom:
		return primary(x)
	case t.Bag:
		return primary(impl("Convert").Call(x, unwrapper(t.DataType)))
	}
	return primary(jen.Add(x).Dot(function.Native(t.Kind()).Unwrap).Call())
}

// hasGoLiterals reports whether Go can write the values of a data type as constants.
func hasGoLiterals(dataType string) bool {
	return isComparable(dataType) || dataType == xacml.TypeDouble
}

// isComparable reports whether a data type's equality is Go's == on a predeclared type.
func isComparable(dataType string) bool {
	switch dataType {
	case xacml.TypeString, xacml.TypeAnyURI, xacml.TypeInteger, xacml.TypeBoolean:
		return true
	}
	return false
}
