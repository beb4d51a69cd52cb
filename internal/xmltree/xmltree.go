// Package xmltree reads a configuration file into a tree of elements that know their place.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xacmlc/xacmlc/internal/diag"
	"github.com/xacmlc/xacmlc/internal/textenc"
)

// The limits on a file.
const (
	MaxBytes = 16 << 20
	MaxDepth = 100
	// MaxNodes counts elements and attributes.
	MaxNodes = 200_000
)

// Element is an element, whatever its namespace.
type Element struct {
	Name string
	Pos  diag.Pos
	// Attributes leaves out namespace declarations, and the attributes of xml: and xsi:.
	Attributes []Attribute
	Children   []*Element
	// Text is the text directly inside, without the white space around it.
	Text string
}

// Attribute is an attribute. The name of one in a namespace is "namespace:name".
type Attribute struct{ Name, Value string }

// Attribute returns a value without the white space around it, and whether it is there.
func (e *Element) Attribute(name string) (string, bool) {
	for _, attribute := range e.Attributes {
		if attribute.Name == name {
			return attribute.Value, true
		}
	}
	return "", false
}

// Error is a fault at a place in a file.
type Error struct{ diag.Diagnostic }

func (e *Error) Error() string { return e.String() }

// Errorf returns an [*Error].
func Errorf(pos diag.Pos, format string, args ...any) error {
	return &Error{diag.Diagnostic{Pos: pos, Code: "configuration", Message: fmt.Sprintf(format, args...)}}
}

// Parse reads XML in any encoding and returns its root. An error is an [*Error].
func Parse(path string, data []byte) (*Element, error) {
	file := &diag.File{Path: path}
	if len(data) > MaxBytes {
		return nil, Errorf(diag.Start(file).Pos, "the file is larger than the limit of %d MiB", MaxBytes>>20)
	}
	text, err := textenc.DecodeXML(data)
	if fault, ok := errors.AsType[*textenc.Error](err); ok {
		return nil, Errorf(diag.Pos{File: file, Line: int32(fault.Line), Column: int32(fault.Column)}, "%s", fault.Message)
	} else if err != nil {
		return nil, Errorf(diag.Start(file).Pos, "%v", err)
	}
	// A diagnostic would quote its line, which in a configuration may hold a password.
	file.Text = text
	defer func() { file.Text = nil }()
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var b builder
	for cursor := diag.Start(file); ; {
		pos := cursor.Advance(int(decoder.InputOffset()))
		token, err := decoder.Token()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			err = errors.New(syntax.Msg)
		}
		switch {
		case errors.Is(err, io.EOF) && b.root != nil:
			return b.root, nil
		case errors.Is(err, io.EOF):
			return nil, Errorf(pos, "the file holds no XML element")
		case err != nil:
			return nil, Errorf(pos, "the XML is not well formed: %v", err)
		}
		if err := b.add(pos, token); err != nil {
			return nil, err
		}
	}
}

const space = " \t\r\n"

type builder struct {
	root  *Element
	open  []openElement
	nodes int
}

type openElement struct {
	*Element
	text []byte
}

func (b *builder) add(pos diag.Pos, token xml.Token) error {
	last := len(b.open) - 1
	switch token := token.(type) {
	case xml.StartElement:
		return b.start(pos, token)
	case xml.EndElement:
		b.open[last].Text = string(bytes.Trim(b.open[last].text, space))
		b.open = b.open[:last]
	case xml.CharData:
		if last >= 0 {
			b.open[last].text = append(b.open[last].text, token...)
		} else if len(bytes.Trim(token, space)) > 0 {
			return Errorf(pos, "there is text outside the root element; is this file XML?")
		}
	case xml.Directive:
		if bytes.ContainsRune(token, '[') || !bytes.HasPrefix(token, []byte("DOCTYPE")) {
			return Errorf(pos, "declarations of entities and defaults are not read; write their text in place")
		}
	}
	return nil
}

func (b *builder) start(pos diag.Pos, tag xml.StartElement) error {
	element := &Element{Name: tag.Name.Local, Pos: pos}
	switch b.nodes += 1 + len(tag.Attr); {
	case b.nodes > MaxNodes:
		return Errorf(pos, "the file has more than the limit of %d elements and attributes", MaxNodes)
	case len(b.open) == MaxDepth:
		return Errorf(pos, "elements nest deeper than the limit of %d", MaxDepth)
	case len(b.open) > 0:
		parent := b.open[len(b.open)-1]
		parent.Children = append(parent.Children, element)
	case b.root != nil:
		return Errorf(pos, "<%s> follows the root element", element.Name)
	default:
		b.root = element
	}
	seen := map[xml.Name]bool{}
	for _, attr := range tag.Attr {
		if seen[attr.Name] {
			return Errorf(pos, "<%s> has the attribute %s twice", element.Name, diag.Quote(attr.Name.Local))
		}
		seen[attr.Name] = true
		name := attr.Name.Local
		switch attr.Name.Space {
		case "xmlns", "xsi", "http://www.w3.org/2001/XMLSchema-instance", "http://www.w3.org/XML/1998/namespace":
			continue
		case "":
		default:
			name = fmt.Sprintf("%.200s:%s", attr.Name.Space, name)
		}
		if name != "xmlns" {
			element.Attributes = append(element.Attributes, Attribute{name, strings.Trim(attr.Value, space)})
		}
	}
	b.open = append(b.open, openElement{Element: element})
	return nil
}
