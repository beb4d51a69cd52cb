package spell

// These searches are for two spellings of one name, of which neither is known to be wrong. They
// allow a single typo: a letter added, dropped or replaced, or two letters swapped. Digits never
// count, since "doc:2" is no typo for "doc:1".
//
//	IsTypo("role", "rloe")       two names
//	Correct("raed", &actions)    a name and a dictionary, which may hold millions

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	// minReplacedWord is the shortest word in which IsTypo takes a replaced letter for a typo.
	minReplacedWord = 7
	// maxEditedBytes is how much of the end of a name Correct searches.
	maxEditedBytes = 24
)

var standardVersion = regexp.MustCompile(`^urn:oasis:names:tc:xacml:\d\.\d:`)

// Canonical drops letter case, the marks between words, and the version of a standard identifier.
func Canonical(id string) string {
	runes := []rune(strings.ToLower(standardVersion.ReplaceAllString(id, "xacml:")))
	var plain strings.Builder
	for i, r := range runes {
		betweenDigits := i > 0 && i+1 < len(runes) && unicode.IsDigit(runes[i-1]) && unicode.IsDigit(runes[i+1])
		if betweenDigits || !strings.ContainsRune("-_ ", r) {
			plain.WriteRune(r)
		}
	}
	return plain.String()
}

// IsTypo reports whether two identifiers differ by one typo in the small letters of a word that is
// long enough for that to be an accident.
func IsTypo(a, b string) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	at := sharedPrefix(a, b)
	word := len(a) - len(strings.TrimRightFunc(a[:at], isLower)) - len(strings.TrimLeftFunc(a[at:], isLower))
	switch {
	case a == b || !withinOne(a, b) || !isLower(rune(a[at])) || len(a) == len(b) && !isLower(rune(b[at])):
		return false
	case len(a) == len(b) && a[at+1:] == b[at+1:]:
		return word >= minReplacedWord
	}
	return word >= minWord
}

func isLower(r rune) bool { return 'a' <= r && r <= 'z' }

// Dictionary is a set of known names. Its zero value is empty.
type Dictionary struct {
	exact map[string]bool
	// folded holds a name by its lower case.
	folded map[string]string
}

// Add makes a name known.
func (d *Dictionary) Add(name string) {
	if d.exact == nil {
		d.exact, d.folded = map[string]bool{}, map[string]string{}
	}
	d.exact[name], d.folded[strings.ToLower(name)] = true, name
}

// Correct returns the known name that an unknown one differs from by letter case and at most one typo, or "".
func Correct(name string, known ...*Dictionary) string {
	if slices.ContainsFunc(known, func(d *Dictionary) bool { return d.exact[name] }) {
		return ""
	}
	for edited := range singleEdits(strings.ToLower(name)) {
		for _, d := range known {
			if meant := d.folded[string(edited)]; meant != "" {
				return meant
			}
		}
	}
	return ""
}

// singleEdits yields text, and then each text that differs by one swap, deletion, insertion or
// replacement. The buffer is reused.
func singleEdits(text string) iter.Seq[[]byte] {
	const letters = "abcdefghijklmnopqrstuvwxyz-_"
	return func(yield func([]byte) bool) {
		buffer := []byte(text)
		splice := func(from, to int, insert string) bool {
			if strings.ContainsFunc(text[from:to], unicode.IsDigit) {
				return true
			}
			buffer = append(append(append(buffer[:0], text[:from]...), insert...), text[to:]...)
			return yield(buffer)
		}
		if !yield(buffer) || len(text) < minWord-1 {
			return
		}
		for i := max(len(text)-maxEditedBytes, 0); i <= len(text); i++ {
			// The longer of the two words must reach the minimum.
			replaceable := i < len(text) && len(text) >= minWord
			if replaceable && !splice(i, i+1, "") || replaceable && i+1 < len(text) && !splice(i, i+2, text[i+1:i+2]+text[i:i+1]) {
				return
			}
			for j := range len(letters) {
				if !splice(i, i, letters[j:j+1]) || replaceable && !splice(i, i+1, letters[j:j+1]) {
					return
				}
			}
		}
	}
}
