// Package xsd reads, writes and computes with the XML Schema 1.0 data types that XACML uses.
// Its parsers take text that is already trimmed, and their errors give only the reason.
package xsd

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ErrRange marks text that has the right form but a value that we cannot hold.
var ErrRange = errors.New("out of range")

// IsSpace reports whether r is XML white space.
func IsSpace(r rune) bool { return r == ' ' || r == '\n' || r == '\t' || r == '\r' }

// Trim removes XML white space from both ends of s.
func Trim(s string) string {
	for s != "" && IsSpace(rune(s[0])) {
		s = s[1:]
	}
	for s != "" && IsSpace(rune(s[len(s)-1])) {
		s = s[:len(s)-1]
	}
	return s
}

// Quote quotes the start of s for an error message.
func Quote(s string) string {
	const most = 100
	if len(s) <= most {
		return strconv.Quote(s)
	}
	end := most
	for end > most-utf8.UTFMax && !utf8.RuneStart(s[end]) {
		end--
	}
	return strconv.Quote(s[:end]) + "..."
}

// ParseBoolean reads a boolean.
func ParseBoolean(s string) (bool, error) {
	switch s {
	case "true", "1":
		return true, nil
	case "false", "0":
		return false, nil
	}
	return false, errors.New("want true, false, 1 or 0")
}

// ParseInteger reads an integer of at most 64 bits.
func ParseInteger(s string) (int64, error) {
	in := scanner{s}
	in.sign()
	if in.digits() == "" || in.rest != "" {
		return 0, errors.New("want decimal digits")
	}
	n, err := strconv.ParseInt(s, 10, 64)
	if err != nil {
		return 0, ErrRange
	}
	return n, nil
}

// ParseDouble reads a double. A number too large for one becomes an infinity, as IEEE 754 says.
func ParseDouble(s string) (float64, error) {
	switch s {
	case "INF", "+INF":
		return math.Inf(1), nil
	case "-INF":
		return math.Inf(-1), nil
	case "NaN":
		return math.NaN(), nil
	}
	// Without these letters, ParseFloat's grammar is that of XML Schema.
	foreign := func(r rune) bool { return (r < '0' || r > '9') && !strings.ContainsRune("+-.eE", r) }
	f, err := strconv.ParseFloat(s, 64)
	if errors.Is(err, strconv.ErrSyntax) || strings.ContainsFunc(s, foreign) {
		return 0, errors.New("want a number such as 1.5 or 2E-3, or INF, -INF or NaN")
	}
	return f, nil
}

// FormatDouble writes a double as people do, with an exponent only if it is very large or small.
func FormatDouble(f float64) string {
	if size := math.Abs(f); size != 0 && (size < 1e-6 || size >= 1e21) || math.IsNaN(f) {
		return CanonicalDouble(f)
	}
	return withPoint(strconv.FormatFloat(f, 'f', -1, 64))
}

// CanonicalDouble writes a double in its canonical form, such as 1.5E2.
func CanonicalDouble(f float64) string {
	switch {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "INF"
	case math.IsInf(f, -1):
		return "-INF"
	case f == 0:
		return "0.0E0"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'E', -1, 64), "E")
	power, _ := strconv.Atoi(exponent)
	return withPoint(mantissa) + "E" + strconv.Itoa(power)
}

func withPoint(number string) string {
	if strings.Contains(number, ".") {
		return number
	}
	return number + ".0"
}

// CheckURI refuses text that no escaping of spaces and non-ASCII characters makes a URI reference.
func CheckURI(s string) error {
	if strings.Count(s, "#") > 1 {
		return errors.New("it has two fragments")
	}
	if end := strings.IndexAny(s, ":/?#"); end >= 0 && s[end] == ':' && !isScheme(s[:end]) {
		return errors.New("what comes before the colon is not a scheme")
	}
	for i := range len(s) {
		if s[i] == '%' && (i+2 >= len(s) || !isHex(s[i+1]) || !isHex(s[i+2])) {
			return errors.New("% must be followed by two hexadecimal digits")
		}
	}
	return nil
}

func isScheme(s string) bool {
	for i := range len(s) {
		letter := s[i]|0x20 >= 'a' && s[i]|0x20 <= 'z'
		if !letter && (i == 0 || strings.IndexByte("0123456789+-.", s[i]) < 0) {
			return false
		}
	}
	return s != ""
}

func isHex(b byte) bool { return strings.IndexByte("0123456789abcdefABCDEF", b) >= 0 }

// scanner consumes text from the left.
type scanner struct{ rest string }

func (s *scanner) take(b byte) bool {
	if s.rest == "" || s.rest[0] != b {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *scanner) sign() bool { return s.take('-') || s.take('+') }

func (s *scanner) digits() string {
	end := 0
	for end < len(s.rest) && s.rest[end] >= '0' && s.rest[end] <= '9' {
		end++
	}
	digits := s.rest[:end]
	s.rest = s.rest[end:]
	return digits
}

// pair reads exactly two digits, or returns -1.
func (s *scanner) pair() int {
	digits := s.digits()
	if len(digits) != 2 {
		return -1
	}
	return int(digits[0]-'0')*10 + int(digits[1]-'0')
}

// pairAfter reads a separator and exactly two digits, or returns -1.
func (s *scanner) pairAfter(separator byte) int {
	if !s.take(separator) {
		return -1
	}
	return s.pair()
}

// fraction reads an optional point and digits as nanoseconds, and drops what is finer.
func (s *scanner) fraction() (nanos int32, ok bool) {
	if !s.take('.') {
		return 0, true
	}
	digits := s.digits()
	for i := range 9 {
		nanos *= 10
		if i < len(digits) {
			nanos += int32(digits[i] - '0')
		}
	}
	return nanos, digits != ""
}

func appendFraction(out []byte, nanos int32) []byte {
	if nanos == 0 {
		return out
	}
	digits := strconv.Itoa(int(nanos) + nanosPerSecond)[1:]
	return append(append(out, '.'), strings.TrimRight(digits, "0")...)
}
