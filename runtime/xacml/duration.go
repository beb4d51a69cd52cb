package xacml

import (
	"time"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// DayTimeDuration is a length of time in days, hours, minutes and seconds. Its zero value is PT0S.
type DayTimeDuration xsd.Duration

// DayTimeDurationOf returns d as a dayTimeDuration.
func DayTimeDurationOf(d time.Duration) DayTimeDuration {
	return DayTimeDuration(xsd.NewDuration(int64(d/time.Second), int32(d%time.Second)))
}

// ParseDayTimeDuration reads text such as "P1DT2H30M" or "-PT0.5S".
func ParseDayTimeDuration(text string) (DayTimeDuration, error) {
	d, err := parse(KindDayTimeDuration, text, xsd.ParseDuration)
	return DayTimeDuration(d), err
}

// Duration returns the duration, and whether it fits a [time.Duration]: about 292 years.
func (d DayTimeDuration) Duration() (time.Duration, bool) {
	seconds, nanos := xsd.Duration(d).Parts()
	if native := time.Duration(seconds)*time.Second + time.Duration(nanos); DayTimeDurationOf(native) == d {
		return native, true
	}
	return 0, false
}

// String returns the canonical text.
func (d DayTimeDuration) String() string { return xsd.Duration(d).String() }

// Value returns the duration as a Value.
func (d DayTimeDuration) Value() Value {
	seconds, nanos := xsd.Duration(d).Parts()
	return Value{head: head{kind: KindDayTimeDuration, nanos: nanos}, num: seconds}
}

// DayTimeDuration returns the value of a dayTimeDuration.
func (v Value) DayTimeDuration() DayTimeDuration {
	v = v.as(KindDayTimeDuration)
	return DayTimeDuration(xsd.NewDuration(v.num, v.head.nanos))
}

// YearMonthDuration is a length of time in years and months. Its zero value is P0M.
type YearMonthDuration struct{ months int64 }

// YearMonthDurationOf returns a duration of so many months.
func YearMonthDurationOf(months int64) YearMonthDuration {
	return YearMonthDuration{xsd.ClampMonths(months)}
}

// ParseYearMonthDuration reads text such as "P1Y6M" or "-P3M".
func ParseYearMonthDuration(text string) (YearMonthDuration, error) {
	months, err := parse(KindYearMonthDuration, text, xsd.ParseMonths)
	return YearMonthDuration{months}, err
}

// Months returns the whole duration in months.
func (d YearMonthDuration) Months() int64 { return d.months }

// String returns the canonical text.
func (d YearMonthDuration) String() string { return xsd.FormatMonths(d.months) }

// Value returns the duration as a Value.
func (d YearMonthDuration) Value() Value {
	return Value{head: head{kind: KindYearMonthDuration}, num: d.months}
}

// YearMonthDuration returns the value of a yearMonthDuration.
func (v Value) YearMonthDuration() YearMonthDuration {
	return YearMonthDuration{v.as(KindYearMonthDuration).num}
}
