package xsd

import "time"

const (
	nanosPerSecond = 1_000_000_000
	// Day is the number of seconds in a day.
	Day = 24 * 60 * 60
	// MaxYear bounds years on both sides of the common era.
	MaxYear = 999_999_999
	// maxOffset is the widest zone offset, in minutes.
	maxOffset = 14 * 60
	zoneBias  = maxOffset + 1
	// The range of Moment.Seconds: the first second of -MaxYear and the last of MaxYear.
	minSeconds, maxSeconds = -31_557_014_104_060_800, 31_556_889_832_780_799
)

// Zone is an offset from UTC in whole minutes. Its zero value is no zone at all.
type Zone uint16

// UTC is the zone written Z.
const UTC Zone = zoneBias

// ZoneOf returns the zone that is the given seconds east of UTC, if XML Schema has one.
func ZoneOf(offset int64) (Zone, bool) {
	if offset%60 != 0 || offset < -maxOffset*60 || offset > maxOffset*60 {
		return 0, false
	}
	return Zone(offset/60 + zoneBias), true
}

// Offset returns the seconds east of UTC of a zone that is present.
func (z Zone) Offset() int64 { return (int64(z) - zoneBias) * 60 }

// Moment is a reading of a wall clock, with or without a zone. A date is its midnight, and a time
// of day falls on 1970-01-01.
type Moment struct {
	// Seconds counts from 1970-01-01T00:00:00 on the same wall clock.
	Seconds int64
	Nanos   int32
	Zone    Zone
}

// Time, Date and DateTime underlie the public types of those names. Their fields differ in name so
// that the public types do not convert to one another.
type (
	// Time is a time of day.
	Time struct{ time Moment }
	// Date is a day.
	Date struct{ date Moment }
	// DateTime is a day and a time of day.
	DateTime struct{ dateTime Moment }
)

// Moment returns the time on 1970-01-01.
func (t Time) Moment() Moment { return t.time }

// Moment returns the date's midnight.
func (d Date) Moment() Moment { return d.date }

// Moment returns the reading.
func (d DateTime) Moment() Moment { return d.dateTime }

// Time drops the day.
func (m Moment) Time() Time {
	m.Seconds = Mod(m.Seconds, Day)
	return Time{m}
}

// Date drops the time of day.
func (m Moment) Date() Date {
	return Date{Moment{Seconds: m.Seconds - Mod(m.Seconds, Day), Zone: m.Zone}}
}

// DateTime keeps everything.
func (m Moment) DateTime() DateTime { return DateTime{m} }

// Mod returns the remainder in [0, n).
func Mod(a, n int64) int64 {
	if a %= n; a < 0 {
		return a + n
	}
	return a
}

// MomentOf returns t in its own zone, or in UTC if XML Schema cannot write that zone.
// A time beyond MaxYear becomes the nearest one that is not.
func MomentOf(t time.Time) Moment {
	_, offset := t.Zone()
	zone, ok := ZoneOf(int64(offset))
	if !ok {
		zone = UTC
	}
	seconds := min(max(t.Unix(), minSeconds-Day), maxSeconds+Day) + zone.Offset()
	return Moment{min(max(seconds, minSeconds), maxSeconds), int32(t.Nanosecond()), zone}
}

// Unix returns the seconds since 1970 in UTC, reading a moment without a zone in the location.
func (m Moment) Unix(location *time.Location) int64 {
	switch {
	case m.Zone != 0:
		return m.Seconds - m.Zone.Offset()
	case location == time.UTC:
		return m.Seconds
	}
	wall := m.wall()
	year, month, day := wall.Date()
	hour, minute, second := wall.Clock()
	return time.Date(year, month, day, hour, minute, second, 0, location).Unix()
}

// In returns the moment as a time in its own zone, or in the location if it has none.
func (m Moment) In(location *time.Location) time.Time {
	switch {
	case m.Zone == UTC || m.Zone == 0 && location == nil:
		location = time.UTC
	case m.Zone != 0:
		location = time.FixedZone("", int(m.Zone.Offset()))
	}
	return time.Unix(m.Unix(location), int64(m.Nanos)).In(location)
}

func (m Moment) wall() time.Time { return time.Unix(m.Seconds, 0).UTC() }

func (m Moment) inRange() bool { return m.Seconds >= minSeconds && m.Seconds <= maxSeconds }

// Add adds a duration, and reports whether the result is within MaxYear.
func (m Moment) Add(d Duration) (Moment, bool) {
	// A sum that wraps round lands far outside the range too.
	m.Seconds += d.seconds
	if m.Nanos += d.nanos; m.Nanos >= nanosPerSecond {
		m.Seconds++
		m.Nanos -= nanosPerSecond
	}
	return m, m.inRange()
}

// AddMonths adds months, moving back to the last day of a month that is too short, and reports
// whether the result is within MaxYear.
func (m Moment) AddMonths(months int64) (Moment, bool) {
	year, month, day := m.wall().Date()
	total := int64(year)*12 + int64(month-1) + months
	if total < (1-MaxYear)*12 || total >= (MaxYear+1)*12 {
		return Moment{}, false
	}
	month = time.Month(Mod(total, 12) + 1)
	year = int((total - Mod(total, 12)) / 12)
	m.Seconds = midnight(year, month, min(day, daysIn(year, month))) + Mod(m.Seconds, Day)
	return m, true
}

func midnight(year int, month time.Month, day int) int64 {
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()
}

func daysIn(year int, month time.Month) int {
	return time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
}

// InUTC returns the same instant in UTC, which is the canonical form of a time or dateTime.
// A moment without a zone stays as it is.
func (m Moment) InUTC() Moment {
	if m.Zone == 0 {
		return m
	}
	return Moment{m.Seconds - m.Zone.Offset(), m.Nanos, UTC}
}

// Canonical returns the same day with a zone from -11:59 to +12:00.
func (d Date) Canonical() Date {
	m := d.date
	switch {
	case m.Zone == 0:
	case m.Zone.Offset() > Day/2:
		m.Seconds, m.Zone = m.Seconds-Day, m.Zone-Day/60
	case m.Zone.Offset() <= -Day/2:
		m.Seconds, m.Zone = m.Seconds+Day, m.Zone+Day/60
	}
	return Date{m}
}
