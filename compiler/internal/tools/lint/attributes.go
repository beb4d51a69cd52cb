package lint

import (
	"hash/maphash"
	"regexp"
	"strings"
	"unicode"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
)

const (
	// maxSpelt bounds the attributes, and maxSpeltBytes the identifiers, that are searched for a
	// slip of one letter.
	maxSpelt, maxSpeltBytes = 20_000, 200
	// minSlipWord is the shortest word in which one letter more or less, or two swapped, is taken
	// for a slip. For a wrong letter it is minWrongLetterWord.
	minSlipWord, minWrongLetterWord = 4, 7
)

// attributes is given the first designator of each attribute, data type and issuer.
func (l *linter) attributes(designators []*ir.Designator) {
	var distinct []*ir.Designator
	first, typed := map[[2]string]*ir.Designator{}, map[[3]string]bool{}
	for _, d := range designators {
		key, typeKey := [2]string{d.Name.Category, d.Name.ID}, [3]string{d.Name.Category, d.Name.ID, d.Name.DataType}
		if other := first[key]; other == nil {
			first[key], distinct = d, append(distinct, d)
		} else if !typed[typeKey] {
			here, there := shortname.Type(d.Name.DataType), shortname.Type(other.Name.DataType)
			l.warn(d.Pos, codeAttributeTypes, diag.Related{Pos: other.Pos, Message: "it is read as " + there + " here"},
				"attribute %s is read as %s here and as %s elsewhere; a value of one type is missing for the other", diag.Quote(d.Name.ID), here, there)
		}
		typed[typeKey] = true
	}
	l.spellings(distinct)
}

type spelling struct {
	*ir.Designator
	plain string
}

// spellings files each identifier under itself and under each text that lacks one of its letters.
// Two that differ by one slip then share a key.
func (l *linter) spellings(designators []*ir.Designator) {
	seed, filed := maphash.MakeSeed(), map[uint64]*spelling{}
	for i, d := range designators {
		this := &spelling{d, plainSpelling(d.Name.ID)}
		category := plainSpelling(d.Name.Category)
		var other *spelling
		try := func(before, after string) {
			key := maphash.Comparable(seed, [2]string{category, before + after})
			switch known := filed[key]; {
			case known == nil:
				filed[key] = this
			case other == nil && known != this && (known.plain == this.plain || isSlip(known.Name.ID, this.Name.ID)):
				other = known
			}
		}
		key := maphash.Comparable(seed, [3]string{category, this.plain})
		if other = filed[key]; other == nil {
			filed[key] = this
		}
		if id := d.Name.ID; i < maxSpelt && len(id) <= maxSpeltBytes {
			try(id, "")
			for cut := range len(id) {
				try(id[:cut], id[cut+1:])
			}
		}
		if other == nil {
			continue
		}
		related := diag.Related{Pos: other.Pos, Message: "the other spelling is here"}
		if other.Name.ID == d.Name.ID {
			l.warn(d.Pos, codeAttributeSpelling, related, "category %s is spelt nearly like %s", diag.Quote(d.Name.Category), diag.Quote(other.Name.Category))
		} else {
			l.warn(d.Pos, codeAttributeSpelling, related, "attribute %s is spelt nearly like %s", diag.Quote(d.Name.ID), diag.Quote(other.Name.ID))
		}
	}
}

var standardVersion = regexp.MustCompile(`^urn:oasis:names:tc:xacml:\d\.\d:`)

// plainSpelling drops letter case, the marks between words, and the version of a standard identifier.
func plainSpelling(id string) string {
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

// isSlip reports whether two identifiers differ by one letter, or by two swapped ones, in a word
// long enough for that to be an accident. Numbered and lettered names are not slips.
func isSlip(a, b string) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	start := 0
	for start < len(b) && a[start] == b[start] {
		start++
	}
	if start == len(a) || !isLower(a[start]) {
		return false
	}
	word := 0
	for i := start; i < len(a) && isLower(a[i]); i++ {
		word++
	}
	for i := start - 1; i >= 0 && isLower(a[i]); i-- {
		word++
	}
	switch {
	case len(a) == len(b)+1:
		return a[start+1:] == b[start:] && word >= minSlipWord
	case len(a) != len(b) || !isLower(b[start]):
		return false
	case a[start+1:] == b[start+1:]:
		return word >= minWrongLetterWord
	}
	return a[start] == b[start+1] && a[start+1] == b[start] && a[start+2:] == b[start+2:] && word >= minSlipWord
}

func isLower(c byte) bool { return 'a' <= c && c <= 'z' }
