package rdf

import (
	"net/url"
	"strings"
)

// namePrefix makes an IRI of a name that is not one, such as "alice": N-Quads allows only absolute IRIs.
const namePrefix = "urn:xacmlc:name:"

// nameToIRI returns the IRI that stands for a name in N-Quads.
func nameToIRI(name string) string {
	if hasScheme(name) && !strings.HasPrefix(name, namePrefix) {
		return name
	}
	iri := []byte(namePrefix)
	for _, c := range []byte(name) {
		if isLetter(c) || isDigit(c) || strings.IndexByte("-._~/:@", c) >= 0 {
			iri = append(iri, c)
		} else {
			iri = append(iri, '%', hexDigits[c>>4], hexDigits[c&15])
		}
	}
	return string(iri)
}

// iriToName undoes nameToIRI, and reports false for an IRI that nameToIRI never returns.
func iriToName(iri string) (string, bool) {
	encoded, found := strings.CutPrefix(iri, namePrefix)
	if !found {
		return iri, hasScheme(iri)
	}
	name, err := url.PathUnescape(encoded)
	return name, err == nil && name != "" && nameToIRI(name) == iri
}

func hasScheme(s string) bool {
	for i := range len(s) {
		switch c := s[i]; {
		case isLetter(c):
		case i > 0 && (isDigit(c) || c == '+' || c == '-' || c == '.'):
		default:
			return i > 0 && c == ':'
		}
	}
	return false
}

const hexDigits = "0123456789ABCDEF"

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }

// plainInIRI marks the bytes that an IRI may hold unescaped.
var plainInIRI = byteSet(func(c byte) bool { return c > ' ' && strings.IndexByte("<>\"{}|^`\\", c) < 0 })

func byteSet(has func(byte) bool) (set [256]bool) {
	for c := range set {
		set[c] = has(byte(c))
	}
	return set
}
