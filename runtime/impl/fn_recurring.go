package impl

// The Time Extensions profile treats a time of day, or a day of the week, as something that recurs,
// so that 18:00:00-07:00 equals 11:00:00+10:00 although the two fall on different days.

import (
	"time"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// RecurringTimeEqual is recurring-time-equal. A second time without a zone takes that of the first.
func RecurringTimeEqual(c *Context, a, b xacml.Time) bool { return TimeInRange(c, a, b, b) }

// TimeAdd is time-add-dayTimeDuration. Whole days are dropped, and the zone stays.
func TimeAdd(t xacml.Time, by xacml.DayTimeDuration) xacml.Time {
	seconds, nanos := xsd.Duration(by).Parts()
	m := xsd.Time(t).Moment()
	sum := int64(m.Nanos) + int64(nanos)
	m.Seconds += xsd.Mod(seconds, xsd.Day) + sum/int64(time.Second)
	m.Nanos = int32(sum % int64(time.Second))
	return xacml.Time(m.Time())
}

// TimeSubtract is time-subtract-dayTimeDuration.
func TimeSubtract(t xacml.Time, by xacml.DayTimeDuration) xacml.Time {
	return TimeAdd(t, xacml.DayTimeDuration(xsd.Duration(by).Neg()))
}

// DateAdd is date-add-dayTimeDuration: the day on which the duration ends if it starts at midnight.
func DateAdd(c *Context, d xacml.Date, by xacml.DayTimeDuration) xacml.Date {
	return xacml.Date(c.checkYear(xsd.Date(d).Moment().Add(xsd.Duration(by))).Date())
}

// DateSubtract is date-subtract-dayTimeDuration.
func DateSubtract(c *Context, d xacml.Date, by xacml.DayTimeDuration) xacml.Date {
	return DateAdd(c, d, xacml.DayTimeDuration(xsd.Duration(by).Neg()))
}

// NormalizeDayOfWeek checks the text of a dayOfWeek, and returns its canonical form.
func NormalizeDayOfWeek(text string) (string, error) {
	day, err := xsd.ParseDayOfWeek(xsd.Trim(text))
	return day.String(), err
}

// DayOfWeekFromString is dayOfWeek-from-string.
func DayOfWeekFromString(c *Context, text string) (value xacml.Value) {
	canonical, err := NormalizeDayOfWeek(text)
	if err == nil {
		value, err = xacml.ParseValue(xacml.TypeDayOfWeek, canonical)
	}
	if err != nil {
		c.Failf(xacml.StatusSyntaxError, "%s is not a valid dayOfWeek: %w", xsd.Quote(text), err)
	}
	return value
}

// StringFromDayOfWeek is string-from-dayOfWeek.
func StringFromDayOfWeek(day xacml.Value) string { return day.Text() }

// InDayOfWeekRange is dateTime-in-dayOfWeek-range. The range runs from the start of one day to the
// end of the other, and may pass Sunday. A day without a zone takes that of the dateTime.
func InDayOfWeekRange(c *Context, at xacml.DateTime, from, to xacml.Value) bool {
	const (
		week        = 7 * xsd.Day
		firstMonday = 4 * xsd.Day // 1970-01-05
	)
	m := xsd.DateTime(at).Moment()
	instant := m.Unix(c.location())
	startOf := func(value xacml.Value) int64 {
		day, err := xsd.ParseDayOfWeek(xsd.Trim(value.Text()))
		if err != nil {
			c.Failf(xacml.StatusSyntaxError, "%s is not a valid dayOfWeek: %w", xsd.Quote(value.Text()), err)
		}
		offset := m.Seconds - instant
		if day.Zone != 0 {
			offset = day.Zone.Offset()
		}
		return firstMonday + int64(day.Number-1)*xsd.Day - offset
	}
	start := startOf(from)
	last := startOf(to) + xsd.Day - 1
	return xsd.Mod(instant-start, week) <= xsd.Mod(last-start, week)
}
