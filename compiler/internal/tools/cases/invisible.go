package cases

// A character that looks like a space, or like nothing, gets into a file with a paste from a web
// page. YAML then fails somewhere else, or quietly makes it part of a key or a value:
//
//	role:<no-break space>admin   is one word, not a key and a value
//
// This file names the character and its place.

import (
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/invisible"
)

// codeInvisible is the code of the warning about such a character in quotes.
const codeInvisible = "invisible-character"

// invisibleChar is an invisible character other than a space or a line end.
type invisibleChar struct {
	char   rune
	offset int
	pos    diag.Pos
}

var characterNames = map[rune]string{
	'\t': "tab", '\u00a0': "no-break space", '\u202f': "narrow no-break space", '\u3000': "ideographic space", '\u00ad': "soft hyphen",
	'\u200b': "zero-width space", '\ufeff': "byte-order mark, or zero-width no-break space",
	'\u0085': "Unicode line break", '\u2028': "Unicode line break", '\u2029': "Unicode line break",
}

func (s invisibleChar) String() string {
	name := characterNames[s.char]
	switch {
	case name != "":
	case unicode.IsControl(s.char):
		name = "control character"
	case unicode.IsSpace(s.char):
		name = "Unicode space"
	default:
		name = "zero-width character"
	}
	return fmt.Sprintf("%s (%U)", name, s.char)
}

// remedy says what to write instead.
func (s invisibleChar) remedy() string {
	switch {
	case s.char == '\t':
		return "use spaces"
	case unicode.Is(unicode.Zs, s.char):
		return "use an ordinary space"
	}
	return "delete it"
}

// invisibleChars yields the invisible characters in order. It leaves out the joiners, selectors and wide spaces that belong to
// the spelling of Persian, Japanese or an emoji.
func (d *document) invisibleChars() iter.Seq[invisibleChar] {
	return func(yield func(invisibleChar) bool) {
		text, cursor := d.source.Text, diag.Start(d.source)
		var previous rune
		for offset, char := range string(text) {
			if char != ' ' && char != '\n' && char != '\r' && invisible.Is(char) {
				next, _ := utf8.DecodeRune(text[offset+utf8.RuneLen(char):])
				if isPartOfScript(previous, char, next) {
					continue
				}
				if !yield(invisibleChar{char, offset, cursor.Advance(offset)}) {
					return
				}
			}
			previous = char
		}
	}
}

func isPartOfScript(previous, char, next rune) bool {
	foreign := func(r rune) bool { return r > unicode.MaxLatin1 && r != utf8.RuneError && !invisible.Is(r) }
	switch {
	case char == '\u3000' || char == '\u200c' || char == '\u200d':
		return foreign(previous) && foreign(next)
	case unicode.Is(unicode.Variation_Selector, char):
		return foreign(previous)
	}
	return false
}

// checkCharacters refuses what has no place even in a comment: what the parser rejects without
// saying where, and what it takes for a line end although an editor shows none.
func (d *document) checkCharacters() (ok bool) {
	for s := range d.invisibleChars() {
		if s.char != '\t' && unicode.IsControl(s.char) || strings.ContainsRune("\u2028\u2029\ufeff", s.char) {
			d.list.Errorf(s.pos, codeInvalid, "a test file cannot hold this %s; %s", s, s.remedy())
			return false
		}
	}
	return true
}

var (
	// prose finds comments, quoted text and the names of cases without the parser's help.
	prose = regexp.MustCompile(`(?:^|[ \t\r\n])#[^\r\n]*|[ \[{,](?:"(?:[^"\\\r\n]|\\.)*"|'[^'\r\n]*')|\bname: [^,}\r\n]*`)
	// indentation finds the start of each line, where YAML forbids a tab.
	indentation = regexp.MustCompile(`(?:^|[\r\n])[ \t-]+`)
)

