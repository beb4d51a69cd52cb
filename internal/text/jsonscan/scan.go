// Package jsonscan reads and writes strict JSON without reflection, since reading a request would otherwise cost
// many times what deciding it does. The caller pulls each value:
//
//	s := jsonscan.New(`{"role": "editor"}`)
//	for key := range s.Members() {
//		fmt.Println(key, s.Text())
//	}
//	err := s.Err()
package jsonscan

import (
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/internal/text/textenc"
)

// MaxDepth is the deepest nesting of objects and arrays.
const MaxDepth = 1000

// Kind is the type of a JSON value.
type Kind uint8

// The kinds of value. An Integer is a number with neither fraction nor exponent.
const (
	Invalid Kind = iota
	Null
	Boolean
	Integer
	Real
	String
	Object
	Array
)

// Token is a value that has been read.
type Token struct {
	Kind Kind
	// Text is the value of a string, and the source text of anything else.
	Text string
	// Offset is where the value starts.
	Offset int
}

// Scanner reads a text from start to end. After its first error it reads nothing more: loops
// end, and values are zero.
type Scanner struct {
	text       string
	pos, depth int
	err        error
}

// New returns a scanner of text, which must be valid UTF-8. Strings that it reads share the text.
func New(text string) Scanner { return Scanner{text: text} }

// Err returns the first error, which names its line and column.
func (s *Scanner) Err() error { return s.err }

// Offset returns where the next value starts.
func (s *Scanner) Offset() int {
	s.peek()
	return s.pos
}

// Revisit calls read with the scanner back at an offset that it has passed.
func (s *Scanner) Revisit(offset int, read func()) {
	if s.err != nil {
		return
	}
	resume := s.pos
	s.pos = offset
	read()
	if s.err == nil {
		s.pos = resume
	}
}

// Failf records an error at an offset, unless there is one already.
func (s *Scanner) Failf(offset int, format string, args ...any) {
	if s.err == nil {
		line, column := textenc.Position([]byte(s.text[:offset]))
		s.err = fmt.Errorf("line %d, column %d: %w", line, column, fmt.Errorf(format, args...))
	}
	s.pos = len(s.text)
}

func (s *Scanner) expected(what string) {
	if s.pos >= len(s.text) {
		s.Failf(s.pos, "expected %s, found the end of the text", what)
		return
	}
	found, _ := utf8.DecodeRuneInString(s.text[s.pos:])
	s.Failf(s.pos, "expected %s, found %q", what, found)
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) peek() byte {
	for ; s.pos < len(s.text); s.pos++ {
		if c := s.text[s.pos]; c > ' ' || c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

// AtObject reports whether the next value is an object.
func (s *Scanner) AtObject() bool { return s.peek() == '{' }

// AtArray reports whether the next value is an array.
func (s *Scanner) AtArray() bool { return s.peek() == '[' }

// SkipNull reads the next value if it is null, and reports whether it was.
func (s *Scanner) SkipNull() bool { return s.peek() == 'n' && s.word("null") }

// End fails if anything but white space is left.
func (s *Scanner) End() {
	if s.Offset() < len(s.text) {
		s.expected("the end of the text")
	}
}

// Members reads an object. The loop's body must read the value of each key.
func (s *Scanner) Members() iter.Seq[string] {
	return func(yield func(string) bool) {
		for key, ok := s.NextKey(true); ok && yield(key); {
			key, ok = s.NextKey(false)
		}
	}
}

// NextKey reads up to the value of an object's first or next member, or to the object's end.
// It serves other iterators, which would allocate if they were built on Members.
func (s *Scanner) NextKey(first bool) (key string, ok bool) {
	if first && !s.open('{', '}') || !first && !s.more('}') {
		return "", false
	}
	if key = s.Text(); s.peek() != ':' {
		s.expected("':'")
		return "", false
	}
	s.pos++
	return key, true
}

// Elements reads an array. The loop's body must read each element.
func (s *Scanner) Elements() func(yield func() bool) {
	return func(yield func() bool) {
		for more := s.open('[', ']'); more && yield(); {
			more = s.more(']')
		}
	}
}

// OneOrMany is Elements, but takes any other value as an array of one.
func (s *Scanner) OneOrMany() func(yield func() bool) {
	return func(yield func() bool) {
		array := s.AtArray()
		for more := !array || s.open('[', ']'); more && yield(); {
			more = array && s.more(']')
		}
	}
}

func (s *Scanner) open(opening, closing byte) (more bool) {
	if s.peek() != opening {
		s.expected("'" + string(opening) + "'")
		return false
	}
	if s.depth >= MaxDepth {
		s.Failf(s.pos, "nesting is deeper than the limit of %d", MaxDepth)
		return false
	}
	s.pos++
	if s.peek() == closing {
		s.pos++
		return false
	}
	s.depth++
	return true
}

func (s *Scanner) more(closing byte) bool {
	switch s.peek() {
	case ',':
		s.pos++
		return true
	case closing:
		s.pos++
		s.depth--
	default:
		s.expected("',' or '" + string(closing) + "'")
	}
	return false
}

// Value reads any value.
func (s *Scanner) Value() Token {
	c := s.peek()
	start, kind := s.pos, Invalid
	switch {
	case c == '"':
		return Token{Kind: String, Text: s.Text(), Offset: start}
	case c == '-' || isDigit(c):
		kind = s.number()
	case s.word("true") || s.word("false"):
		kind = Boolean
	case s.word("null"):
		kind = Null
	case c == '{':
		kind = Object
		for range s.Members() {
			s.Value()
		}
	case c == '[':
		kind = Array
		for range s.Elements() {
			s.Value()
		}
	default:
		s.expected("a value")
	}
	if s.err != nil {
		return Token{}
	}
	return Token{Kind: kind, Text: s.text[start:s.pos], Offset: start}
}

func (s *Scanner) word(word string) bool {
	if !strings.HasPrefix(s.text[s.pos:], word) {
		return false
	}
	s.pos += len(word)
	return true
}

func (s *Scanner) number() Kind {
	kind := Integer
	s.word("-")
	if !s.word("0") {
		s.digits()
	}
	if s.word(".") {
		kind = Real
		s.digits()
	}
	if s.word("e") || s.word("E") {
		kind = Real
		if !s.word("+") {
			s.word("-")
		}
		s.digits()
	}
	return kind
}

func (s *Scanner) digits() {
	start := s.pos
	for s.pos < len(s.text) && isDigit(s.text[s.pos]) {
		s.pos++
	}
	if s.pos == start {
		s.expected("a digit")
	}
}

func isDigit(c byte) bool { return c-'0' <= 9 }
