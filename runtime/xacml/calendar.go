package xacml

import (
	"time"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// Time is a time of day, with or without a zone. Its zero value is 00:00:00 without one.
// A decision reads a value without a zone in the location of [WithLocation].
type Time xsd.Time

// Date is a day, with or without a zone. Its zero value is 1970-01-01 without one.
type Date xsd.Date

// DateTime is a day and a time of day, with or without a zone. Its zero value is
// 1970-01-01T00:00:00 without one.
type DateTime xsd.DateTime

// TimeOf returns the time of day of t, with t's offset as its zone.
func TimeOf(t time.Time) Time { return Time(xsd.MomentOf(t).Time()) }

// DateOf returns the day of t. Its zone is the offset that t's location has at the start of that
// day, so that every t of one day gives the same Date.
func DateOf(t time.Time) Date {
	_, offset := t.Zone()
	day := xsd.MomentOf(t.UTC().Add(time.Duration(offset) * time.Second)).Date().Moment()
	day.Zone = 0
	day.Zone, _ = xsd.ZoneOf(day.Seconds - day.Unix(t.Location()))
	return Date(day.Date())
}

// DateTimeOf returns t, with its offset as the zone.
func DateTimeOf(t time.Time) DateTime { return DateTime(xsd.MomentOf(t).DateTime()) }

// ParseTime reads text such as "09:30:00" or "09:30:00.5+01:00".
func ParseTime(text string) (Time, error) {
	t, err := parse(KindTime, text, xsd.ParseTime)
	return Time(t), err
}

// ParseDate reads text such as "2026-01-31" or "2026-01-31Z".
func ParseDate(text string) (Date, error) {
	d, err := parse(KindDate, text, xsd.ParseDate)
	return Date(d), err
}

// ParseDateTime reads text such as "2026-01-31T09:30:00" or "2026-01-31T09:30:00.5+01:00".
func ParseDateTime(text string) (DateTime, error) {
	d, err := parse(KindDateTime, text, xsd.ParseDateTime)
	return DateTime(d), err
}

// Time returns the time on 1970-01-01, in its own zone or, if it has none, in the location.
func (t Time) Time(location *time.Location) time.Time { return xsd.Time(t).Moment().In(location) }

// Time returns the start of the day, in its own zone or, if it has none, in the location.
func (d Date) Time(location *time.Location) time.Time { return xsd.Date(d).Moment().In(location) }

// Time returns the instant, in its own zone or, if it has none, in the location.
func (d DateTime) Time(location *time.Location) time.Time {
	return xsd.DateTime(d).Moment().In(location)
}

// String returns text that [ParseTime] reads back.
func (t Time) String() string { return xsd.Time(t).String() }

// String returns text that [ParseDate] reads back.
func (d Date) String() string { return xsd.Date(d).String() }

// String returns text that [ParseDateTime] reads back.
func (d DateTime) String() string { return xsd.DateTime(d).String() }

// Value returns the time as a Value.
func (t Time) Value() Value { return momentValue(KindTime, xsd.Time(t).Moment()) }

// Value returns the date as a Value.
func (d Date) Value() Value { return momentValue(KindDate, xsd.Date(d).Moment()) }

// Value returns the dateTime as a Value.
func (d DateTime) Value() Value { return momentValue(KindDateTime, xsd.DateTime(d).Moment()) }

// Time returns the value of a time.
func (v Value) Time() Time { return Time(v.as(KindTime).moment().Time()) }

// Date returns the value of a date.
func (v Value) Date() Date { return Date(v.as(KindDate).moment().Date()) }

// DateTime returns the value of a dateTime.
func (v Value) DateTime() DateTime { return DateTime(v.as(KindDateTime).moment().DateTime()) }

func momentValue(kind Kind, m xsd.Moment) Value {
	return Value{head: head{kind, m.Zone, m.Nanos}, num: m.Seconds}
}

func (v Value) moment() xsd.Moment {
	return xsd.Moment{Seconds: v.num, Nanos: v.head.nanos, Zone: v.head.zone}
}
