package xacml

import (
	"fmt"
	"math"
	"strconv"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// Value is one immutable value of any data type. Its zero value is the empty string.
// An accessor for another data type than the value's returns that type's zero value.
//
// Values are comparable, and == means that they are written alike. A policy's equality is wider:
// it finds 12:00:00Z equal to 13:00:00+01:00.
type Value struct {
	// Four words in few fields let the compiler keep a Value in registers.
	head head
	text string
	num  int64
}

type head struct {
	kind  Kind
	zone  xsd.Zone
	nanos int32
}

// StringValue returns a string.
func StringValue(s string) Value { return Value{text: s} }

// AnyURIValue returns an anyURI.
func AnyURIValue(uri string) Value { return Value{head: head{kind: KindAnyURI}, text: uri} }

// IntegerValue returns an integer.
func IntegerValue(n int64) Value { return Value{head: head{kind: KindInteger}, num: n} }

// DoubleValue returns a double.
func DoubleValue(f float64) Value {
	return Value{head: head{kind: KindDouble}, num: int64(math.Float64bits(f))}
}

// BooleanValue returns a boolean.
func BooleanValue(b bool) Value {
	v := Value{head: head{kind: KindBoolean}}
	if b {
		v.num = 1
	}
	return v
}

// XMLValue returns a value that consists of XML elements, as an AttributeAssignment of XACML 1.x
// and 2.0 may whatever its data type. [Value.Text] returns the XML, and an XML response carries it
// as elements. The value's kind is KindCustom unless the data type is string.
func XMLValue(dataType, xml string) Value {
	if dataType == TypeString {
		return Value{head: head{nanos: xmlMark}, text: xml}
	}
	return Value{head: head{kind: KindCustom, nanos: xmlMark}, text: xml + dataType, num: int64(len(xml))}
}

// IsXML reports whether the value was made by [XMLValue].
func (v Value) IsXML() bool {
	return v.head.nanos == xmlMark && (v.head.kind == KindString || v.head.kind == KindCustom)
}

// xmlMark, in head.nanos, marks a value as XML. Text has no other use for that field, and a field of its own would
// make every Value larger.
const xmlMark = 1

// ParseValue reads the text of a value. White space around it is ignored, except that a string
// and a data type outside the standard keep their text as it is. An xpathExpression gets neither a
// category nor namespaces: use [XPathExpression.Value] for one that has them.
func ParseValue(dataType, text string) (Value, error) {
	switch kind := KindOf(dataType); kind {
	case KindString:
		return StringValue(text), nil
	case KindAnyURI:
		return AnyURIValue(xsd.Trim(text)), nil
	case KindBoolean:
		b, err := parse(kind, text, xsd.ParseBoolean)
		return BooleanValue(b), err
	case KindInteger:
		n, err := parse(kind, text, xsd.ParseInteger)
		return IntegerValue(n), err
	case KindDouble:
		f, err := parse(kind, text, xsd.ParseDouble)
		return DoubleValue(f), err
	case KindTime:
		return asValue(ParseTime(text))
	case KindDate:
		return asValue(ParseDate(text))
	case KindDateTime:
		return asValue(ParseDateTime(text))
	case KindDayTimeDuration:
		return asValue(ParseDayTimeDuration(text))
	case KindYearMonthDuration:
		return asValue(ParseYearMonthDuration(text))
	case KindHexBinary:
		octets, err := parse(kind, text, xsd.ParseHex)
		return HexBinary(octets).Value(), err
	case KindBase64Binary:
		octets, err := parse(kind, text, xsd.ParseBase64)
		return Base64Binary(octets).Value(), err
	case KindRFC822Name:
		return asValue(ParseRFC822Name(text))
	case KindX500Name:
		return asValue(ParseX500Name(text))
	case KindIPAddress:
		return asValue(ParseIPAddress(text))
	case KindDNSName:
		return asValue(ParseDNSName(text))
	case KindXPathExpression:
		return XPathExpression{Path: xsd.Trim(text)}.Value(), nil
	}
	return Value{head: head{kind: KindCustom}, text: text + dataType, num: int64(len(text))}, nil
}

func asValue[T interface{ Value() Value }](native T, err error) (Value, error) {
	return native.Value(), err
}

// parse trims text and reads it. Its error names the text and the type.
func parse[T any](kind Kind, text string, read func(string) (T, error)) (T, error) {
	text = xsd.Trim(text)
	value, err := read(text)
	if err != nil {
		var zero T
		return zero, invalid(kind, text, err)
	}
	return value, nil
}

func invalid(kind Kind, text string, reason error) error {
	return fmt.Errorf("%s is not a valid %s: %w", xsd.Quote(text), kind, reason)
}

// Kind returns the kind of the value's data type.
func (v Value) Kind() Kind { return v.head.kind }

// DataType returns the identifier of the value's data type.
func (v Value) DataType() string {
	if v.head.kind == KindCustom {
		return v.text[v.num:]
	}
	return v.head.kind.DataType()
}

// Text returns the text of a string, an anyURI or a value of a custom type.
func (v Value) Text() string {
	switch v.head.kind {
	case KindString, KindAnyURI:
		return v.text
	case KindCustom:
		return v.text[:v.num]
	}
	return ""
}

// Integer returns the value of an integer.
func (v Value) Integer() int64 { return v.as(KindInteger).num }

// Double returns the value of a double.
func (v Value) Double() float64 { return math.Float64frombits(uint64(v.as(KindDouble).num)) }

// Boolean returns the value of a boolean.
func (v Value) Boolean() bool { return v.head.kind == KindBoolean && v.num != 0 }

// as returns v if it has the kind, and otherwise the zero Value, whose fields make the zero value
// of every data type.
func (v Value) as(kind Kind) Value {
	if v.head.kind != kind {
		return Value{}
	}
	return v
}

// String returns the value as text that [ParseValue] reads back.
func (v Value) String() string {
	switch v.head.kind {
	case KindBoolean:
		return strconv.FormatBool(v.Boolean())
	case KindInteger:
		return strconv.FormatInt(v.num, 10)
	case KindDouble:
		return xsd.FormatDouble(v.Double())
	case KindTime:
		return v.Time().String()
	case KindDate:
		return v.Date().String()
	case KindDateTime:
		return v.DateTime().String()
	case KindDayTimeDuration:
		return v.DayTimeDuration().String()
	case KindYearMonthDuration:
		return v.YearMonthDuration().String()
	case KindHexBinary:
		return v.HexBinary().String()
	case KindBase64Binary:
		return v.Base64Binary().String()
	case KindRFC822Name, KindX500Name:
		return v.name().String()
	case KindXPathExpression:
		return v.XPathExpression().Path
	case KindCustom:
		return v.Text()
	}
	return v.text
}

// XPathExpression is a path into the Content of a category.
type XPathExpression struct {
	Path, Category string
	// Namespaces lists prefixes and their URIs as "prefix=uri", separated by spaces.
	Namespaces string
}

// String returns the path.
func (x XPathExpression) String() string { return x.Path }

// Value returns the expression as a Value.
func (x XPathExpression) Value() Value {
	return Value{
		head: head{kind: KindXPathExpression, nanos: int32(len(x.Category))},
		text: x.Path + x.Category + x.Namespaces,
		num:  int64(len(x.Path)),
	}
}

// XPathExpression returns the value of an xpathExpression.
func (v Value) XPathExpression() XPathExpression {
	v = v.as(KindXPathExpression)
	rest := v.text[v.num:]
	return XPathExpression{Path: v.text[:v.num], Category: rest[:v.head.nanos], Namespaces: rest[v.head.nanos:]}
}
