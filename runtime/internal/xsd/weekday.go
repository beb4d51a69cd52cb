package xsd

import "errors"

// DayOfWeek is a day from 1, Monday, to 7, Sunday, with or without a zone.
type DayOfWeek struct {
	Number uint8
	Zone   Zone
}

// ParseDayOfWeek reads text such as "3" or "3+10:00".
func ParseDayOfWeek(s string) (DayOfWeek, error) {
	if s == "" || s[0] < '1' || s[0] > '7' {
		return DayOfWeek{}, errors.New("want a day from 1, Monday, to 7, Sunday")
	}
	in := scanner{s[1:]}
	zone, err := in.zone()
	return DayOfWeek{s[0] - '0', zone}, err
}

// String writes the day with its zone.
func (d DayOfWeek) String() string {
	return string(Moment{Zone: d.Zone}.appendZone([]byte{'0' + d.Number}))
}
