package xmlpolicy

import (
	"bytes"
	"errors"
	"html"
	"math"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

const xmlSpace = xmlscan.Space

// scanner adds lines, columns and diagnostics to a stream of XML. It ends at the unit's fatal error.
type scanner struct {
	*check.Unit
	xml    *xmlscan.Scanner[[]byte]
	cursor diag.Cursor
	// doctype and lateDeclaration are set once such markup was passed.
	doctype, lateDeclaration *token
}

// element is a start tag, with its local name and namespace.
type element struct {
	*xmlscan.Element
	name, space string
	at          diag.Cursor
}

type token struct {
	kind xmlscan.Kind
	at   diag.Cursor
	// element is set for a start tag.
	element *element
	text    string
}

func newScanner(file *diag.File, unit *check.Unit) *scanner {
	return &scanner{Unit: unit, cursor: diag.Start(file), xml: xmlscan.New(file.Text, xmlscan.Options{
		MaxDepth: MaxNesting, MaxAttributes: MaxAttributes, MaxNamespaces: math.MaxInt, MaxCopiedBytes: MaxNamespaceBytes,
		Doctype: true, StrayText: true, UndeclaredAttributes: true,
	})}
}

// ok makes an error in the XML fatal, and reports whether reading can go on.
func (s *scanner) ok() bool {
	if err, failed := errors.AsType[*xmlscan.Error](s.xml.Err()); failed {
		code := "xml-syntax"
		if err.Code == xmlscan.Limit {
			code = "limit"
		}
		s.Abort(diag.At(s.cursor.Pos.File, err.Line, err.Column), code, "%s", err.Message)
	}
	return s.Fatal == nil
}

// next returns the next tag or run of text.
func (s *scanner) next() token {
	for s.Fatal == nil {
		raw := s.xml.Next()
		s.cursor.Advance(raw.Offset)
		t := token{kind: raw.Kind, at: s.cursor, text: raw.Text}
		switch raw.Kind {
		case xmlscan.Doctype:
			s.doctype = new(t)
			continue
		case xmlscan.Declaration:
			if raw.Offset > 0 {
				s.lateDeclaration = new(t)
			}
			continue
		case xmlscan.Start:
			t.element = &element{Element: raw.Element, name: raw.Element.Name.Local, space: raw.Element.Name.Space, at: s.cursor}
		case xmlscan.EOF:
			s.ok()
		}
		return t
	}
	return token{}
}

// inside reports whether the end tag of e is still to come.
func (s *scanner) inside(e *element) bool { return s.Fatal == nil && s.xml.Inside(e.Element) }

// skip passes what is left of an element.
func (s *scanner) skip(e *element) {
	for s.inside(e) {
		s.next()
	}
}

// attr returns the value of an attribute without a prefix, and its index or -1.
func (e *element) attr(name string) (string, int) { return e.Find("", name) }

func (e *element) has(name string) bool {
	_, i := e.attr(name)
	return i >= 0
}

// cursorAt returns a cursor at an offset in the element.
func (e *element) cursorAt(offset int) diag.Cursor {
	at := e.at
	at.Advance(offset)
	return at
}

func (e *element) attrPos(i int) diag.Pos { return e.cursorAt(e.Attributes[i].Offset).Pos }

// valueAt returns where the value of an attribute starts, or the tag if it has no such attribute.
func (e *element) valueAt(attribute string) diag.Cursor {
	if _, i := e.attr(attribute); i >= 0 {
		return e.cursorAt(e.Attributes[i].ValueOffset)
	}
	return e.at
}

// contentAt returns where the element's content starts.
func (e *element) contentAt() diag.Cursor { return e.cursorAt(e.Content) }

// posInText returns the position of byte n of the text that starts at a cursor, where the
// source may spell that text with references, CDATA sections, comments and CRLF.
func posInText(at diag.Cursor, n int) diag.Pos {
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
