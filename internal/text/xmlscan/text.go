package xmlscan

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Space is the white space of XML.
const Space = " \t\r\n"

const cdataStart = "<![CDATA["

// IsChar reports whether XML 1.0 can carry a character, even as a reference.
func IsChar(c rune) bool {
	return c >= ' ' && utf8.ValidRune(c) && c != 0xFFFE && c != 0xFFFF || c == '\t' || c == '\n' || c == '\r'
}

// The classes of a byte. One outside ASCII has none.
const (
	// plain is a character that stands for itself in text and in a value, and ends neither.
	plain = 1 << iota
	nameStart
	namePart
)

var classes = func() (classes [256]uint8) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		if !strings.ContainsRune(`<&]"'`, c) {
			classes[c] |= plain
		}
		if unicode.IsLetter(c) || c == '_' {
			classes[c] |= nameStart | namePart
		}
		if unicode.IsDigit(c) || c == '-' || c == '.' {
			classes[c] |= namePart
		}
	}
	return classes
}()

// nameStarts holds the ranges outside ASCII of NameStartChar, in the fifth edition of XML 1.0.
var nameStarts = [...][2]rune{
	{0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D}, {0x37F, 0x1FFF}, {0x200C, 0x200D},
	{0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
}

// nameEnd returns the end of the name without a colon that starts at an offset, if one does.
func nameEnd[T Source](text T, from int) int {
	i := from
	for class := uint8(nameStart); i < len(text); class = namePart {
		if classes[text[i]]&class != 0 {
			i++
			continue
		}
		if text[i] < utf8.RuneSelf {
			break
		}
		c, size := decode(text, i)
		allowed := class == namePart && (c == 0xB7 || c >= 0x300 && c <= 0x36F || c == 0x203F || c == 0x2040)
		for _, bounds := range &nameStarts {
			allowed = allowed || c >= bounds[0] && c <= bounds[1]
		}
		if !allowed {
			break
		}
		i += size
	}
	return i
}

// IsNCName reports whether a text is a name without a colon, as a prefix is.
func IsNCName(text string) bool { return text != "" && nameEnd(text, 0) == len(text) }

// decode returns the character at an offset, or -1 for a byte that is not UTF-8.
func decode[T Source](text T, offset int) (c rune, size int) {
	c, size = utf8.DecodeRuneInString(string(text[offset:min(offset+utf8.UTFMax, len(text))]))
	if c == utf8.RuneError && size == 1 {
		return -1, 1
	}
	return c, size
}

// at returns the byte at an offset, or 0 past the end.
func (s *Scanner[T]) at(offset int) byte {
	if offset < len(s.text) {
		return s.text[offset]
	}
	return 0
}

func (s *Scanner[T]) has(markup string) bool {
	for i := range len(markup) {
		if s.at(s.pos+i) != markup[i] {
			return false
		}
	}
	return true
}

func (s *Scanner[T]) take(markup string) bool {
	found := s.has(markup)
	if found {
		s.pos += len(markup)
	}
	return found
}

// space passes white space, and reports whether there was any.
func (s *Scanner[T]) space() bool {
	from := s.pos
	for c := s.at(s.pos); c == ' ' || c == '\n' || c == '\t' || c == '\r'; c = s.at(s.pos) {
		s.pos++
	}
	return s.pos > from
}

// expected fails because the text does not go on as it must.
func (s *Scanner[T]) expected(what string) {
	if s.pos == len(s.text) {
		s.malformed(s.pos, "expected %s, found the end of the text", what)
		return
	}
	c, _ := decode(s.text, s.pos)
	s.malformed(s.pos, "expected %s, found %q", what, c)
}

// character passes one character, which must be legal.
func (s *Scanner[T]) character() {
	c, size := decode(s.text, s.pos)
	switch {
	case c < 0:
		s.malformed(s.pos, "invalid UTF-8 (byte 0x%02X)", s.text[s.pos])
	case !IsChar(c):
		s.malformed(s.pos, "the character %U is not allowed", c)
	}
	s.pos += size
}

// until passes the characters up to a delimiter and the delimiter, and returns those characters.
func (s *Scanner[T]) until(delimiter string, start int, what string) T {
	from := s.pos
	for s.err == nil {
		switch c := s.at(s.pos); {
		case c != delimiter[0] && classes[c]&plain != 0:
			s.pos++
		case s.take(delimiter):
			return s.text[from : s.pos-len(delimiter)]
		case s.pos == len(s.text):
			s.malformed(start, "the %s is not closed", what)
		default:
			s.character()
		}
	}
	return s.text[:0]
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func normalizeLineEnds(text string) string {
	if strings.IndexByte(text, '\r') < 0 {
		return text
	}
	return lineEnds.Replace(text)
}

// characters reads the text up to the next markup that is a token.
func (s *Scanner[T]) characters() Token { return Token{Kind: Text, Text: s.data(0)} }

// data reads and normalises an attribute's value up to its closing quote, or text if quote is 0.
// Most are a piece of the source as it stands. The buffer gathers the others.
func (s *Scanner[T]) data(quote byte) string {
	from := s.pos
	s.buffer = s.buffer[:0]
	for s.err == nil {
		text, i := s.text, s.pos
		for i < len(text) && classes[text[i]]&plain != 0 {
			i++
		}
		s.pos = i
		switch c := s.at(i); {
		case i == len(text) || quote != 0 && c == quote || c == '<' && (quote != 0 || !s.continuesText()):
			if len(s.buffer) == 0 {
				return string(text[from:i])
			}
			s.buffer = append(s.buffer, text[from:i]...)
			return string(s.buffer)
		case c == '<' || c == '&' || c == '\r' || quote != 0 && (c == '\n' || c == '\t'):
			s.buffer = append(s.buffer, text[from:i]...)
			s.replace(quote != 0)
			from = s.pos
		case c == '\n' || c == '\t':
			s.pos++
		case quote == 0 && s.has("]]>"):
			s.malformed(i, `text cannot hold "]]>"; write ]]&gt;`)
		default:
			s.character()
		}
	}
	return ""
}

// continuesText reports whether the markup here belongs to a run of text.
func (s *Scanner[T]) continuesText() bool {
	c := s.at(s.pos + 1)
	return c == '!' && s.has(cdataStart) || !s.options.Comments && (c == '?' || c == '!' && s.has("<!--"))
}

// replace passes something that does not stand for itself, and adds what it means to the buffer.
func (s *Scanner[T]) replace(inValue bool) {
	switch start := s.pos; {
	case s.has("&"):
		s.buffer = utf8.AppendRune(s.buffer, s.reference())
	case s.take(cdataStart):
		s.buffer = append(s.buffer, normalizeLineEnds(string(s.until("]]>", start, "CDATA section")))...)
	case s.has("<?"):
		s.instruction()
	case s.has("<"):
		s.comment()
	default:
		if !s.take("\r\n") {
			s.pos++
		}
		if inValue {
			s.buffer = append(s.buffer, ' ')
		} else {
			s.buffer = append(s.buffer, '\n')
		}
	}
}

var entities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "apos": '\'', "quot": '"'}

func (s *Scanner[T]) reference() rune {
	start, base := s.pos, 0
	switch {
	case s.take("&#x"):
		base = 16
	case s.take("&#"):
		base = 10
	default:
		s.pos++
	}
	from := s.pos
	for classes[s.at(s.pos)]&namePart != 0 {
		s.pos++
	}
	body := s.text[from:s.pos]
	if !s.take(";") {
		s.malformed(start, "& does not start a reference; write &amp;")
		return 0
	}
	if base == 0 {
		c, known := entities[string(body)]
		if !known {
			s.malformed(start, "unknown entity &%.100s;", body)
		}
		return c
	}
	code, err := strconv.ParseUint(string(body), base, 31)
	if err != nil || !IsChar(rune(code)) {
		s.malformed(start, "%.100s is not a character of XML, which has no surrogates and few control characters", s.text[start:s.pos])
	}
	return rune(code)
}
