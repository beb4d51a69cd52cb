package gen

import (
	"slices"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
)

const (
	// maxInline is the number of children that one method evaluates by itself.
	maxInline = 32
	// A program of more than manyNodes nodes would take long to build with a statement for each, so
	// there a policy is large from fewChildren children.
	manyNodes   = 2000
	fewChildren = 8
	// maxRowNodes bounds the rules and policies that one row describes.
	maxRowNodes = 48
	// minRows is the number of like children from which a table is the shorter way to write them.
	minRows = 4
	// maxRows bounds one array, and so one file.
	maxRows = 8192
)

// layout decides which children become rows of which tables.
type layout struct {
	// large holds the children of each policy that finds them through an index.
	large map[*ir.Policy][]*member
	// remembered holds the policies whose outcome a decision keeps for their other parents.
	remembered map[*ir.Policy]bool

	parents   map[*ir.Policy]int
	inline    int
	dissector dissector
	shapes    map[string]*shape
	inOrder   []*shape
}

// member is a child of a large policy.
type member struct {
	node   ir.Node
	parent *ir.Policy
	at     int
	guards ir.Guards
	leaves []leaf
	// table is nil for a child with code of its own.
	table *table
	row   int
}

func newLayout(root *ir.Policy, digests ir.Digests) *layout {
	l := &layout{
		large: map[*ir.Policy][]*member{}, remembered: map[*ir.Policy]bool{}, parents: ir.Parents(root), inline: maxInline,
		dissector: dissector{numbers: map[any]int{}, places: map[leaf]int{}, digests: digests}, shapes: map[string]*shape{},
	}
	var policies []*ir.Policy
	nodes := 0
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		if p, ok := node.(*ir.Policy); ok {
			policies = append(policies, p)
		}
		if nodes++; nodes > manyNodes {
			l.inline = fewChildren
		}
	}})
	l.chooseRemembered(root, ir.EffectsOf{}, map[*ir.Policy]bool{})

	// Children that are policies go first, since the rules within a row are part of that row.
	inRow := map[*ir.Policy]bool{}
	for _, p := range policies {
		if p.IsSet && !inRow[p] {
			l.enrol(p, inRow)
		}
	}
	l.tabulate(inRow)
	for _, p := range policies {
		if !p.IsSet && !inRow[p] {
			l.enrol(p, inRow)
		}
	}
	l.tabulate(inRow)
	return l
}

// chooseRemembered reports whether evaluating p twice could cost more than twice its size, or
// call the host twice. Such a policy is remembered if it has several parents.
func (l *layout) chooseRemembered(p *ir.Policy, effects ir.EffectsOf, costly map[*ir.Policy]bool) bool {
	if known, ok := costly[p]; ok {
		return known
	}
	result := p.Custom != nil || callsHost(p, effects)
	for _, child := range p.Children {
		if inner, ok := child.(*ir.Policy); ok {
			result = l.chooseRemembered(inner, effects, costly) || l.parents[inner] > 1 || result
		} else {
			result = result || callsHost(child, effects)
		}
	}
	costly[p] = result
	l.remembered[p] = result && l.parents[p] > 1
	return result
}

func callsHost(node ir.Node, effects ir.EffectsOf) (calls bool) {
	node.Head().Target.Matches(func(m *ir.Match) { calls = calls || m.Func.Purity == function.CallsHost })
	ir.Expressions(node, func(e ir.Expr) { calls = calls || effects.Expr(e).Has(function.CallsHost) })
	return calls
}

// enrol sorts the children of p by shape, if it is large.
func (l *layout) enrol(p *ir.Policy, inRow map[*ir.Policy]bool) {
	if len(p.Children) <= l.inline || p.Custom != nil {
		return
	}
	members := make([]*member, len(p.Children))
	for i, child := range p.Children {
		m := &member{node: child, parent: p, at: i}
		if members[i] = m; p.Guards != nil {
			m.guards = p.Guards[i]
		}
		if l.rowNodes(child) > maxRowNodes {
			continue
		}
		key, leaves := l.dissector.dissect(child, p, m.guards)
		if l.shapes[key] == nil {
			l.shapes[key] = new(shape)
			l.inOrder = append(l.inOrder, l.shapes[key])
		}
		m.leaves = leaves
		l.shapes[key].members = append(l.shapes[key].members, m)
		m.markPolicies(inRow, true)
	}
	l.large[p] = members
}

// rowNodes counts the nodes of a child, and is more than maxRowNodes for one that cannot be a row.
func (l *layout) rowNodes(node ir.Node) int {
	p, ok := node.(*ir.Policy)
	if !ok {
		return 1
	}
	if l.parents[p] > 1 || p.Custom != nil || len(p.Children) > maxInline {
		return maxRowNodes + 1
	}
	count := 1
	for _, child := range p.Children {
		if count += l.rowNodes(child); count > maxRowNodes {
			break
		}
	}
	return count
}

func (m *member) markPolicies(inRow map[*ir.Policy]bool, mark bool) {
	for _, part := range m.leaves {
		if p, ok := part.(*ir.Policy); ok {
			inRow[p] = mark
		}
	}
}

// tabulate makes tables of the new shapes that have enough members, and forgets the others.
func (l *layout) tabulate(inRow map[*ir.Policy]bool) {
	for _, s := range l.inOrder {
		switch {
		case len(s.tables) > 0:
		case len(s.members) < minRows:
			for _, m := range s.members {
				m.markPolicies(inRow, false)
			}
		default:
			for rows := range slices.Chunk(s.members, maxRows) {
				t := &table{shape: s, rows: rows}
				s.tables = append(s.tables, t)
				for i, m := range rows {
					m.table, m.row = t, i
				}
			}
		}
	}
	l.inOrder = slices.DeleteFunc(l.inOrder, func(s *shape) bool { return len(s.tables) == 0 })
}
