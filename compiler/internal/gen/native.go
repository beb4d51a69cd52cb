package gen

import (
	"math"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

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

// untyped writes a value of a type with Go literals, for a place that gives it its type.
func untyped(value xacml.Value) *jen.Statement {
	switch value.Kind() {
	case xacml.KindInteger:
		return jen.Op(strconv.FormatInt(value.Integer(), 10))
	case xacml.KindBoolean:
		return jen.Lit(value.Boolean())
	case xacml.KindDouble:
		return double(value.Double())
	}
	return jen.Lit(value.Text())
}

func double(f float64) *jen.Statement {
	switch {
	case math.IsNaN(f):
		return jen.Qual("math", "NaN").Call()
	case math.IsInf(f, 0):
		return jen.Qual("math", "Inf").Call(jen.Lit(int(math.Copysign(1, f))))
	case f == 0 && math.Signbit(f):
		return jen.Qual("math", "Copysign").Call(jen.Lit(0), jen.Lit(-1))
	}
	return jen.Lit(f)
}

var standardNames = map[string]string{
	xacml.CategorySubject: "CategorySubject", xacml.CategoryResource: "CategoryResource",
	xacml.CategoryAction: "CategoryAction", xacml.CategoryEnvironment: "CategoryEnvironment",
	xacml.SubjectID: "SubjectID", xacml.ResourceID: "ResourceID", xacml.ActionID: "ActionID",
	xacml.CurrentTime: "CurrentTime", xacml.CurrentDate: "CurrentDate", xacml.CurrentDateTime: "CurrentDateTime",
	xacml.TypeString: "TypeString", xacml.TypeBoolean: "TypeBoolean", xacml.TypeInteger: "TypeInteger",
	xacml.TypeDouble: "TypeDouble", xacml.TypeTime: "TypeTime", xacml.TypeDate: "TypeDate",
	xacml.TypeDateTime: "TypeDateTime", xacml.TypeAnyURI: "TypeAnyURI", xacml.TypeXPathExpression: "TypeXPathExpression",
}

// identifier writes a URI, by its constant in package xacml if it is a common one.
func identifier(id string) *jen.Statement {
	if name, ok := standardNames[id]; ok {
		return xacmlQual(name)
	}
	return jen.Lit(id)
}

// fields builds the keyed elements of a struct literal, leaving out zero values.
type fields []jen.Code

func (f fields) with(name string, value jen.Code) fields {
	return append(f, jen.Id(name).Op(":").Add(value))
}

func (f fields) text(name, value string) fields {
	if value == "" {
		return f
	}
	return f.with(name, jen.Lit(value))
}

func (f fields) uri(name, value string) fields {
	if value == "" {
		return f
	}
	return f.with(name, identifier(value))
}

func (f fields) flag(name string, set bool) fields {
	if !set {
		return f
	}
	return f.with(name, jen.True())
}

// list adds a slice of the given element type, an element a line.
func (f fields) list(name string, element jen.Code, items []jen.Code) fields {
	if len(items) == 0 {
		return f
	}
	return f.with(name, jen.Index().Add(element).Add(lines(items...)))
}

func (f fields) values() *jen.Statement { return jen.Values(f...) }

// lines writes the elements of a composite literal, one a line if there are several.
func lines(items ...jen.Code) *jen.Statement {
	if len(items) > 1 {
		return block(items...)
	}
	return jen.Values(items...)
}

// block writes the elements of a composite literal, each on a line of its own.
func block(items ...jen.Code) *jen.Statement {
	return jen.Custom(jen.Options{Open: "{", Close: "}", Separator: ",", Multi: true}, items...)
}

// constant writes the fields of an impl.Constant.
func constant(value xacml.Value) *jen.Statement {
	var f fields
	if value.Kind() != xacml.KindString {
		f = f.uri("DataType", value.DataType())
	}
	path := value.XPathExpression()
	return f.text("Text", value.String()).uri("Category", path.Category).text("Namespaces", path.Namespaces).values()
}
