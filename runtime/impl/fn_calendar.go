package impl

import (
	"fmt"
	"time"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var yearOverflow = processingError(fmt.Sprintf("the resulting year is beyond %d", xsd.MaxYear))

// currentValue returns the decision's current time, date or dateTime, whichever kind names.
func currentValue(c *Context, kind xacml.Kind) xacml.Value {
	switch kind {
	case xacml.KindTime:
		return xacml.TimeOf(c.Now()).Value()
	case xacml.KindDate:
		return xacml.DateOf(c.Now()).Value()
	}
	return xacml.DateTimeOf(c.Now()).Value()
}

// Zoneless reports whether v is a time, date or dateTime without a zone. What such a value equals
// is not known until a decision is made.
func Zoneless(v xacml.Value) bool {
	switch v.Kind() {
	case xacml.KindTime:
		return xsd.Time(v.Time()).Moment().Zone == 0
	case xacml.KindDate:
		return xsd.Date(v.Date()).Moment().Zone == 0
	case xacml.KindDateTime:
		return xsd.DateTime(v.DateTime()).Moment().Zone == 0
	}
	return false
}

// instant is a point on the time line.
type instant struct {
	seconds int64
	nanos   int32
}

func (a instant) before(b instant) bool {
	return a.seconds < b.seconds || a.seconds == b.seconds && a.nanos < b.nanos
}

func (c *Context) dateTimeInstant(d xacml.DateTime) instant {
	m := xsd.DateTime(d).Moment()
	return instant{m.Unix(c.location()), m.Nanos}
}

func (c *Context) dateInstant(d xacml.Date) instant {
	return instant{seconds: xsd.Date(d).Moment().Unix(c.location())}
}

// timeInstant puts every time on one reference day, as XPath does, so a zone may move it to the next.
func (c *Context) timeInstant(t xacml.Time) instant {
	m := xsd.Time(t).Moment()
	return instant{m.Seconds - c.offsetOf(m.Zone), m.Nanos}
}

// offsetOf returns the seconds east of UTC of a time of day. Without a zone, and with no date to go
// by, that is the offset that the default location has now.
func (c *Context) offsetOf(zone xsd.Zone) int64 {
	if zone != 0 {
		return zone.Offset()
	}
	offset, fixed := fixedOffset(c.location())
	if !fixed {
		_, offset = c.Now().Zone()
	}
	return int64(offset)
}

// fixedOffset returns the offset of a location that has always had the same one.
func fixedOffset(location *time.Location) (offset int, fixed bool) {
	if location == time.UTC {
		return 0, true
	}
	at := time.Unix(0, 0).In(location)
	start, end := at.ZoneBounds()
	_, offset = at.Zone()
	return offset, start.IsZero() && end.IsZero()
}

// dependsOnClock reports whether what a value equals depends on when the decision is made. In Berlin,
// 12:00:00 is 11:00:00Z in winter and 10:00:00Z in summer.
func (c *Context) dependsOnClock(v xacml.Value) bool {
	if v.Kind() != xacml.KindTime || !Zoneless(v) {
		return false
	}
	_, fixed := fixedOffset(c.location())
	return !fixed
}

// Calendar is the types that lie on the time line.
type Calendar interface {
	xacml.Time | xacml.Date | xacml.DateTime
}

func instantOf[T Calendar](c *Context, value T) instant {
	switch value := any(value).(type) {
	case xacml.Time:
		return c.timeInstant(value)
	case xacml.Date:
		return c.dateInstant(value)
	}
	return c.dateTimeInstant(any(value).(xacml.DateTime))
}

// Simultaneous is the -equal function of times, dates and dateTimes.
func Simultaneous[T Calendar](c *Context, a, b T) bool { return instantOf(c, a) == instantOf(c, b) }

// Before is the -less-than function of times, dates and dateTimes.
func Before[T Calendar](c *Context, a, b T) bool { return instantOf(c, a).before(instantOf(c, b)) }

// NotAfter is the -less-than-or-equal function of times, dates and dateTimes.
func NotAfter[T Calendar](c *Context, a, b T) bool { return !Before(c, b, a) }

// After is the -greater-than function of times, dates and dateTimes.
func After[T Calendar](c *Context, a, b T) bool { return Before(c, b, a) }

// NotBefore is the -greater-than-or-equal function of times, dates and dateTimes.
func NotBefore[T Calendar](c *Context, a, b T) bool { return !Before(c, a, b) }

// TimeInRange is time-in-range. The range includes both ends and may pass midnight.
func TimeInRange(c *Context, t, from, to xacml.Time) bool {
	const nanosPerDay = xsd.Day * int64(time.Second)
	implied := c.offsetOf(xsd.Time(t).Moment().Zone)
	nanos := func(t xacml.Time) int64 {
		m, offset := xsd.Time(t).Moment(), implied
		if m.Zone != 0 {
			offset = m.Zone.Offset()
		}
		return (m.Seconds-offset)*int64(time.Second) + int64(m.Nanos)
	}
	return xsd.Mod(nanos(t)-nanos(from), nanosPerDay) <= xsd.Mod(nanos(to)-nanos(from), nanosPerDay)
}

func (c *Context) checkYear(m xsd.Moment, ok bool) xsd.Moment {
	if !ok {
		c.Fail(yearOverflow)
		return xsd.Moment{}
	}
	return m
}

// DateTimeAdd is dateTime-add-dayTimeDuration.
func DateTimeAdd(c *Context, d xacml.DateTime, by xacml.DayTimeDuration) xacml.DateTime {
	return xacml.DateTime(c.checkYear(xsd.DateTime(d).Moment().Add(xsd.Duration(by))).DateTime())
}

// DateTimeSubtract is dateTime-subtract-dayTimeDuration.
func DateTimeSubtract(c *Context, d xacml.DateTime, by xacml.DayTimeDuration) xacml.DateTime {
	return DateTimeAdd(c, d, xacml.DayTimeDuration(xsd.Duration(by).Neg()))
}

// DateTimeAddMonths is dateTime-add-yearMonthDuration.
func DateTimeAddMonths(c *Context, d xacml.DateTime, by xacml.YearMonthDuration) xacml.DateTime {
	return xacml.DateTime(c.checkYear(xsd.DateTime(d).Moment().AddMonths(by.Months())).DateTime())
}

// DateTimeSubtractMonths is dateTime-subtract-yearMonthDuration.
func DateTimeSubtractMonths(c *Context, d xacml.DateTime, by xacml.YearMonthDuration) xacml.DateTime {
	return DateTimeAddMonths(c, d, xacml.YearMonthDurationOf(-by.Months()))
}

// DateAddMonths is date-add-yearMonthDuration.
func DateAddMonths(c *Context, d xacml.Date, by xacml.YearMonthDuration) xacml.Date {
	return xacml.Date(c.checkYear(xsd.Date(d).Moment().AddMonths(by.Months())).Date())
}

// DateSubtractMonths is date-subtract-yearMonthDuration.
func DateSubtractMonths(c *Context, d xacml.Date, by xacml.YearMonthDuration) xacml.Date {
	return DateAddMonths(c, d, xacml.YearMonthDurationOf(-by.Months()))
}
