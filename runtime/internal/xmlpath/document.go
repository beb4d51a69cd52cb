// Package xmlpath evaluates XPath 1.0 over a read-only XML document, within a limit on work. A document is an array
// of nodes in document order, and an expression is compiled to closures. There are no variables and no namespace
// axis.
//
//	doc, err := xmlpath.Parse("<a><b/><b/></a>")
//	path, err := xmlpath.Compile("/a/b[2]", "")
//	nodes, err := path.Select(doc, xmlpath.Root)
package xmlpath

import (
	"errors"
	"math"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

// maxDocumentDepth bounds the nesting of elements.
const maxDocumentDepth = 1000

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

// node is followed in its document by its attributes, and then by its descendants.
type node struct {
	name  *xmlscan.Name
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
		doc:      &Document{Source: source, nodes: make([]node, 0, estimateNodes(source))},
		names:    map[xmlscan.Name]*xmlscan.Name{},
		declared: map[string]bool{"": true, "xml": true},
	}
	b.open = []openNode{{node: b.add(rootKind, xmlscan.Name{}, ""), last: noNode}}
	s := Scan(source)
	for t := s.Next(); t.Kind != xmlscan.EOF; t = s.Next() {
		b.take(t)
	}
	if fault, ok := errors.AsType[*xmlscan.Error](s.Err()); ok {
		if fault.Code == xmlscan.Limit {
			return nil, xsd.Limitf("%w", fault)
		}
		return nil, fault
	}
	b.doc.nodes[Root].end = Node(len(b.doc.nodes))
	b.doc.Namespaces = strings.Join(b.namespaces, " ")
	return b.doc, nil
}

// Scan returns a scanner that reads a document as [Parse] does.
func Scan(source string) *xmlscan.Scanner[string] {
	return xmlscan.New(strings.TrimPrefix(source, "\ufeff"), xmlscan.Options{
		MaxDepth: maxDocumentDepth, MaxAttributes: math.MaxInt, MaxNamespaces: math.MaxInt, MaxCopiedBytes: math.MaxInt, Comments: true,
	})
}

// estimateNodes counts the tags and attributes, each of which makes about one node. Growing the
// list of a large document from nothing would take several times its memory.
func estimateNodes(source string) int {
	const shortestNode = len("<a/>")
	count := strings.Count(source, "<") + strings.Count(source, "=")
	return 1 + min(count, len(source)/shortestNode)
}

type builder struct {
	doc   *Document
	open  []openNode
	names map[xmlscan.Name]*xmlscan.Name
	// declared holds the prefixes that have been seen, and namespaces their first declarations.
	declared   map[string]bool
	namespaces []string
}

type openNode struct{ node, last Node }

func (b *builder) take(t xmlscan.Token) {
	switch t.Kind {
	case xmlscan.Start:
		b.start(t.Element)
	case xmlscan.End:
		b.doc.nodes[b.open[len(b.open)-1].node].end = Node(len(b.doc.nodes))
		b.open = b.open[:len(b.open)-1]
	case xmlscan.Text:
		b.add(textKind, xmlscan.Name{}, t.Text)
	case xmlscan.Comment:
		b.add(commentKind, xmlscan.Name{}, t.Text)
	case xmlscan.Instruction:
		b.add(instructionKind, xmlscan.Name{Local: t.Target}, t.Text)
	}
}

func (b *builder) add(kind kind, named xmlscan.Name, value string) Node {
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

func (b *builder) start(e *xmlscan.Element) {
	n := b.add(elementKind, e.Name, "")
	if len(b.open) == 1 {
		b.doc.Element = n
	}
	b.open = append(b.open, openNode{node: n, last: noNode})
	for _, a := range e.Attributes {
		b.add(attributeKind, a.Name, a.Value)
	}
	for _, declaration := range e.Namespaces {
		if !b.declared[declaration.Prefix] && !strings.ContainsAny(declaration.URI, xmlscan.Space) {
			b.namespaces = append(b.namespaces, declaration.Prefix+"="+declaration.URI)
		}
		b.declared[declaration.Prefix] = true
	}
}
