package front

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"regexp"
	"strings"

	"github.com/xacmlc/xacmlc/internal/diag"
)

const xmlSpace = " \t\r\n"

// scanner is a stream of well-formed XML with namespaces and positions. It ends at the first fault.
type scanner struct {
	text    []byte
	decoder *xml.Decoder
	cursor  diag.Cursor
	open    []*element
	// bindings holds, for each prefix, its declarations from the outermost to the innermost.
	bindings map[string][]string
	// doctype and lateDeclaration are set once such markup was passed.
	doctype, lateDeclaration *token
	// namespaceBytes counts the bytes of namespace declarations that values have copied.
	namespaceBytes int
	// fault is why the stream ended early.
	fault *diag.Diagnostic
}

// element is a start tag.
type element struct {
	prefix, name string
	// space is the namespace. It is empty if the prefix was never declared.
	space string
	// attrs holds the attributes in document order, with a prefix as their Name.Space.
	attrs []xml.Attr
	// at is where the tag starts, and content the offset at which it ends.
	at      diag.Cursor
	content int
	// depth is the number of elements around this one.
	depth int
}

type tokenKind uint8

const (
	endOfFile tokenKind = iota
	startTag
	endTag
	characters
)

type token struct {
	kind    tokenKind
	at      diag.Cursor
	element *element
	// text is valid until the next token.
	text []byte
}

func newScanner(file *diag.File) *scanner {
	decoder := xml.NewDecoder(bytes.NewReader(file.Text))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	return &scanner{
		text: file.Text, decoder: decoder, cursor: diag.Start(file),
		bindings: map[string][]string{"xml": {xmlNamespace}},
	}
}

func (s *scanner) offset() int { return int(s.decoder.InputOffset()) }

func (s *scanner) fail(pos diag.Pos, code, format string, args ...any) token {
	if s.fault == nil {
		s.fault = &diag.Diagnostic{Pos: pos, Code: code, Message: fmt.Sprintf(format, args...)}
	}
	return token{}
}

// next returns the next tag or run of text.
func (s *scanner) next() token {
	for s.fault == nil {
		s.cursor.Advance(s.offset())
		at := s.cursor
		raw, err := s.decoder.RawToken()
		if err != nil {
			return s.stop(err)
		}
		switch raw := raw.(type) {
		case xml.StartElement:
			return s.push(raw, at)
		case xml.EndElement:
			return s.pop(raw, at)
		case xml.CharData:
			return token{kind: characters, at: at, text: raw}
		case xml.ProcInst:
			if raw.Target == "xml" && at.Offset > 0 {
				s.lateDeclaration = &token{at: at}
			}
		case xml.Directive:
			if len(s.open) > 0 || s.doctype != nil || !bytes.HasPrefix(raw, []byte("DOCTYPE")) {
				return s.fail(at.Pos, "xml-syntax", "invalid XML: unexpected markup declaration")
			}
			s.doctype = &token{at: at, text: bytes.Clone(raw)}
		}
	}
	return token{}
}

func (s *scanner) stop(err error) token {
	if errors.Is(err, io.EOF) {
		if len(s.open) == 0 {
			return token{}
		}
		e := s.open[len(s.open)-1]
		return s.fail(e.at.Pos, "xml-syntax", "invalid XML: the file ends before <%s> is closed", e.name)
	}
	message := strings.TrimPrefix(err.Error(), "xml: ")
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	return s.fail(s.cursor.Advance(s.offset()-1), "xml-syntax", "invalid XML: %s", message)
}

func (s *scanner) push(tag xml.StartElement, at diag.Cursor) token {
	if len(s.open) >= MaxNesting {
		return s.fail(at.Pos, "limit", "elements nest deeper than the limit of %d", MaxNesting)
	}
	if len(tag.Attr) > MaxAttributes {
		return s.fail(at.Pos, "limit", "<%s> has more attributes than the limit of %d", tag.Name.Local, MaxAttributes)
	}
	e := &element{
		prefix: tag.Name.Space, name: tag.Name.Local,
		at: at, content: s.offset(), depth: len(s.open),
	}
	e.attrs = normalizeAttributes(tag.Attr, s.text[at.Offset:e.content])
	for i, attr := range e.attrs {
		for _, earlier := range e.attrs[:i] {
			if earlier.Name == attr.Name {
				return s.fail(e.attrPos(i), "xml-syntax", "invalid XML: attribute %s is given twice", attr.Name.Local)
			}
		}
	}
	s.declare(e)
	e.space = s.namespace(e.prefix)
	s.open = append(s.open, e)
	return token{kind: startTag, at: at, element: e}
}

func (s *scanner) pop(tag xml.EndElement, at diag.Cursor) token {
	if len(s.open) == 0 {
		return s.fail(at.Pos, "xml-syntax", "invalid XML: </%s> closes nothing", tag.Name.Local)
	}
	e := s.open[len(s.open)-1]
	if tag.Name.Space != e.prefix || tag.Name.Local != e.name {
		return s.fail(at.Pos, "xml-syntax", "invalid XML: </%s> does not close <%s> of line %d",
			qualified(tag.Name.Space, tag.Name.Local), qualified(e.prefix, e.name), e.at.Pos.Line)
	}
	s.undeclare(e)
	s.open = s.open[:len(s.open)-1]
	return token{kind: endTag, at: at, element: e}
}

