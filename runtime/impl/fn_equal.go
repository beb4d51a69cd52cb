package impl

import (
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// equalityKey is the same for two values of one data type exactly when its -equal function holds.
type equalityKey struct {
	text    string
	numeric instant
}

// Equal reports whether two values have one data type and are equal under its -equal function.
// Types without such a function are compared as they were written.
func Equal(c *Context, a, b xacml.Value) bool {
	return a == b || a.Kind() == b.Kind() && hasManyForms(a.Kind()) && c.equalityKey(a) == c.equalityKey(b)
}

// hashValue returns a hash that is the same for values that are [Equal]. It is the same in every process,
// so generated code may hold it, unless the value is [Zoneless].
func hashValue(c *Context, v xacml.Value) uint64 {
	id := c.equalityKey(v)
	if id.text != "" {
		return xxhash.Sum64String(id.text)
	}
	// The finaliser of SplitMix64 spreads neighbouring numbers over all the bits.
	h := uint64(id.numeric.seconds) + (uint64(id.numeric.nanos)+1)*0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// hasManyForms reports whether values of the kind can be equal although == tells them apart, as 12:00:00Z and
// 13:00:00+01:00 are.
func hasManyForms(kind xacml.Kind) bool {
	switch kind {
	case xacml.KindDouble, xacml.KindTime, xacml.KindDate, xacml.KindDateTime, xacml.KindRFC822Name, xacml.KindX500Name:
		return true
	}
	return false
}

func (c *Context) equalityKey(v xacml.Value) equalityKey {
	var id equalityKey
	switch v.Kind() {
	case xacml.KindBoolean:
		if v.Boolean() {
			id.numeric.seconds = 1
		}
	case xacml.KindInteger:
		id.numeric.seconds = v.Integer()
	case xacml.KindDouble:
		if f := v.Double(); math.IsNaN(f) {
			id.numeric.nanos = 1
		} else if f != 0 {
			id.numeric.seconds = int64(math.Float64bits(f))
		}
	case xacml.KindTime:
		id.numeric = c.timeInstant(v.Time())
	case xacml.KindDate:
		id.numeric = c.dateInstant(v.Date())
	case xacml.KindDateTime:
		id.numeric = c.dateTimeInstant(v.DateTime())
	case xacml.KindDayTimeDuration:
		id.numeric.seconds, id.numeric.nanos = xsd.Duration(v.DayTimeDuration()).Parts()
	case xacml.KindYearMonthDuration:
		id.numeric.seconds = v.YearMonthDuration().Months()
	case xacml.KindHexBinary:
		id.text = xsd.Hex(v.HexBinary()).Octets()
	case xacml.KindBase64Binary:
		id.text = xsd.Base64(v.Base64Binary()).Octets()
	case xacml.KindRFC822Name:
		id.text = mailKey(v.RFC822Name())
	case xacml.KindX500Name:
		id.text = x500Key(v.X500Name())
	default:
		id.text = v.String()
	}
	return id
}

// asValueWithManyForms converts a native value to a Value, and reports whether its kind has many forms.
func asValueWithManyForms[T comparable](value T) (xacml.Value, bool) {
	switch value := any(value).(type) {
	case xacml.Value:
		return value, hasManyForms(value.Kind())
	case float64:
		return xacml.DoubleValue(value), true
	case xacml.Time:
		return value.Value(), true
	case xacml.Date:
		return value.Value(), true
	case xacml.DateTime:
		return value.Value(), true
	case xacml.RFC822Name:
		return value.Value(), true
	case xacml.X500Name:
		return value.Value(), true
	}
	return xacml.Value{}, false
}
