// Package regex translates the regular expressions of XPath's fn:matches for Go's linear-time engine. The dialects
// differ in their classes, so each class is written out as ranges: [a-e-[bc]] becomes a class of a and d-e.
package regex

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// Pattern is a compiled expression. It is safe for concurrent use.
type Pattern struct {
	re    *regexp.Regexp
	steps int
}

// Compile compiles an expression. Its error names the expression and the place.
func Compile(text string) (*Pattern, error) {
	translated, err := translate(text)
	if err == nil {
		var re *regexp.Regexp
		if re, err = regexp.Compile(translated.text); err == nil {
			return &Pattern{re, translated.steps}, nil
		}
		// The engine's message would quote the translation, which the author never saw. A translation
		// is well formed, so the engine refuses it only for its size.
		if refusal, ok := errors.AsType[*syntax.Error](err); ok {
			err = xsd.Limitf("%s", refusal.Code)
		}
	}
	return nil, fmt.Errorf("%s is not a valid regular expression: %w", xsd.Quote(text), err)
}

// Match reports whether some part of s matches.
func (p *Pattern) Match(s string) bool { return p.re.MatchString(s) }

// Size estimates the bytes that the pattern takes.
func (p *Pattern) Size() int {
	const bytesPerStep = 128
	return 4*len(p.re.String()) + bytesPerStep*p.steps
}

// Work returns the most steps that matching s can take.
func (p *Pattern) Work(s string) int64 { return int64(p.steps) * int64(len(s)) }

// Literal returns the text that is all the pattern looks for, if there is such a text, and whether
// it must be at the start and at the end.
func (p *Pattern) Literal() (text string, atStart, atEnd, ok bool) {
	tree, err := syntax.Parse(p.re.String(), syntax.Perl)
	if err != nil {
		return "", false, false, false
	}
	parts := []*syntax.Regexp{tree}
	if tree.Op == syntax.OpConcat {
		parts = tree.Sub
	}
	// A search gains nothing from an optional part at an end that has no anchor.
	for len(parts) > 0 && isOptional(parts[0]) {
		parts = parts[1:]
	}
	for len(parts) > 0 && isOptional(parts[len(parts)-1]) {
		parts = parts[:len(parts)-1]
	}
	if atStart = len(parts) > 0 && parts[0].Op == syntax.OpBeginText; atStart {
		parts = parts[1:]
	}
	if atEnd = len(parts) > 0 && parts[len(parts)-1].Op == syntax.OpEndText; atEnd {
		parts = parts[:len(parts)-1]
	}
	for _, part := range parts {
		if part.Op != syntax.OpLiteral || part.Flags&syntax.FoldCase != 0 {
			return "", false, false, false
		}
		text += string(part.Rune)
	}
	// The engine reads every byte that is not UTF-8 as this character, and a comparison does not.
	return text, atStart, atEnd, !strings.ContainsRune(text, utf8.RuneError)
}

func isOptional(re *syntax.Regexp) bool {
	return re.Op == syntax.OpStar || re.Op == syntax.OpQuest || re.Op == syntax.OpEmptyMatch
}
