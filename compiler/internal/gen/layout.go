package gen

import (
	"crypto/sha256"
	"maps"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

const (
	// maxInline is the number of children that one method evaluates by itself. An impl.Picker has a
	// bit for each.
	maxInline = 32
	// fewChildren takes its place in a program of more than Options.MaxSmallProgram nodes.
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
	// listed holds the rules of each small policy that tries them as rows, one after another.
	listed map[*ir.Policy][]*member
	// remembered holds the policies whose outcome a decision keeps for their other parents.
	remembered map[*ir.Policy]bool

	guards   map[*ir.Policy][]plan.Guards
	parents  map[*ir.Policy]int
	inline   int
	splitter *splitter
	shapes   map[[sha256.Size]byte]*shape
	inOrder  []*shape
}

// member is a child of a large or listed policy.
type member struct {
	node   ir.Node
	parent *ir.Policy
	at     int
	guards plan.Guards
	leaves []leaf
	shape  *shape
	// table is nil for a child with code of its own.
	table *table
	row   int
}

func newLayout(optimised *plan.Plan, digests encode.Digests, maxSmallProgram int) *layout {
	root := optimised.Root
	l := &layout{
		large: map[*ir.Policy][]*member{}, listed: map[*ir.Policy][]*member{}, remembered: map[*ir.Policy]bool{},
		guards: optimised.Guards, parents: analysis.Parents(root), inline: maxInline, shapes: map[[sha256.Size]byte]*shape{},
	}
	l.splitter = newSplitter(optimised.Prepared, digests, l.listed)
	var policies []*ir.Policy
	nodes := 0
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		if p, ok := node.(*ir.Policy); ok {
			policies = append(policies, p)
		}
		if nodes++; nodes > maxSmallProgram {
			l.inline = fewChildren
		}
	}})
	l.chooseRemembered(root, analysis.EffectsOf{}, map[*ir.Policy]bool{})

	// Rules go first, since the shape of a policy depends on whether they are rows.
	for _, p := range policies {
		switch {
		case p.IsSet || p.Custom != nil:
		case l.isLarge(p):
			l.large[p] = l.enrol(p, l.guards[p])
		case nodes > maxSmallProgram && len(p.Children) > 0:
			l.listed[p] = l.enrol(p, nil)
		}
	}
	l.dropUnlikeLists()
	for _, p := range policies {
		if p.IsSet && l.isLarge(p) {
			l.large[p] = l.enrol(p, l.guards[p])
		}
	}
	l.tabulate()
	return l
}

// isLarge reports whether a policy finds its children through an index.
func (l *layout) isLarge(p *ir.Policy) bool {
	// A statement for each child could not skip one whose guards come from its rules.
	hidden := 0
	for i, guards := range l.guards[p] {
		if p.IsSet && len(guards.All) > 0 && p.Children[i].Head().Target.Empty() {
			hidden++
		}
	}
	return !analysis.Positional(p) && (len(p.Children) > l.inline || hidden > fewChildren)
}

// chooseRemembered reports whether evaluating p twice could cost more than twice its size, or
// call the host twice. Such a policy is remembered if it has several parents.
func (l *layout) chooseRemembered(p *ir.Policy, effects analysis.EffectsOf, costly map[*ir.Policy]bool) bool {
	if known, ok := costly[p]; ok {
		return known
	}
	result := p.Custom != nil || effects.Node(p).Has(ir.CallsHost)
	for _, child := range p.Children {
		if inner, ok := child.(*ir.Policy); ok {
			result = l.chooseRemembered(inner, effects, costly) || l.parents[inner] > 1 || result
		} else {
			result = result || effects.Node(child).Has(ir.CallsHost)
		}
	}
	costly[p] = result
	l.remembered[p] = result && l.parents[p] > 1
	return result
}

// enrol sorts the children of p by shape.
func (l *layout) enrol(p *ir.Policy, guards []plan.Guards) []*member {
	members := make([]*member, len(p.Children))
	for i, child := range p.Children {
		m := &member{node: child, parent: p, at: i}
		if members[i] = m; guards != nil {
			m.guards = guards[i]
		}
		if l.rowNodes(child) > maxRowNodes {
			continue
		}
		var key [sha256.Size]byte
		key, m.leaves = l.splitter.split(child, p, m.guards)
		if l.shapes[key] == nil {
			l.shapes[key] = new(shape)
			l.inOrder = append(l.inOrder, l.shapes[key])
		}
		m.shape = l.shapes[key]
		m.shape.members = append(m.shape.members, m)
	}
	return members
}

// dropUnlikeLists leaves a small policy as ordinary code if most of its rules are like few others.
func (l *layout) dropUnlikeLists() {
	dropped := map[*ir.Policy]bool{}
	maps.DeleteFunc(l.listed, func(p *ir.Policy, members []*member) bool {
		rare := 0
		for _, m := range members {
			if len(m.shape.members) < minRows {
				rare++
			}
		}
		dropped[p] = 2*rare > len(members)
		return dropped[p]
	})
	for _, s := range l.inOrder {
		s.members = slices.DeleteFunc(s.members, func(m *member) bool { return dropped[m.parent] })
	}
}

// rowNodes counts the nodes of a child, and is more than maxRowNodes for one that cannot be a row.
func (l *layout) rowNodes(node ir.Node) int {
	p, ok := node.(*ir.Policy)
	switch {
	case ok && (l.parents[p] > 1 || p.Custom != nil || l.isLarge(p)):
		return maxRowNodes + 1
	case !ok || l.listed[p] != nil:
		return 1
	}
	count := 1
	for _, child := range p.Children {
		if count += l.rowNodes(child); count > maxRowNodes {
			break
		}
	}
	return count
}

// tabulate makes tables of the shapes that have enough members, or one that a list refers to.
func (l *layout) tabulate() {
	l.inOrder = slices.DeleteFunc(l.inOrder, func(s *shape) bool {
		return len(s.members) < minRows && !slices.ContainsFunc(s.members, l.isListed)
	})
	for _, s := range l.inOrder {
		for rows := range slices.Chunk(s.members, maxRows) {
			t := &table{shape: s, rows: rows}
			s.tables = append(s.tables, t)
			for i, m := range rows {
				m.table, m.row = t, i
			}
		}
	}
}

func (l *layout) isListed(m *member) bool { return l.listed[m.parent] != nil }
