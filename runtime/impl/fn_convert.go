package impl

import (
	"fmt"
	"strconv"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func fromString(c *Context, dataType, s string) xacml.Value {
	v, err := xacml.ParseValue(dataType, s)
	if err != nil {
		c.Fail(xacml.NewStatus(xacml.StatusSyntaxError, err))
	}
	return v
}

// AnyURIFromString is anyURI-from-string.
func AnyURIFromString(c *Context, s string) string {
	uri := xsd.Trim(s)
	if err := xsd.CheckURI(uri); err != nil {
		c.Failf(xacml.StatusSyntaxError, "%s is not a valid anyURI: %w", xsd.Quote(uri), err)
	}
	return uri
}

// BooleanFromString is boolean-from-string.
func BooleanFromString(c *Context, s string) bool {
	return fromString(c, xacml.TypeBoolean, s).Boolean()
}

// IntegerFromString is integer-from-string.
func IntegerFromString(c *Context, s string) int64 {
	if n, err := strconv.Atoi(s); err == nil {
		return int64(n)
	}
	return fromString(c, xacml.TypeInteger, s).Integer()
}

// DoubleFromString is double-from-string.
func DoubleFromString(c *Context, s string) float64 {
	return fromString(c, xacml.TypeDouble, s).Double()
}

// TimeFromString is time-from-string.
func TimeFromString(c *Context, s string) xacml.Time {
	return fromString(c, xacml.TypeTime, s).Time()
}

// DateFromString is date-from-string.
func DateFromString(c *Context, s string) xacml.Date {
	return fromString(c, xacml.TypeDate, s).Date()
}

// DateTimeFromString is dateTime-from-string.
func DateTimeFromString(c *Context, s string) xacml.DateTime {
	return fromString(c, xacml.TypeDateTime, s).DateTime()
}

// DayTimeDurationFromString is dayTimeDuration-from-string.
func DayTimeDurationFromString(c *Context, s string) xacml.DayTimeDuration {
	return fromString(c, xacml.TypeDayTimeDuration, s).DayTimeDuration()
}

// YearMonthDurationFromString is yearMonthDuration-from-string.
func YearMonthDurationFromString(c *Context, s string) xacml.YearMonthDuration {
	return fromString(c, xacml.TypeYearMonthDuration, s).YearMonthDuration()
}

// RFC822NameFromString is rfc822Name-from-string.
func RFC822NameFromString(c *Context, s string) xacml.RFC822Name {
	return fromString(c, xacml.TypeRFC822Name, s).RFC822Name()
}

// X500NameFromString is x500Name-from-string.
func X500NameFromString(c *Context, s string) xacml.X500Name {
	return fromString(c, xacml.TypeX500Name, s).X500Name()
}

// IPAddressFromString is ipAddress-from-string.
func IPAddressFromString(c *Context, s string) xacml.IPAddress {
	return fromString(c, xacml.TypeIPAddress, s).IPAddress()
}

// DNSNameFromString is dnsName-from-string.
func DNSNameFromString(c *Context, s string) xacml.DNSName {
	return fromString(c, xacml.TypeDNSName, s).DNSName()
}

// StringFromBoolean is string-from-boolean.
func StringFromBoolean(b bool) string { return strconv.FormatBool(b) }

// StringFromInteger is string-from-integer.
func StringFromInteger(n int64) string { return strconv.FormatInt(n, 10) }

// StringFromDouble is string-from-double, which gives the canonical form, such as 1.5E2.
func StringFromDouble(f float64) string { return xsd.CanonicalDouble(f) }

// StringFromAnyURI is string-from-anyURI.
func StringFromAnyURI(uri string) string { return uri }

// StringFromTime is string-from-time. The canonical form of a time with a zone is in UTC.
func StringFromTime(t xacml.Time) string { return xsd.Time(t).Moment().InUTC().Time().String() }

// StringFromDate is string-from-date.
func StringFromDate(d xacml.Date) string { return xsd.Date(d).Canonical().String() }

// StringFromDateTime is string-from-dateTime. The canonical form of one with a zone is in UTC.
func StringFromDateTime(d xacml.DateTime) string {
	return xsd.DateTime(d).Moment().InUTC().DateTime().String()
}

// StringFrom is the string-from- function of durations, names and addresses.
func StringFrom[T fmt.Stringer](value T) string { return value.String() }

// Normalized gives a value of a custom type, which the given path selected, to the host to check.
func Normalized(c *Context, path string, value xacml.Value) xacml.Value {
	if c.Failed() {
		return value
	}
	return c.normalize(xacml.AttributeName{ID: path, DataType: value.DataType()}, value)
}
