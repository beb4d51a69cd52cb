// Package xmlpath evaluates XPath 1.0 over a read-only XML document, within a limit on work.
// It has no variables and no namespace axis.
package xmlpath

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

const (
	// maxDocumentDepth bounds the nesting of elements.
	maxDocumentDepth = 1000
	xmlNamespace     = "http://www.w3.org/XML/1998/namespace"
)

// Node is a node's place in document order.
type Node int32

// The document node, and the absence of a node.
const (
	Root   Node = 0
	noNode Node = -1
)

type kind uint8

const (
	rootKind kind = iota
	elementKind
	attributeKind
	textKind
	commentKind
	instructionKind
	anyKind
)

type name struct{ space, prefix, local string }

// node is followed in its document by its attributes, and then by its descendants.
type node struct {
	name  *name
	value string
	kind  kind
	// end is the first node after the attributes and descendants.
	parent, previous, end Node
}

// Document is a parsed document. It is safe for concurrent use.
type Document struct {
	// Source is the text that it was parsed from.
	Source string
	// Element is the document element.
	Element Node
	// Namespaces has the first declaration of each prefix, as "prefix=uri" separated by spaces.
	Namespaces string
	nodes      []node
}

// Parent returns the parent of a node other than the root.
func (d *Document) Parent(n Node) Node { return d.nodes[n].parent }

// Within reports whether n is the given node, or is below it.
func (d *Document) Within(n, above Node) bool { return n >= above && n < d.nodes[above].end }

// Parse reads a document, which must have no DTD.
func Parse(source string) (*Document, error) {
	if len(source) > math.MaxInt32 {
		return nil, errors.New("it is larger than 2 GiB")
	}
	b := builder{
		doc:    &Document{Source: source, nodes: make([]node, 0, likelyNodes(source))},
		scopes: map[string][]string{"xml": {xmlNamespace}},
		names:  map[name]*name{},
	}
	b.open = []openNode{{node: b.add(rootKind, name{}, ""), last: noNode}}
	source = strings.TrimPrefix(source, "\ufeff")
	decoder := xml.NewDecoder(strings.NewReader(source))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, in io.Reader) (io.Reader, error) { return in, nil }
	for {
		start := decoder.InputOffset()
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return b.finish()
		}
		if err != nil {
			return nil, err
		}
		if err := b.take(token, source[start:decoder.InputOffset()]); err != nil {
			line, _ := decoder.InputPos()
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// likelyNodes counts the tags and attributes, each of which makes about one node. Growing the
// list of a large document from nothing would take several times its memory.
func likelyNodes(source string) int {
	const shortestNode = len("<a/>")
	count := strings.Count(source, "<") + strings.Count(source, "=")
	return 1 + min(count, len(source)/shortestNode)
}

type builder struct {
	doc  *Document
	open []openNode
	// scopes has the nested declarations of each prefix that has been seen.
	scopes     map[string][]string
	names      map[name]*name
	namespaces []string
	// text gathers character data, which CDATA sections may split.
	text []byte
}

type openNode struct {
	node, last Node
	declared   []string
}

func (b *builder) take(token xml.Token, raw string) error {
	if text, ok := token.(xml.CharData); ok {
		if len(b.open) > 1 {
			b.text = append(b.text, text...)
		} else if xsd.Trim(string(text)) != "" {
			return errors.New("there is text outside the document element")
		}
		return nil
	}
	if len(b.text) > 0 {
		b.add(textKind, name{}, string(b.text))
		b.text = b.text[:0]
	}
	switch token := token.(type) {
	case xml.StartElement:
		return b.start(normalizeAttributes(token, raw))
	case xml.EndElement:
		return b.end(token.Name)
	case xml.Comment:
		b.add(commentKind, name{}, lineEnds.Replace(string(token)))
	case xml.ProcInst:
		if token.Target != "xml" {
			b.add(instructionKind, name{local: token.Target}, lineEnds.Replace(string(token.Inst)))
		}
	case xml.Directive:
		return errors.New("a DTD is not allowed")
	}
	return nil
}

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	blanks   = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ")
)

