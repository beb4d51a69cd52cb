package xsd

import (
	"errors"
	"math"
	"strconv"
)

// maxUnits bounds the seconds or months of a duration, so that negating one never overflows.
const maxUnits = math.MaxInt64 - 1

// Duration is a dayTimeDuration.
type Duration struct {
	// seconds is rounded down, so that nanos is never negative.
	seconds int64
	nanos   int32
}

// NewDuration returns the sum of seconds and less than a second of either sign.
func NewDuration(seconds int64, nanos int32) Duration {
	if nanos < 0 {
		return Duration{seconds - 1, nanos + nanosPerSecond}
	}
	return Duration{seconds, nanos}
}

// Parts returns the seconds, rounded down, and the nanoseconds beyond them.
func (d Duration) Parts() (int64, int32) { return d.seconds, d.nanos }

// Neg returns the duration with the other sign.
func (d Duration) Neg() Duration { return NewDuration(-d.seconds, -d.nanos) }

// units adds up the numbered parts of a duration.
type units struct {
	scanner
	total    int64
	count    int
	overflow bool
}

// part reads a number followed by the letter, if they come next.
func (u *units) part(letter byte, size int64) {
	ahead := u.scanner
	if digits := ahead.digits(); digits != "" && ahead.take(letter) {
		u.scanner = ahead
		u.add(digits, size)
	}
}

func (u *units) add(digits string, size int64) {
	u.count++
	n, err := strconv.ParseInt(digits, 10, 64)
	if err != nil || n > (maxUnits-u.total)/size {
		u.overflow = true
		return
	}
	u.total += n * size
}

func (u *units) finish(wellFormed bool, example string) error {
	switch {
	case !wellFormed || u.count == 0 || u.rest != "":
		return errors.New("want a duration such as " + example)
	case u.overflow:
		return ErrRange
	}
	return nil
}

// ParseDuration reads a dayTimeDuration.
func ParseDuration(s string) (Duration, error) {
	in := units{scanner: scanner{s}}
	negative := in.take('-')
	ok := in.take('P')
	in.part('D', Day)
	var nanos int32
	if in.take('T') {
		in.count = 0 // T must be followed by a part.
		in.part('H', 3600)
		in.part('M', 60)
		if digits := in.digits(); digits != "" {
			in.add(digits, 1)
			var whole bool
			nanos, whole = in.fraction()
			ok = ok && whole && in.take('S')
		}
	}
	d := Duration{in.total, nanos}
	if negative {
		d = d.Neg()
	}
	return d, in.finish(ok, "P1DT2H30M")
}

// String writes the canonical form.
func (d Duration) String() string {
	out := make([]byte, 0, 48)
	if d.seconds < 0 {
		out, d = append(out, '-'), d.Neg()
	}
	out = appendPart(append(out, 'P'), d.seconds/Day, 'D')
	if d.seconds != 0 && d.seconds%Day == 0 && d.nanos == 0 {
		return string(out)
	}
	out = appendPart(append(out, 'T'), d.seconds%Day/3600, 'H')
	out = appendPart(out, d.seconds%3600/60, 'M')
	if d.seconds%60 != 0 || d.nanos != 0 || d.seconds == 0 {
		out = append(appendFraction(strconv.AppendInt(out, d.seconds%60, 10), d.nanos), 'S')
	}
	return string(out)
}

// ParseMonths reads a yearMonthDuration.
func ParseMonths(s string) (int64, error) {
	in := units{scanner: scanner{s}}
	negative := in.take('-')
	ok := in.take('P')
	in.part('Y', 12)
	in.part('M', 1)
	if negative {
		in.total = -in.total
	}
	return in.total, in.finish(ok, "P1Y6M")
}

// ClampMonths returns the nearest number of months that a yearMonthDuration can hold.
func ClampMonths(months int64) int64 { return min(max(months, -maxUnits), maxUnits) }

// FormatMonths writes the canonical form of a yearMonthDuration.
func FormatMonths(months int64) string {
	if months == 0 {
		return "P0M"
	}
	out := make([]byte, 0, 32)
	if months < 0 {
		out, months = append(out, '-'), -months
	}
	return string(appendPart(appendPart(append(out, 'P'), months/12, 'Y'), months%12, 'M'))
}

func appendPart(out []byte, n int64, letter byte) []byte {
	if n == 0 {
		return out
	}
	return append(strconv.AppendInt(out, n, 10), letter)
}
