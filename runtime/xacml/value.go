package xacml

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Value is one immutable value of any data type. Its zero value is the empty string.
// An accessor for another data type than the value's returns that type's zero value.
type Value struct {
	kind Kind
	text string
	num  int64
	ext  *extension
}

// extension holds what few values need.
type extension struct {
	dataType string
	xpath    XPathExpression
}

// XPathExpression is a path into the Content of a category.
type XPathExpression struct {
	Path, Category string
	// Namespaces lists prefixes and their URIs as "prefix=uri", separated by spaces.
	Namespaces string
}

// Value returns the expression as a Value.
func (x XPathExpression) Value() Value {
	return Value{kind: KindXPathExpression, text: x.Path, ext: &extension{xpath: x}}
}

// XPathExpression returns the value of an xpathExpression.
func (v Value) XPathExpression() XPathExpression {
	if v.kind != KindXPathExpression {
		return XPathExpression{}
	}
	return v.ext.xpath
}

// StringValue returns a string.
func StringValue(s string) Value { return Value{kind: KindString, text: s} }

// AnyURIValue returns an anyURI.
func AnyURIValue(uri string) Value { return Value{kind: KindAnyURI, text: uri} }

// IntegerValue returns an integer.
func IntegerValue(n int64) Value { return Value{kind: KindInteger, num: n} }

// DoubleValue returns a double.
func DoubleValue(f float64) Value { return Value{kind: KindDouble, num: int64(math.Float64bits(f))} }

// BooleanValue returns a boolean.
func BooleanValue(b bool) Value {
	if b {
		return Value{kind: KindBoolean, num: 1}
	}
	return Value{kind: KindBoolean}
}

// ParseValue reads the text of a value. A data type outside the standard keeps its text as it is.
func ParseValue(dataType, text string) (Value, error) {
	switch KindOf(dataType) {
	case KindString:
		return StringValue(text), nil
	case KindAnyURI:
		return AnyURIValue(strings.TrimSpace(text)), nil
	case KindInteger:
		n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
		return IntegerValue(n), err
	case KindBoolean:
		b, err := strconv.ParseBool(strings.TrimSpace(text))
		return BooleanValue(b), err
	case KindCustom:
		return Value{kind: KindCustom, text: text, ext: &extension{dataType: dataType}}, nil
	}
	return Value{}, fmt.Errorf("cannot read a value of type %s", dataType)
}

// Kind returns the kind of the value's data type.
func (v Value) Kind() Kind { return v.kind }

// DataType returns the identifier of the value's data type.
func (v Value) DataType() string {
	if v.kind == KindCustom {
		return v.ext.dataType
	}
	return v.kind.DataType()
}

// Text returns the text of a string, an anyURI or a value of a custom type.
func (v Value) Text() string { return v.text }

// Integer returns the value of an integer.
func (v Value) Integer() int64 {
	if v.kind != KindInteger {
		return 0
	}
	return v.num
}

// Double returns the value of a double.
func (v Value) Double() float64 {
	if v.kind != KindDouble {
		return 0
	}
	return math.Float64frombits(uint64(v.num))
}

// Boolean returns the value of a boolean.
func (v Value) Boolean() bool { return v.kind == KindBoolean && v.num != 0 }

// String returns the value as text that [ParseValue] reads back.
func (v Value) String() string {
	switch v.kind {
	case KindInteger:
		return strconv.FormatInt(v.num, 10)
	case KindBoolean:
		return strconv.FormatBool(v.num != 0)
	}
	return v.text
}