// normalizeAttributes turns the tabs and line ends that a tag's values were written with into
// spaces, as XML requires and the decoder does not.
func normalizeAttributes(element xml.StartElement, raw string) xml.StartElement {
	for _, attribute := range element.Attr {
		if strings.ContainsAny(attribute.Value, "\t\n") {
			token, _ := xml.NewDecoder(strings.NewReader(blanks.Replace(raw))).RawToken()
			if normal, ok := token.(xml.StartElement); ok {
				return normal
			}
			break
		}
	}
	return element
}

func (b *builder) add(kind kind, named name, value string) Node {
	n := Node(len(b.doc.nodes))
	shared := b.names[named]
	if shared == nil {
		shared = new(named)
		b.names[named] = shared
	}
	added := node{name: shared, value: value, kind: kind, parent: noNode, previous: noNode, end: n + 1}
	if len(b.open) > 0 {
		parent := &b.open[len(b.open)-1]
		added.parent = parent.node
		if kind != attributeKind {
			added.previous, parent.last = parent.last, n
		}
	}
	b.doc.nodes = append(b.doc.nodes, added)
	return n
}

func (b *builder) start(element xml.StartElement) error {
	switch {
	case len(b.open) > maxDocumentDepth:
		return xsd.Limitf("elements nest more than %d deep", maxDocumentDepth)
	case len(b.open) == 1 && b.doc.Element != Root:
		return errors.New("there is a second document element")
	}
	declared, attributes := b.declare(element.Attr)
	named, err := b.resolve(element.Name, true)
	if err != nil {
		return err
	}
	n := b.add(elementKind, named, "")
	if len(b.open) == 1 {
		b.doc.Element = n
	}
	b.open = append(b.open, openNode{node: n, last: noNode, declared: declared})
	seen := map[xml.Name]bool{}
	for _, attribute := range attributes {
		named, err := b.resolve(attribute.Name, false)
		if err != nil {
			return err
		}
		expanded := xml.Name{Space: named.space, Local: named.local}
		if seen[expanded] {
			return fmt.Errorf("attribute %s occurs twice", xsd.Quote(named.qualified()))
		}
		seen[expanded] = true
		b.add(attributeKind, named, attribute.Value)
	}
	return nil
}

// declare brings a tag's declarations into scope, and returns their prefixes and its other attributes.
func (b *builder) declare(all []xml.Attr) (declared []string, others []xml.Attr) {
	others = all[:0]
	for _, attribute := range all {
		prefix := attribute.Name.Local
		if attribute.Name == (xml.Name{Local: "xmlns"}) {
			prefix = ""
		} else if attribute.Name.Space != "xmlns" {
			others = append(others, attribute)
			continue
		}
		scope, seen := b.scopes[prefix]
		if !seen && prefix != "" && !strings.ContainsFunc(attribute.Value, xsd.IsSpace) {
			b.namespaces = append(b.namespaces, prefix+"="+attribute.Value)
		}
		b.scopes[prefix], declared = append(scope, attribute.Value), append(declared, prefix)
	}
	return declared, others
}

func (b *builder) resolve(written xml.Name, takesDefault bool) (name, error) {
	named := name{prefix: written.Space, local: written.Local}
	if scope := b.scopes[named.prefix]; len(scope) > 0 && (named.prefix != "" || takesDefault) {
		named.space = scope[len(scope)-1]
	}
	if named.prefix != "" && named.space == "" {
		return name{}, fmt.Errorf("prefix %s is not declared", xsd.Quote(named.prefix))
	}
	return named, nil
}

func (b *builder) end(written xml.Name) error {
	closing := b.open[len(b.open)-1]
	element := &b.doc.nodes[closing.node]
	if closing.node == Root || element.name.prefix != written.Space || element.name.local != written.Local {
		return fmt.Errorf("the end tag %s matches no start tag", xsd.Quote(written.Local))
	}
	element.end = Node(len(b.doc.nodes))
	for _, prefix := range closing.declared {
		b.scopes[prefix] = b.scopes[prefix][:len(b.scopes[prefix])-1]
	}
	b.open = b.open[:len(b.open)-1]
	return nil
}

func (b *builder) finish() (*Document, error) {
	if len(b.open) > 1 || b.doc.Element == Root {
		return nil, errors.New("it has no complete element")
	}
	b.doc.nodes[Root].end = Node(len(b.doc.nodes))
	b.doc.Namespaces = strings.Join(b.namespaces, " ")
	return b.doc, nil
}

func (n name) qualified() string {
	if n.prefix == "" {
		return n.local
	}
	return n.prefix + ":" + n.local
}
