// Package xmlscan reads XML 1.0 with namespaces as a stream of tokens. Policies, requests, content
// and configuration all pass through it, so that one text cannot mean two things.
//
//	s := xmlscan.New(`<a b="1">x &amp; <![CDATA[y]]></a>`, options)
//	s.Next() // Start, with the element a
//	s.Next() // Text, "x & y"
//	s.Next() // End
//	s.Next() // EOF, and s.Err() is nil
//
// The text is UTF-8, whatever it declares. No DTD is read, and only the five predefined entities
// exist. It is more lenient than XML in one way: space and comments may precede the declaration.
package xmlscan

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// Source is the text of a document. The tokens of a string share its memory; those of bytes do not.
type Source interface{ string | []byte }

// Options holds the limits on a document, and what it may have besides elements and text.
type Options struct {
	// MaxDepth bounds the nesting of elements.
	MaxDepth int
	// MaxAttributes bounds the attributes and namespace declarations of one element.
	MaxAttributes int
	// MaxNamespaces bounds the namespace declarations in scope.
	MaxNamespaces int
	// MaxCopiedBytes bounds what [Scanner.Charge] counts.
	MaxCopiedBytes int
	// Comments yields comments and processing instructions, which otherwise do not even split text.
	Comments bool
	// Doctype yields a DOCTYPE, unread, instead of refusing it.
	Doctype bool
	// StrayText yields text outside the root element instead of refusing it.
	StrayText bool
	// UndeclaredAttributes lets an attribute have an undeclared prefix. Its Space is then empty.
	UndeclaredAttributes bool
}

// Kind is the kind of a token.
type Kind uint8

// The kinds. An empty-element tag is a Start and an End. EOF also follows an error.
const (
	EOF Kind = iota
	Start
	End
	Text
	Comment
	Instruction
	Declaration
	Doctype
)

// Token is a tag, a run of text or other markup.
type Token struct {
	Kind Kind
	// Offset is the byte at which the token starts.
	Offset int
	// Element is set for Start and End.
	Element *Element
	// Text is the characters of Text, Comment and Instruction, or what follows "<!DOCTYPE".
	Text string
	// Target is the name of an Instruction.
	Target string
}

// Code is the kind of an error.
type Code uint8

// The codes. Malformed covers the rules of namespaces too.
const (
	Malformed Code = iota
	Limit
	// Refused marks an error that the caller raised with [Scanner.Failf].
	Refused
)