// inside reports whether the end tag of e is still to come.
func (s *scanner) inside(e *element) bool {
	return s.fault == nil && len(s.open) > e.depth && s.open[e.depth] == e
}

// skip passes what is left of an element.
func (s *scanner) skip(e *element) {
	for s.inside(e) {
		s.next()
	}
}

// declare brings an element's namespace declarations into scope, and undeclare takes them out.
func (s *scanner) declare(e *element) {
	for _, attr := range e.attrs {
		if prefix, ok := declaredPrefix(attr); ok {
			s.bindings[prefix] = append(s.bindings[prefix], attr.Value)
		}
	}
}

func (s *scanner) undeclare(e *element) {
	for _, attr := range e.attrs {
		if prefix, ok := declaredPrefix(attr); ok {
			s.bindings[prefix] = s.bindings[prefix][:len(s.bindings[prefix])-1]
		}
	}
}

// namespace returns what a prefix stands for here.
func (s *scanner) namespace(prefix string) string {
	if stack := s.bindings[prefix]; len(stack) > 0 {
		return stack[len(stack)-1]
	}
	return ""
}

// copyNamespace accounts for a value that carries a prefix's declaration. One long namespace and
// many values would otherwise take memory out of step with the file.
func (s *scanner) copyNamespace(pos diag.Pos, prefix string) {
	if s.namespaceBytes += len(prefix) + len(s.namespace(prefix)); s.namespaceBytes > MaxNamespaceBytes {
		s.fail(pos, "limit", "the namespaces that paths and XML values inherit add up to more than the limit of %d MiB", MaxNamespaceBytes>>20)
	}
}

func declaredPrefix(attr xml.Attr) (string, bool) {
	if attr.Name.Space == "xmlns" {
		return attr.Name.Local, true
	}
	return "", attr.Name.Space == "" && attr.Name.Local == "xmlns"
}

func qualified(prefix, name string) string {
	if prefix == "" {
		return name
	}
	return prefix + ":" + name
}

var lineEndsToSpaces = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ")

// normalizeAttributes turns tabs and line ends in values into spaces, as XML requires and
// encoding/xml omits. It reads the tag again, because those written as &#10; must stay.
func normalizeAttributes(attrs []xml.Attr, tag []byte) []xml.Attr {
	for _, attr := range attrs {
		if strings.IndexByte(attr.Value, '\n') < 0 && strings.IndexByte(attr.Value, '\t') < 0 {
			continue
		}
		again, _ := xml.NewDecoder(strings.NewReader(lineEndsToSpaces.Replace(string(tag)))).RawToken()
		if start, ok := again.(xml.StartElement); ok {
			return start.Attr
		}
	}
	return attrs
}

// attr returns the value of an attribute without a prefix, and its index or -1.
func (e *element) attr(name string) (string, int) {
	for i, attr := range e.attrs {
		if attr.Name.Local == name && attr.Name.Space == "" {
			return attr.Value, i
		}
	}
	return "", -1
}

func (e *element) has(name string) bool {
	_, i := e.attr(name)
	return i >= 0
}

var attributePattern = regexp.MustCompile(`([^\s="'<]+)\s*=\s*("[^"]*"|'[^']*')`)

// locate returns cursors at the name and in the value of attribute i.
func (e *element) locate(i int) (name, value diag.Cursor) {
	name, value = e.at, e.at
	found := attributePattern.FindAllSubmatchIndex(e.at.Pos.File.Text[e.at.Offset:e.content], i+1)
	if i >= 0 && i < len(found) {
		name.Advance(e.at.Offset + found[i][2])
		value.Advance(e.at.Offset + found[i][4] + 1)
	}
	return name, value
}

func (e *element) attrPos(i int) diag.Pos {
	name, _ := e.locate(i)
	return name.Pos
}

// valueAt returns where the value of an attribute starts, or the tag if it has no such attribute.
func (e *element) valueAt(attribute string) diag.Cursor {
	_, i := e.attr(attribute)
	_, value := e.locate(i)
	return value
}

// contentAt returns where the element's content starts.
func (e *element) contentAt() diag.Cursor {
	at := e.at
	at.Advance(e.content)
	return at
}

// placeInText returns the position of byte n of the text that starts at a cursor, where the
// source may spell that text with references, CDATA sections, comments and CRLF.
func placeInText(at diag.Cursor, n int) diag.Pos {
	rest := at.Pos.File.Text[at.Offset:]
	starts := func(prefix string) bool { return bytes.HasPrefix(rest, []byte(prefix)) }
	pass := func(end string) []byte {
		passed, after, _ := bytes.Cut(rest, []byte(end))
		rest = after
		return passed
	}
	for cdata := false; len(rest) > 0; {
		switch {
		case cdata && starts("]]>"):
			rest, cdata = rest[len("]]>"):], false
		case !cdata && starts("<![CDATA["):
			rest, cdata = rest[len("<![CDATA["):], true
		case !cdata && starts("<!--"):
			pass("-->")
		case starts("\r\n"):
			rest = rest[1:]
		case n <= 0 || !cdata && starts("<"):
			return at.Advance(len(at.Pos.File.Text) - len(rest))
		case !cdata && starts("&"):
			n -= len(html.UnescapeString(string(pass(";")) + ";"))
		default:
			rest, n = rest[1:], n-1
		}
	}
	return at.Pos
}
