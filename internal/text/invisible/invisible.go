// Package invisible knows the characters that leave no mark, such as a no-break space or a
// zero-width joiner. Text that holds one looks like other text, or like none.
package invisible

import (
	"strings"
	"unicode"
)

// Is reports whether a character is white space, a control character or of zero width.
func Is(r rune) bool {
	if r <= unicode.MaxASCII {
		return r <= ' ' || r == unicode.MaxASCII
	}
	return unicode.In(r, unicode.White_Space, unicode.Cc, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// Blank reports whether text has no visible character.
func Blank(text string) bool { return strings.TrimLeftFunc(text, Is) == "" }
