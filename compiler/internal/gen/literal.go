package gen

import (
	"math"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Values are written as Go literals, and structs without their zero fields:
//
//	impl.Constant{DataType: xacml.TypeDate, Text: "2030-01-01"}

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
