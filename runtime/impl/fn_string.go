package impl

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/runtime/internal/names"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// maxConcatenation is the most bytes that concatenating may give.
const maxConcatenation = 16 << 20

var outOfBounds = processingError("the positions of a substring are out of bounds")

// Concatenate is string-concatenate and uri-string-concatenate.
func Concatenate(c *Context, a, b string, more ...string) string {
	size := len(a) + len(b)
	for _, s := range more {
		size += len(s)
		if size > maxConcatenation {
			break
		}
	}
	if size > maxConcatenation {
		c.Exceed("concatenating would give more than %d MiB", maxConcatenation>>20)
	}
	if c.Failed() {
		return ""
	}
	var joined strings.Builder
	joined.Grow(size)
	joined.WriteString(a)
	joined.WriteString(b)
	for _, s := range more {
		joined.WriteString(s)
	}
	return joined.String()
}

// StartsWith is string-starts-with and anyURI-starts-with.
func StartsWith(prefix, s string) bool { return strings.HasPrefix(s, prefix) }

// EndsWith is string-ends-with and anyURI-ends-with.
func EndsWith(suffix, s string) bool { return strings.HasSuffix(s, suffix) }

// Contains is string-contains and anyURI-contains.
func Contains(part, s string) bool { return strings.Contains(s, part) }

// Substring is string-substring. Positions count characters.
func Substring(c *Context, s string, begin, end int64) string {
	from := byteOffset(s, begin)
	if from >= 0 && end == -1 {
		return s[from:]
	}
	if from >= 0 && end >= begin {
		if size := byteOffset(s[from:], end-begin); size >= 0 {
			return s[from : from+size]
		}
	}
	c.Fail(outOfBounds)
	return ""
}

// byteOffset returns where the first n characters of s end, or -1 if it has no such start.
func byteOffset(s string, n int64) int {
	for offset := range s {
		if n == 0 {
			return offset
		}
		n--
	}
	if n == 0 {
		return len(s)
	}
	return -1
}

// URISubstring is anyURI-substring.
func URISubstring(c *Context, uri string, begin, end int64) string {
	part := Substring(c, uri, begin, end)
	if err := xsd.CheckURI(part); err != nil {
		c.Failf(xacml.StatusProcessingError, "the substring %s is not a valid anyURI: %w", xsd.Quote(part), err)
	}
	return part
}

// NormalizeSpace is string-normalize-space.
func NormalizeSpace(s string) string { return xsd.Trim(s) }

// LowerCase is string-normalize-to-lower-case: Unicode's full mapping, for no particular language.
func LowerCase(s string) string {
	if isASCII(s) {
		return strings.ToLower(s)
	}
	var out strings.Builder
	out.Grow(len(s))
	for in := (lowerCaser{text: s}); in.more(); {
		if r := in.next(); r < 0 {
			out.WriteByte(byte(-r))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// EqualIgnoreCase is string-equal-ignore-case.
func EqualIgnoreCase(a, b string) bool {
	if isASCII(a) && isASCII(b) {
		return strings.EqualFold(a, b)
	}
	x, y := lowerCaser{text: a}, lowerCaser{text: b}
	for x.more() && y.more() {
		if x.next() != y.next() {
			return false
		}
	}
	return !x.more() && !y.more()
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// lowerCaser yields the characters of text in lower case.
type lowerCaser struct {
	text       string
	offset     int
	pendingDot bool
}

func (l *lowerCaser) more() bool { return l.pendingDot || l.offset < len(l.text) }

// next returns a byte that is not UTF-8 negated, so that two different ones stay different.
func (l *lowerCaser) next() rune {
	if l.pendingDot {
		l.pendingDot = false
		return '\u0307'
	}
	start := l.offset
	r, size := utf8.DecodeRuneInString(l.text[start:])
	l.offset += size
	switch {
	case r == utf8.RuneError && size == 1:
		return -rune(l.text[start])
	case r == 'İ':
		l.pendingDot = true
		return 'i'
	case r == 'Σ' && endsWord(l.text[:start], l.text[l.offset:]):
		return 'ς'
	}
	return unicode.ToLower(r)
}

// endsWord is Unicode's Final_Sigma condition.
func endsWord(before, after string) bool {
	previous, _ := utf8.DecodeLastRuneInString(strings.TrimRightFunc(before, isCaseIgnorable))
	following, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(after, isCaseIgnorable))
	return isCased(previous) && !isCased(following)
}

func isCased(r rune) bool {
	return unicode.In(r, unicode.Lu, unicode.Ll, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase)
}

func isCaseIgnorable(r rune) bool {
	const insideWords = "'.:\u00b7\u0387\u055f\u05f4\u2018\u2019\u2024\u2027\ufe13\ufe52\ufe55\uff07\uff0e\uff1a"
	return unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf, unicode.Lm, unicode.Sk) || strings.ContainsRune(insideWords, r)
}

// RFC822NameEqual is rfc822Name-equal.
func RFC822NameEqual(a, b xacml.RFC822Name) bool { return mailKey(a) == mailKey(b) }

// RFC822NameMatch is rfc822Name-match.
func RFC822NameMatch(pattern string, name xacml.RFC822Name) bool {
	return names.Mail(name).Matches(pattern)
}

// X500NameEqual is x500Name-equal.
func X500NameEqual(a, b xacml.X500Name) bool { return x500Key(a) == x500Key(b) }

// X500NameMatch is x500Name-match.
func X500NameMatch(suffix, name xacml.X500Name) bool {
	return names.X500(name).EndsWith(names.X500(suffix))
}

func mailKey(n xacml.RFC822Name) string { return names.Mail(n).Name().Key() }

func x500Key(n xacml.X500Name) string { return names.X500(n).Name().Key() }
