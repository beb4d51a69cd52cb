package xmlpath

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

const (
	// maxWork bounds one evaluation, in nodes visited and operations done.
	maxWork = 1 << 26
	// bytesPerWork is how much text may be handled for the price of a node.
	bytesPerWork = 4
)

// ErrTooMuchWork is the error of an evaluation that was cut short.
var ErrTooMuchWork = fmt.Errorf("it takes more than %d steps", maxWork)

// ErrNotNodes is wrapped by the error for an expression that is valid but selects no nodes.
var ErrNotNodes = errors.New("it must select nodes")

// Path is a compiled expression that selects nodes. It is safe for concurrent use.
type Path struct {
	nodes nodesFunc
	// EndsInChildStep is set if a predicate written after the expression would count among siblings.
	EndsInChildStep bool
	// Names holds the names that the expression tests for, and its literals, which may be compared with one.
	Names []xmlscan.Name
}

// Select returns the nodes that the path selects from a context node, in document order.
func (p *Path) Select(doc *Document, context Node) (nodes []Node, err error) {
	err = evaluate(doc, func(e *evaluation) { nodes = p.nodes(focus{e, context, 1, 1}) })
	return nodes, err
}

// Texts returns the string-value of each node.
func (d *Document) Texts(nodes []Node) (texts []string, err error) {
	err = evaluate(d, func(e *evaluation) { texts = e.texts(nodes) })
	return texts, err
}

// Locate returns, for each of the nodes, an absolute path without names that selects it alone.
func (d *Document) Locate(nodes []Node) (paths []string, err error) {
	positions := make([]int32, len(d.nodes))
	for n, node := range d.nodes {
		switch {
		case node.kind == attributeKind:
			positions[n] = int32(Node(n) - node.parent)
		case node.previous == noNode:
			positions[n] = 1
		default:
			positions[n] = positions[node.previous] + 1
		}
	}
	err = evaluate(d, func(e *evaluation) {
		for _, n := range nodes {
			var steps []string
			for ; n != Root; n = d.Parent(n) {
				test := "node()"
				if d.nodes[n].kind == attributeKind {
					test = "@*"
				}
				steps = append(steps, e.chargeText(test+"["+strconv.Itoa(int(positions[n]))+"]"))
			}
			slices.Reverse(steps)
			paths = append(paths, "/"+strings.Join(steps, "/"))
		}
	})
	return paths, err
}

type evaluation struct {
	*Document
	work int
}

// exhausted unwinds an evaluation to evaluate, which is the only place that sees it.
type exhausted struct{}

func evaluate(doc *Document, run func(*evaluation)) (err error) {
	defer func() {
		if r := recover(); r == (exhausted{}) {
			err = ErrTooMuchWork
		} else if r != nil {
			panic(r)
		}
	}()
	run(&evaluation{Document: doc})
	return nil
}

func (e *evaluation) charge(work int) {
	if e.work += work; e.work > maxWork {
		panic(exhausted{})
	}
}

// chargeText counts the length of a text as work, and returns the text.
func (e *evaluation) chargeText(text string) string {
	e.charge(1 + len(text)/bytesPerWork)
	return text
}

// text returns the string-value of a node.
func (e *evaluation) text(n Node) string {
	at := &e.nodes[n]
	if at.kind != elementKind && at.kind != rootKind {
		return e.chargeText(at.value)
	}
	e.charge(int(at.end - n))
	var parts []string
	for i := n + 1; i < at.end; i++ {
		if below := &e.nodes[i]; below.kind == textKind {
			parts = append(parts, e.chargeText(below.value))
		}
	}
	return strings.Join(parts, "")
}

func (e *evaluation) texts(nodes []Node) []string {
	texts := make([]string, len(nodes))
	for i, n := range nodes {
		texts[i] = e.text(n)
	}
	return texts
}

// focus is XPath's context: a node, its position and the size of its node-set.
type focus struct {
	*evaluation
	node           Node
	position, size int
}

type (
	// nodesFunc returns a slice of its own, in document order and without duplicates.
	nodesFunc   func(focus) []Node
	stringFunc  func(focus) string
	numberFunc  func(focus) float64
	booleanFunc func(focus) bool
)

// expr is one of the four function types. Without variables, every expression's type is static.
type expr interface {
	asString() stringFunc
	asNumber() numberFunc
	asBoolean() booleanFunc
}

func (x nodesFunc) asString() stringFunc {
	return func(f focus) string {
		if nodes := x(f); len(nodes) > 0 {
			return f.text(nodes[0])
		}
		return ""
	}
}

func (x nodesFunc) asNumber() numberFunc   { return x.asString().asNumber() }
func (x nodesFunc) asBoolean() booleanFunc { return func(f focus) bool { return len(x(f)) > 0 } }

func (x stringFunc) asString() stringFunc   { return x }
func (x stringFunc) asNumber() numberFunc   { return func(f focus) float64 { return toNumber(x(f)) } }
func (x stringFunc) asBoolean() booleanFunc { return func(f focus) bool { return x(f) != "" } }

func (x numberFunc) asString() stringFunc {
	return func(f focus) string { return f.chargeText(formatNumber(x(f))) }
}

func (x numberFunc) asNumber() numberFunc { return x }

func (x numberFunc) asBoolean() booleanFunc {
	return func(f focus) bool {
		n := x(f)
		return n != 0 && !math.IsNaN(n)
	}
}

func (x booleanFunc) asString() stringFunc {
	return func(f focus) string { return strconv.FormatBool(x(f)) }
}

func (x booleanFunc) asNumber() numberFunc {
	return func(f focus) float64 {
		if x(f) {
			return 1
		}
		return 0
	}
}

func (x booleanFunc) asBoolean() booleanFunc { return x }

func toNumber(s string) float64 {
	s = xsd.Trim(s)
	if strings.Trim(strings.TrimPrefix(s, "-"), "0123456789.") != "" {
		return math.NaN()
	}
	n, err := strconv.ParseFloat(s, 64)
	if errors.Is(err, strconv.ErrSyntax) {
		return math.NaN()
	}
	return n
}

func formatNumber(n float64) string {
	switch {
	case n == 0:
		return "0"
	case math.IsInf(n, 1):
		return "Infinity"
	case math.IsInf(n, -1):
		return "-Infinity"
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}
