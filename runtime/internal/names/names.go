// Package names reads the four data types that XACML defines for naming subjects and resources. A name keeps its
// text and a key for comparing: "CN=Anne, O=Example" has the key "cn=anne,o=example". The parsers take text that is
// already trimmed, and their errors give only the reason.
package names

import (
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Name is a name as it was written, with the key by which it is compared.
type Name struct {
	// Packed is the written form followed, from KeyStart, by the key. If the two are the same,
	// KeyStart is 0 and Packed holds them once.
	Packed   string
	KeyStart int
}

func newName(written, key string) Name {
	if written == key {
		return Name{Packed: written}
	}
	return Name{written + key, len(written)}
}

// String returns the name as it was written.
func (n Name) String() string {
	if n.KeyStart == 0 {
		return n.Packed
	}
	return n.Packed[:n.KeyStart]
}

// Key returns text that is the same for exactly the names that are equal.
func (n Name) Key() string { return n.Packed[n.KeyStart:] }

// Mail and X500 underlie the public types. Their fields differ in name so that the public types
// do not convert to one another.
type (
	// Mail is an rfc822Name.
	Mail struct{ mail Name }
	// X500 is an x500Name.
	X500 struct{ x500 Name }
)

// Mail returns the rfc822Name that n was taken from.
func (n Name) Mail() Mail { return Mail{n} }

// X500 returns the x500Name that n was taken from.
func (n Name) X500() X500 { return X500{n} }

// Name returns the address and its key, which has the domain in lower case.
func (m Mail) Name() Name { return m.mail }

// Name returns the distinguished name and its key.
func (x X500) Name() Name { return x.x500 }

// lower maps to lower case, but never into ASCII: a Kelvin sign must not pass for a K.
func lower(r rune) rune {
	if l := unicode.ToLower(r); r < utf8.RuneSelf || l >= utf8.RuneSelf {
		return l
	}
	return r
}

// ParseMail reads a Mailbox of RFC 2821. It also takes non-ASCII letters, a domain of one label,
// and the underscores that real addresses have in their domains.
func ParseMail(s string) (Mail, error) {
	at := strings.LastIndexByte(s, '@')
	if at < 0 || !utf8.ValidString(s) {
		return Mail{}, errors.New("want an address such as anne@example.com")
	}
	local, domain := s[:at], s[at+1:]
	if !isDotString(local) && !isQuotedString(local) {
		return Mail{}, errors.New("what comes before the @ is not a local part")
	}
	if !isHostName(domain) && !isAddressLiteral(domain) {
		return Mail{}, errors.New("what comes after the @ is not a domain")
	}
	key := s
	if lowered := strings.Map(lower, domain); lowered != domain {
		key = s[:at+1] + lowered
	}
	return Mail{newName(s, key)}, nil
}

func isDotString(s string) bool {
	foreign := func(r rune) bool { return !isAlphanumeric(r) && !strings.ContainsRune("!#$%&'*+-/=?^_`{|}~", r) }
	for atom := range strings.SplitSeq(s, ".") {
		if atom == "" || strings.ContainsFunc(atom, foreign) {
			return false
		}
	}
	return true
}

func isQuotedString(s string) bool {
	if len(s) < 2 || s[0] != '"' || strings.ContainsFunc(s, unicode.IsControl) {
		return false
	}
	for i := 1; i < len(s); i++ {
		switch s[i] {
		case '\\':
			i++
		case '"':
			return i == len(s)-1
		}
	}
	return false
}

func isAddressLiteral(s string) bool {
	inner, opened := strings.CutPrefix(s, "[")
	inner, closed := strings.CutSuffix(inner, "]")
	foreign := func(r rune) bool { return r <= ' ' || r > '~' || r == '[' || r == ']' || r == '\\' }
	return opened && closed && inner != "" && !strings.ContainsFunc(inner, foreign)
}

func isAlphanumeric(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// Matches reports whether the address is the given one, is at the given domain or, if the pattern
// starts with a dot, is at or below the domain that follows.
func (m Mail) Matches(pattern string) bool {
	key := m.mail.Key()
	at := strings.LastIndexByte(key, '@')
	if at < 0 {
		return false
	}
	local, domain := key[:at], key[at+1:]
	if at := strings.LastIndexByte(pattern, '@'); at >= 0 {
		return pattern[:at] == local && lowersTo(pattern[at+1:], domain)
	}
	if parent, ok := strings.CutPrefix(pattern, "."); ok {
		above, found := cutLoweredSuffix(domain, parent)
		return found && (above == "" || above[len(above)-1] == '.')
	}
	return lowersTo(pattern, domain)
}

func lowersTo(s, lowered string) bool {
	rest, found := cutLoweredSuffix(lowered, s)
	return found && rest == ""
}

// cutLoweredSuffix is strings.CutSuffix with the suffix taken in lower case.
func cutLoweredSuffix(s, suffix string) (string, bool) {
	for suffix != "" {
		want, wantSize := utf8.DecodeLastRuneInString(suffix)
		got, gotSize := utf8.DecodeLastRuneInString(s)
		if gotSize == 0 || got != lower(want) {
			return "", false
		}
		s, suffix = s[:len(s)-gotSize], suffix[:len(suffix)-wantSize]
	}
	return s, true
}
