// Package xmltree reads a configuration file into a tree of elements, each with its position for diagnostics.
package xmltree

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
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
		return nil, Errorf(diag.At(file, fault.Line, fault.Column), "%s", fault.Message)
	} else if err != nil {
		return nil, Errorf(diag.Start(file).Pos, "%v", err)
	}
	// A diagnostic would quote its line, which in a configuration may hold a password.
	file.Text = text
	defer func() { file.Text = nil }()
	b := builder{cursor: diag.Start(file), Scanner: xmlscan.New(text, xmlscan.Options{
		MaxDepth: MaxDepth, MaxAttributes: MaxNodes, MaxNamespaces: MaxNodes, Doctype: true, UndeclaredAttributes: true,
	})}
	var root *Element
	for t := b.Next(); t.Kind != xmlscan.EOF; t = b.Next() {
		if t.Kind == xmlscan.Start {
			root = b.element(t.Element)
		} else if strings.Contains(t.Text, "[") {
			b.Failf(t.Offset, "declarations of entities and defaults are not read; write their text in place")
		}
	}
	if fault, ok := errors.AsType[*xmlscan.Error](b.Err()); ok {
		return nil, Errorf(diag.At(file, fault.Line, fault.Column), "%s", fault.Message)
	}
	return root, nil
}

type builder struct {
	*xmlscan.Scanner[[]byte]
	cursor diag.Cursor
	nodes  int
}

// element reads the rest of the element that has just started.
func (b *builder) element(tag *xmlscan.Element) *Element {
	e := &Element{Name: tag.Name.Local, Pos: b.cursor.Advance(tag.Offset)}
	if b.nodes += 1 + len(tag.Attributes) + len(tag.Namespaces); b.nodes > MaxNodes {
		b.Failf(tag.Offset, "the file has more than the limit of %d elements and attributes", MaxNodes)
	}
	for _, a := range tag.Attributes {
		name := a.Name.Local
		switch space := cmp.Or(a.Name.Space, a.Name.Prefix); space {
		case "xsi", xmlscan.SchemaInstance, xmlscan.XMLNamespace:
			continue
		case "":
		default:
			name = fmt.Sprintf("%.200s:%s", space, name)
		}
		e.Attributes = append(e.Attributes, Attribute{name, strings.Trim(a.Value, xmlscan.Space)})
	}
	var text strings.Builder
	for b.Inside(tag) {
		if t := b.Next(); t.Kind == xmlscan.Start {
			e.Children = append(e.Children, b.element(t.Element))
		} else {
			text.WriteString(t.Text)
		}
	}
	e.Text = strings.Trim(text.String(), xmlscan.Space)
	return e
}
