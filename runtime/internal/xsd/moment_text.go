package xsd

import (
	"errors"
	"strconv"
	"time"
)

var (
	errDate = errors.New("want a date such as 2026-01-31")
	errTime = errors.New("want a time such as 09:30:00")
	errZone = errors.New("want it to end with nothing, Z, or a zone from -14:00 to +14:00")
)

// ParseTime reads a time. 24:00:00 is 00:00:00.
func ParseTime(s string) (Time, error) {
	in := scanner{s}
	m, err := in.clockAndZone()
	return m.Time(), err
}

// ParseDate reads a date.
func ParseDate(s string) (Date, error) {
	in := scanner{s}
	seconds, err := in.day()
	if err != nil {
		return Date{}, err
	}
	zone, err := in.zone()
	return Date{Moment{Seconds: seconds, Zone: zone}}, err
}

// ParseDateTime reads a dateTime. 24:00:00 is the start of the next day.
func ParseDateTime(s string) (DateTime, error) {
	in := scanner{s}
	seconds, err := in.day()
	if err != nil {
		return DateTime{}, err
	}
	if !in.take('T') {
		return DateTime{}, errors.New("want T and a time after the date")
	}
	m, err := in.clockAndZone()
	if m.Seconds += seconds; err == nil && !m.inRange() {
		err = ErrRange
	}
	return DateTime{m}, err
}

func (s *scanner) day() (int64, error) {
	negative := s.take('-')
	digits := s.digits()
	month, day := s.pairAfter('-'), s.pairAfter('-')
	if len(digits) < 4 || len(digits) > 4 && digits[0] == '0' || month < 0 || day < 0 {
		return 0, errDate
	}
	year, err := strconv.Atoi(digits)
	switch {
	case err != nil || year > MaxYear:
		return 0, ErrRange
	case year == 0:
		return 0, errors.New("there is no year 0000")
	case negative:
		year = 1 - year // -0001 is the year before 0001.
	}
	if month < 1 || month > 12 || day < 1 || day > daysIn(year, time.Month(month)) {
		return 0, errors.New("there is no such day")
	}
	return midnight(year, time.Month(month), day), nil
}

func (s *scanner) clockAndZone() (Moment, error) {
	hour, minute, second := s.pair(), s.pairAfter(':'), s.pairAfter(':')
	nanos, ok := s.fraction()
	if !ok || hour < 0 || minute < 0 || second < 0 {
		return Moment{}, errTime
	}
	seconds := int64(hour*3600 + minute*60 + second)
	if minute > 59 || second > 59 || seconds > Day || seconds == Day && nanos != 0 {
		return Moment{}, errors.New("there is no such time of day")
	}
	zone, err := s.zone()
	return Moment{seconds, nanos, zone}, err
}

// zone reads all the rest.
func (s *scanner) zone() (Zone, error) {
	switch s.rest {
	case "":
		return 0, nil
	case "Z":
		return UTC, nil
	}
	west := s.rest[0] == '-'
	signed, hour, minute := s.sign(), s.pair(), s.pairAfter(':')
	offset := int64(hour*3600 + minute*60)
	if west {
		offset = -offset
	}
	zone, ok := ZoneOf(offset)
	if !ok || !signed || hour < 0 || minute < 0 || minute > 59 || s.rest != "" {
		return 0, errZone
	}
	return zone, nil
}

// String writes the time in its own zone.
func (t Time) String() string {
	return string(t.time.appendZone(t.time.appendClock(make([]byte, 0, 32))))
}

// String writes the date in its own zone.
func (d Date) String() string {
	return string(d.date.appendZone(d.date.appendDay(make([]byte, 0, 32))))
}

// String writes the dateTime in its own zone.
func (d DateTime) String() string {
	m := d.dateTime
	return string(m.appendZone(m.appendClock(append(m.appendDay(make([]byte, 0, 48)), 'T'))))
}

func (m Moment) appendDay(out []byte) []byte {
	year, month, day := m.wall().Date()
	if year <= 0 {
		out, year = append(out, '-'), 1-year
	}
	for limit := 1000; year < limit; limit /= 10 {
		out = append(out, '0')
	}
	out = strconv.AppendInt(out, int64(year), 10)
	return appendPair(append(appendPair(append(out, '-'), int(month)), '-'), day)
}

func (m Moment) appendClock(out []byte) []byte {
	hour, minute, second := m.wall().Clock()
	out = append(appendPair(out, hour), ':')
	out = append(appendPair(out, minute), ':')
	return appendFraction(appendPair(out, second), m.Nanos)
}

func (m Moment) appendZone(out []byte) []byte {
	minutes, sign := int(m.Zone.Offset()/60), byte('+')
	switch {
	case m.Zone == 0:
		return out
	case m.Zone == UTC:
		return append(out, 'Z')
	case minutes < 0:
		minutes, sign = -minutes, '-'
	}
	return appendPair(append(appendPair(append(out, sign), minutes/60), ':'), minutes%60)
}

func appendPair(out []byte, n int) []byte { return append(out, byte('0'+n/10), byte('0'+n%10)) }
