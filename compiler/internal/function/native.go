package function

// The interpreter holds every value as an xacml.Value, and generated code as a plain Go type. Each
// data type is declared once, with the functions that convert between the two:
//
//	integer    int64    xacml.IntegerValue    xacml.Value.Integer

import (
	"reflect"
	"runtime"
	"strings"

	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const xacmlPackage = "github.com/xacmlc/xacmlc/runtime/xacml"

// NativeType says how generated code holds the values of a kind.
type NativeType struct {
	// Type is the Go type. Its Package is empty for string, bool, int64 and float64.
	Type Symbol
	// WrapFunc is the function that makes an xacml.Value of a predeclared type, and WrapMethod the
	// method that makes one of any other. Unwrap is the method of xacml.Value that goes back.
	// A custom type is held as an xacml.Value, and has none of the three.
	WrapFunc           Symbol
	WrapMethod, Unwrap string
}

// Native returns how generated code holds the values of a kind.
func Native(kind xacml.Kind) NativeType {
	if kind >= xacml.KindCustom {
		return NativeType{Type: Symbol{xacmlPackage, "Value"}}
	}
	return natives[kind]
}

var natives [xacml.KindCustom]NativeType

// native ties a data type to the Go type T.
type native[T any] struct {
	dataType string
	wrap     func(T) xacml.Value
	unwrap   func(xacml.Value) T
}

var (
	stringType            = declare(xacml.KindString, xacml.StringValue, xacml.Value.Text)
	booleanType           = declare(xacml.KindBoolean, xacml.BooleanValue, xacml.Value.Boolean)
	integerType           = declare(xacml.KindInteger, xacml.IntegerValue, xacml.Value.Integer)
	doubleType            = declare(xacml.KindDouble, xacml.DoubleValue, xacml.Value.Double)
	timeType              = declare(xacml.KindTime, xacml.Time.Value, xacml.Value.Time)
	dateType              = declare(xacml.KindDate, xacml.Date.Value, xacml.Value.Date)
	dateTimeType          = declare(xacml.KindDateTime, xacml.DateTime.Value, xacml.Value.DateTime)
	dayTimeDurationType   = declare(xacml.KindDayTimeDuration, xacml.DayTimeDuration.Value, xacml.Value.DayTimeDuration)
	yearMonthDurationType = declare(xacml.KindYearMonthDuration, xacml.YearMonthDuration.Value, xacml.Value.YearMonthDuration)
	anyURIType            = declare(xacml.KindAnyURI, xacml.AnyURIValue, xacml.Value.Text)
	hexBinaryType         = declare(xacml.KindHexBinary, xacml.HexBinary.Value, xacml.Value.HexBinary)
	base64BinaryType      = declare(xacml.KindBase64Binary, xacml.Base64Binary.Value, xacml.Value.Base64Binary)
	rfc822NameType        = declare(xacml.KindRFC822Name, xacml.RFC822Name.Value, xacml.Value.RFC822Name)
	x500NameType          = declare(xacml.KindX500Name, xacml.X500Name.Value, xacml.Value.X500Name)
	ipAddressType         = declare(xacml.KindIPAddress, xacml.IPAddress.Value, xacml.Value.IPAddress)
	dnsNameType           = declare(xacml.KindDNSName, xacml.DNSName.Value, xacml.Value.DNSName)
	xpathType             = declare(xacml.KindXPathExpression, xacml.XPathExpression.Value, xacml.Value.XPathExpression)
)

func declare[T any](kind xacml.Kind, wrap func(T) xacml.Value, unwrap func(xacml.Value) T) native[T] {
	described := NativeType{Type: typeSymbol[T](), Unwrap: methodName(unwrap)}
	if described.Type.Package == "" {
		described.WrapFunc = funcSymbol(wrap)
	} else {
		described.WrapMethod = methodName(wrap)
	}
	natives[kind] = described
	return native[T]{kind.DataType(), wrap, unwrap}
}

func (n native[T]) single() ir.Type { return ir.Type{DataType: n.dataType} }

func (n native[T]) unbox(d Datum) T { return n.unwrap(impl.Sole(d)) }

func (n native[T]) unboxAll(args []Datum) []T {
	values := make([]T, len(args))
	for i, arg := range args {
		values[i] = n.unbox(arg)
	}
	return values
}

func (n native[T]) box(value T) Datum { return xacml.One(n.wrap(value)) }

func typeSymbol[T any]() Symbol {
	t := reflect.TypeFor[T]()
	return Symbol{t.PkgPath(), t.Name()}
}

// funcSymbol asks the runtime for a function's name, so that generated code cannot call another
// function than the interpreter does. A generic function must be instantiated outside generic
// code, where it would become a nameless closure.
func funcSymbol(function any) Symbol {
	name := runtime.FuncForPC(reflect.ValueOf(function).Pointer()).Name()
	name, _, _ = strings.Cut(name, "[")
	dot := strings.LastIndexByte(name, '.')
	return Symbol{name[:dot], name[dot+1:]}
}

func methodName(method any) string { return funcSymbol(method).Name }
