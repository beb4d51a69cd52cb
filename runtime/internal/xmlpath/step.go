package xmlpath

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

// axis calls visit with each node that lies along it from n, nearest first.
type axis func(nodes []node, n Node, visit visitor)

// visitor reports whether it wants more nodes. Only the axes that can be long heed it.
type visitor func(Node) bool

var axes = map[string]axis{
	"self":               func(_ []node, n Node, visit visitor) { visit(n) },
	"child":              func(nodes []node, n Node, visit visitor) { walkSiblings(nodes, n+1, nodes[n].end, visit) },
	"descendant":         func(nodes []node, n Node, visit visitor) { walk(n+1, nodes[n].end, visit) },
	"descendant-or-self": func(nodes []node, n Node, visit visitor) { walk(n, nodes[n].end, visit) },
	"following":          func(nodes []node, n Node, visit visitor) { walk(nodes[n].end, nodes[Root].end, visit) },
	"ancestor":           func(nodes []node, n Node, visit visitor) { walkAncestors(nodes, nodes[n].parent, visit) },
	"ancestor-or-self":   walkAncestors,
	"parent": func(nodes []node, n Node, visit visitor) {
		if n != Root {
			visit(nodes[n].parent)
		}
	},
	"attribute": func(nodes []node, n Node, visit visitor) {
		for i := n + 1; i < nodes[n].end && nodes[i].kind == attributeKind; i++ {
			visit(i)
		}
	},
	"following-sibling": func(nodes []node, n Node, visit visitor) {
		if n != Root && nodes[n].kind != attributeKind {
			walkSiblings(nodes, nodes[n].end, nodes[nodes[n].parent].end, visit)
		}
	},
	"preceding-sibling": func(nodes []node, n Node, visit visitor) {
		for i := nodes[n].previous; i != noNode && visit(i); {
			i = nodes[i].previous
		}
	},
	"preceding": func(nodes []node, n Node, visit visitor) {
		for i := n - 1; i > Root; i-- {
			if nodes[i].end <= n && !visit(i) {
				return
			}
		}
	},
}

func walk(from, end Node, visit visitor) {
	for n := from; n < end && visit(n); {
		n++
	}
}

func walkSiblings(nodes []node, from, end Node, visit visitor) {
	for n := from; n < end && visit(n); {
		n = nodes[n].end
	}
}

func walkAncestors(nodes []node, from Node, visit visitor) {
	for n := from; n != noNode; n = nodes[n].parent {
		visit(n)
	}
}

// nodeTest with an empty local name passes any name.
type nodeTest struct {
	kind         kind
	space, local string
	anySpace     bool
	// anyContext is set if space is that of a request of XACML 1.x or 2.0. The test then passes each
	// namespace that such a request may have, and none.
	anyContext bool
}

// IsContext reports whether a namespace is that of the requests of XACML 1.x or 2.0, or of a draft.
func IsContext(space string) bool {
	rest, isXACML := strings.CutPrefix(space, xmlscan.XACML)
	_, rest, _ = strings.Cut(rest, ":")
	return isXACML && strings.HasPrefix(rest, "context")
}

var anyNode = nodeTest{kind: anyKind, anySpace: true}

func (t *nodeTest) passes(n *node) bool {
	return (t.kind == anyKind || t.kind == n.kind) &&
		(t.local == "" || t.local == n.name.Local) &&
		(t.anySpace || t.space == n.name.Space || t.anyContext && (n.name.Space == "" || IsContext(n.name.Space)))
}

type step struct {
	axis       string
	test       nodeTest
	predicates []predicate
	// stopAfter, unless 0, is the constant position that the first predicate asks for.
	stopAfter float64
}

type predicate struct {
	holds booleanFunc
	// work is the length of its text, which bounds the operations of one evaluation.
	work int
}

func newPredicate(x expr, work int) predicate {
	if position, ok := x.(numberFunc); ok {
		return predicate{func(f focus) bool { return position(f) == float64(f.position) }, work}
	}
	return predicate{x.asBoolean(), work}
}

// filter keeps, in place, the nodes that pass each predicate in turn.
func (e *evaluation) filter(nodes []Node, predicates []predicate) []Node {
	for _, p := range predicates {
		size, position := len(nodes), 0
		e.charge(1)
		nodes = slices.DeleteFunc(nodes, func(n Node) bool {
			position++
			e.charge(p.work)
			return !p.holds(focus{e, n, position, size})
		})
	}
	return nodes
}

// follow returns what the step selects from each of the nodes that start gives.
func (s step) follow(start nodesFunc) nodesFunc {
	along, ofAttributes := axes[s.axis], s.axis == "attribute"
	return func(f focus) []Node {
		var selected []Node
		var from Node
		var known int
		work := 1 + (len(s.test.local)+len(s.test.space))/64
		visit := func(n Node) bool {
			f.charge(work)
			// Attributes lie among descendants, but only their own axis reaches them from elsewhere.
			if at := &f.nodes[n]; s.test.passes(at) && (at.kind != attributeKind || ofAttributes || n == from) {
				selected = append(selected, n)
			}
			return s.stopAfter == 0 || float64(len(selected)-known) < s.stopAfter
		}
		for _, from = range start(f) {
			if len(selected) > 2*len(f.nodes) {
				selected = distinct(selected)
			}
			known = len(selected)
			along(f.nodes, from, visit)
			selected = selected[:known+len(f.filter(selected[known:], s.predicates))]
		}
		return distinct(selected)
	}
}

func contextNode(f focus) []Node { return []Node{f.node} }

func rootNode(focus) []Node { return []Node{Root} }
