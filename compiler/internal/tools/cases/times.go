package cases

// People write times in more ways than XML Schema allows. This file rewrites the ways that have
// one meaning, and leaves the checking of ranges to the parser that reads requests:
//
//	2026-3-2 9:30 pm +0100   →   2026-03-02T21:30:00+01:00

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The patterns match text in lower case.
const (
	weekdayPattern = `(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?`
	clockPattern   = `(?P<hour>\d\d?)(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?(?: ?(?P<half>[ap])\.?m\.?)?| ?(?P<half>[ap])\.?m\.?)`
	// The abbreviation after an offset, as Go prints it, adds nothing.
	zonePattern = `(?: ?(?P<utc>z|utc|gmt)| ?(?:utc|gmt)?(?P<sign>[+-])(?P<zoneHour>\d\d?)(?::?(?P<zoneMinute>\d\d))?(?: [a-z]{3,5})?| ?(?P<zoneName>[a-z][a-z_/]+))?`
	thenClock   = `(?:(?:t|,? )` + clockPattern + `)?`
)

var (
	spellings = []*regexp.Regexp{
		spelling(`(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)` + thenClock),
		spelling(`(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?:t(?P<hour>\d\d)(?P<minute>\d\d)(?:(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?`),
		spelling(weekdayPattern + `(?P<day>\d\d?)\.?[ -](?P<month>[a-z]{3,9})\.?[ -](?P<year>\d{4})` + thenClock),
		spelling(weekdayPattern + `(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})` + thenClock),
		spelling(clockPattern),
	}
	yearNotFirst = regexp.MustCompile(`^\d\d?[-/.]\d\d?[-/.]\d`)
	examples     = map[xacml.Kind]string{
		xacml.KindDate: "a date such as 2026-01-31", xacml.KindTime: "a time such as 09:30", xacml.KindDateTime: "a date and time such as 2026-01-31T09:30:00Z",
	}
)

func spelling(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`^` + pattern + zonePattern + `$`)
}

// parseValue is [xacml.ParseValue], but takes the usual spellings of dates and times.
func parseValue(dataType, text string) (xacml.Value, error) {
	value, err := xacml.ParseValue(dataType, text)
	kind := xacml.KindOf(dataType)
	if err == nil || examples[kind] == "" {
		return value, err
	}
	standard, err := respell(kind, strings.ToLower(strings.Join(strings.Fields(text), " ")))
	if err != nil {
		return value, fmt.Errorf("%s %w", diag.Quote(text), err)
	}
	if value, err = xacml.ParseValue(dataType, standard); err != nil {
		return value, fmt.Errorf("%s has a month, day, time or offset that does not exist", diag.Quote(text))
	}
	return value, nil
}

// respell returns text as XML Schema writes it. Its error completes a sentence about the text.
func respell(kind xacml.Kind, text string) (string, error) {
	parts := timeParts(text)
	date, clock := parts.date(), parts.clock()
	const midnight = "00:00:00"
	switch {
	case yearNotFirst.MatchString(text):
		return "", errors.New("is ambiguous, since countries order the day and the month differently; write the whole year first, as in 2026-01-31")
	case parts["zoneName"] != "":
		return "", errors.New("ends in a word that is not Z or UTC; give the zone as an offset such as +02:00, or leave it to --timezone")
	case kind == xacml.KindDateTime && date != "":
		return date + "T" + cmp.Or(clock, midnight) + parts.zone(), nil
	case kind == xacml.KindDate && date != "" && strings.Trim(clock, "0:.") == "":
		return date + parts.zone(), nil
	case kind == xacml.KindTime && date == "" && clock != "":
		return clock + parts.zone(), nil
	}
	return "", errors.New("is not " + examples[kind])
}

// timeFields holds what the named groups of a spelling matched.
type timeFields map[string]string

func timeParts(text string) timeFields {
	parts := timeFields{}
	for _, pattern := range spellings {
		if matched := pattern.FindStringSubmatch(text); matched != nil {
			for i, name := range pattern.SubexpNames() {
				parts[name] += matched[i]
			}
			break
		}
	}
	return parts
}

func (f timeFields) number(name string) int {
	n, _ := strconv.Atoi(f[name])
	return n
}

func (f timeFields) date() string {
	if f["year"] == "" {
		return ""
	}
	month := f.number("month")
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), f["month"]) {
			month = int(m)
		}
	}
	return fmt.Sprintf("%s-%02d-%02d", f["year"], month, f.number("day"))
}

func (f timeFields) clock() string {
	if f["hour"] == "" {
		return ""
	}
	hour := f.number("hour")
	switch {
	case f["half"] == "":
	case hour < 1 || hour > 12:
		hour = 99 // which the parser refuses
	case f["half"] == "p":
		hour = hour%12 + 12
	default:
		hour %= 12
	}
	return strings.TrimSuffix(fmt.Sprintf("%02d:%02d:%02d.%s", hour, f.number("minute"), f.number("second"), f["fraction"]), ".")
}

func (f timeFields) zone() string {
	switch {
	case f["utc"] != "":
		return "Z"
	case f["sign"] != "":
		return fmt.Sprintf("%s%02d:%02d", f["sign"], f.number("zoneHour"), f.number("zoneMinute"))
	}
	return ""
}

// parseInstant reads a clock's setting. It refuses a local time that a change of the clocks skips or repeats.
func parseInstant(text string, location *time.Location) (time.Time, error) {
	value, err := parseValue(xacml.TypeDateTime, text)
	if err != nil {
		return time.Time{}, err
	}
	instant := value.DateTime().Time(location)
	if instant.Location() != location {
		return instant, nil
	}
	var readings []time.Time
	for _, days := range []int{-1, 1} {
		_, offset := instant.AddDate(0, 0, days).Zone()
		reading := value.DateTime().Time(time.FixedZone("", offset)).In(location)
		if _, actual := reading.Zone(); actual == offset && !slices.ContainsFunc(readings, reading.Equal) {
			readings = append(readings, reading)
		}
	}
	switch len(readings) {
	case 0:
		return instant, fmt.Errorf("%s does not exist in %s, where the clocks go forward then", diag.Quote(text), location)
	case 1:
		return instant, nil
	}
	return instant, fmt.Errorf("%s happens twice in %s, where the clocks go back then; add %s or %s",
		diag.Quote(text), location, readings[0].Format("-07:00"), readings[1].Format("-07:00"))
}