// Error is a fault at a place in a document.
type Error struct {
	Code Code
	// Offset counts bytes from 0. Line and Column count from 1, the column in characters.
	Offset, Line, Column int
	Message              string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

// Scanner reads one document. After its first error it reads nothing more.
type Scanner[T Source] struct {
	text    T
	options Options
	pos     int
	err     *Error
	// open is the innermost open element. It is closing if its tag ended in "/>".
	open    *Element
	closing bool
	// hasRoot, hasDoctype and hasDeclaration record what a document may have only once.
	hasRoot, hasDoctype, hasDeclaration bool
	scope
	// attributes and buffer are scratch space.
	attributes []Attribute
	buffer     []byte
	copied     int
}

// New returns a scanner at the start of a text, which has no byte-order mark.
func New[T Source](text T, options Options) *Scanner[T] {
	return &Scanner[T]{text: text, options: options}
}

// Err returns the error that ended the stream, if any. It is an [*Error].
func (s *Scanner[T]) Err() error {
	if s.err == nil {
		return nil
	}
	return s.err
}

// Offset returns the byte after the latest token.
func (s *Scanner[T]) Offset() int { return s.pos }

// Failf ends the stream with an error of the caller's, unless it has already failed.
func (s *Scanner[T]) Failf(offset int, format string, args ...any) {
	s.fail(Refused, offset, format, args...)
}

func (s *Scanner[T]) malformed(offset int, format string, args ...any) {
	s.fail(Malformed, offset, "the XML is not well formed: "+format, args...)
}

func (s *Scanner[T]) fail(code Code, offset int, format string, args ...any) {
	if s.err == nil {
		s.err = &Error{Code: code, Offset: offset, Message: fmt.Sprintf(format, args...)}
		s.err.Line, s.err.Column = s.position(offset)
	}
}

func (s *Scanner[T]) position(offset int) (line, column int) {
	line, column = 1, 1
	for i := range offset {
		switch c := s.text[i]; {
		case c == '\n' || c == '\r' && s.at(i+1) != '\n':
			line, column = line+1, 1
		case utf8.RuneStart(c):
			column++
		}
	}
	return line, column
}

// Next returns the next token. A run of text is one token, whatever references and CDATA spell it.
func (s *Scanner[T]) Next() Token {
	for s.err == nil {
		offset := s.pos
		t := s.token()
		switch {
		case s.err != nil:
		case t.Kind == Text && t.Text == "":
		case (t.Kind == Comment || t.Kind == Instruction) && !s.options.Comments:
		default:
			t.Offset = offset
			return t
		}
	}
	return Token{Offset: s.pos}
}

// Inside reports whether the end of e is still to come.
func (s *Scanner[T]) Inside(e *Element) bool { return s.err == nil && !e.closed }

// Skip reads what is left of an element.
func (s *Scanner[T]) Skip(e *Element) {
	for s.Inside(e) {
		s.Next()
	}
}

func (s *Scanner[T]) token() Token {
	switch {
	case s.closing:
		return s.pop()
	case s.pos == len(s.text) && s.open != nil:
		s.malformed(s.open.Offset, "the text ends before <%.100s> is closed", s.open.Name)
	case s.pos == len(s.text) && !s.hasRoot:
		s.malformed(0, "there is no XML element")
	case s.pos == len(s.text):
	case s.text[s.pos] != '<' && s.open == nil:
		return s.strayText()
	case s.text[s.pos] != '<':
		return s.characters()
	case s.at(s.pos+1) == '/':
		return s.endTag()
	case s.at(s.pos+1) == '?':
		return s.instruction()
	case s.at(s.pos+1) != '!':
		return s.startTag()
	case s.has("<!--"):
		return s.comment()
	case s.has(cdataStart) && s.open != nil:
		return s.characters()
	case s.has("<!DOCTYPE"):
		return s.doctype()
	default:
		s.malformed(s.pos, "unexpected markup declaration")
	}
	return Token{}
}

func (s *Scanner[T]) strayText() Token {
	from := s.pos
	if s.space(); s.pos == len(s.text) || s.text[s.pos] == '<' {
		return Token{Kind: Text}
	}
	if !s.options.StrayText {
		s.malformed(s.pos, "there is text outside the root element")
	}
	for s.pos < len(s.text) && s.text[s.pos] != '<' {
		s.pos++
	}
	return Token{Kind: Text, Text: string(s.text[from:s.pos])}
}

func (s *Scanner[T]) comment() Token {
	start := s.pos
	s.pos += len("<!--")
	text := s.until("--", start, "comment")
	if !s.take(">") {
		s.malformed(max(s.pos-len("--"), start), `a comment cannot hold "--"`)
	}
	return Token{Kind: Comment, Text: s.commentText(text)}
}

// commentText returns the text of a comment or instruction, if the caller wants those.
func (s *Scanner[T]) commentText(text T) string {
	if !s.options.Comments {
		return ""
	}
	return normalizeLineEnds(string(text))
}

// declaration matches what follows "<?xml". XML 1.1 is left out, since it has other line ends.
var declaration = regexp.MustCompile(strings.NewReplacer(" ", `[ \t\r\n]`).Replace(
	`^version *= *("1\.0"|'1\.0')` +
		`( +encoding *= *("[A-Za-z][\w.-]*"|'[A-Za-z][\w.-]*'))?` +
		`( +standalone *= *("(yes|no)"|'(yes|no)'))? *$`))

func (s *Scanner[T]) instruction() Token {
	start := s.pos
	s.pos += len("<?")
	target := s.name()
	if !s.space() && !s.has("?>") || target.Prefix != "" {
		s.malformed(start, "a processing instruction starts with a name that has no colon, and a space")
	}
	text := s.until("?>", start, "processing instruction")
	switch {
	case !strings.EqualFold(target.Local, "xml"):
		return Token{Kind: Instruction, Target: target.Local, Text: s.commentText(text)}
	case s.hasRoot || s.hasDoctype || s.hasDeclaration:
		s.malformed(start, "an XML declaration is allowed only at the start")
	case target.Local != "xml" || !declaration.MatchString(string(text)):
		s.malformed(start, `the XML declaration is not like <?xml version="1.0" encoding="UTF-8"?>`)
	}
	s.hasDeclaration = true
	return Token{Kind: Declaration}
}

// doctype finds the end of a DOCTYPE, past the quotes, comments and declarations in it.
func (s *Scanner[T]) doctype() Token {
	start := s.pos
	switch {
	case !s.options.Doctype:
		s.Failf(start, "a DOCTYPE is not allowed: no DTD is read")
	case s.hasRoot || s.hasDoctype:
		s.malformed(start, "a DOCTYPE is allowed only once, before the root element")
	}
	s.hasDoctype = true
	s.pos += len("<!DOCTYPE")
	from := s.pos
	for depth := 1; s.err == nil; {
		switch {
		case s.pos == len(s.text):
			s.malformed(start, "the DOCTYPE is not closed")
		case s.has("<!--"):
			s.comment()
		case s.take(`"`):
			s.until(`"`, start, "DOCTYPE")
		case s.take("'"):
			s.until("'", start, "DOCTYPE")
		case s.take("<"):
			depth++
		case s.take(">"):
			if depth--; depth == 0 {
				return Token{Kind: Doctype, Text: string(s.text[from : s.pos-1])}
			}
		default:
			s.character()
		}
	}
	return Token{}
}