// reportInvisibleChars reports the first invisible character of each line that may cause a syntax error. The parser itself
// gives no column, and often the line on which the enclosing block starts.
func (d *document) reportInvisibleChars() (blamed bool) {
	proseSpans, indentSpans := prose.FindAllIndex(d.source.Text, -1), indentation.FindAllIndex(d.source.Text, -1)
	var line int32
	for s := range d.invisibleChars() {
		if s.pos.Line != line && (s.within(indentSpans) || s.char != '\t' && !s.within(proseSpans)) {
			blamed, line = true, s.pos.Line
			d.list.Errorf(s.pos, codeInvalid, "YAML does not take this %s for a space or for indentation; %s", s, s.remedy())
		}
	}
	return blamed
}

// within reports whether the character is in one of the sorted spans of the file.
func (s invisibleChar) within(spans [][]int) bool {
	i, _ := slices.BinarySearchFunc(spans, s.offset, func(span []int, offset int) int { return span[1] - 1 - offset })
	return i < len(spans) && spans[i][0] <= s.offset
}

// checkScalars reports the first invisible character in each key and value. One in bare text is an error. In
// quotes it may be meant, and gets a warning.
func (d *document) checkScalars(top *yaml.Node) (ok bool) {
	all := slices.Collect(d.invisibleChars())
	ok = true
	var visit func(n *yaml.Node, path []string)
	visit = func(n *yaml.Node, path []string) {
		for i, child := range n.Content {
			if n.Kind == yaml.MappingNode && i%2 == 1 {
				visit(child, append(path, n.Content[i-1].Value))
			} else {
				visit(child, path)
			}
		}
		// A case's name is prose, and the words of a store's row may have tabs between them.
		if n.Kind != yaml.ScalarNode || slices.Equal(path, []string{"cases", "name"}) {
			return
		}
		switch s, found := d.firstIn(n, all); {
		case !found || s.char == '\t' && slices.Contains(path, "store"):
		case n.Style&^yaml.TaggedStyle == 0 && s.char != '\t':
			ok = false
			d.list.Errorf(s.pos, codeInvalid, "this %s becomes part of the text %s; %s", s, diag.Quote(n.Value), s.remedyOrEscape())
		default:
			d.list.Warnf(s.pos, codeInvisible, "this %s is part of the text %s; %s", s, diag.Quote(n.Value), s.remedyOrEscape())
		}
	}
	if len(all) > 0 {
		visit(top, nil)
	}
	return ok
}

func (s invisibleChar) remedyOrEscape() string {
	return fmt.Sprintf("%s, or write %+q in double quotes if you mean it", s.remedy(), string(s.char))
}

// firstIn returns the first invisible character of a scalar, unless the scalar has that character by an escape.
func (d *document) firstIn(n *yaml.Node, all []invisibleChar) (_ invisibleChar, found bool) {
	if !strings.ContainsFunc(n.Value, func(r rune) bool { return r != ' ' && invisible.Is(r) }) {
		return invisibleChar{}, false
	}
	i, _ := slices.BinarySearchFunc(all, n, func(s invisibleChar, n *yaml.Node) int {
		return cmp.Or(int(s.pos.Line)-n.Line, int(s.pos.Column)-n.Column)
	})
	for _, s := range all[i:min(i+len(n.Value), len(all))] {
		if n.Style&yaml.DoubleQuotedStyle != 0 && !d.inQuotes(n, s) {
			break
		}
		if strings.ContainsRune(n.Value, s.char) {
			return s, true
		}
	}
	return invisibleChar{}, false
}

var closedQuote = regexp.MustCompile(`^[^"]*"(?:[^"\\]|\\.)*"`)

// inQuotes reports whether a character lies on the first line of a double-quoted scalar, before its end.
func (d *document) inQuotes(n *yaml.Node, s invisibleChar) bool {
	// No escape is longer than ten characters, so a character further away needs no search.
	if int(s.pos.Line) != n.Line || int(s.pos.Column)-n.Column > 10*len(n.Value) {
		return false
	}
	start := s.offset
	for range int(s.pos.Column) - n.Column {
		_, size := utf8.DecodeLastRune(d.source.Text[:start])
		start -= size
	}
	return !closedQuote.Match(d.source.Text[start:s.offset])
}
