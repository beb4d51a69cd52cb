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

// The layout is chosen before any code is emitted. It groups the children of large policies by shape,
// and makes a table of each shape that is common enough. Of these rules the first two have one shape,
// and the third has another:
//
//	permit if role == "clerk"
//	permit if role == "judge"
//	permit if level > 3

const (
	// maxInline is the number of children that one method evaluates by itself. An impl.Picker has a
	// bit for each.
	maxInline = 32
	// maxInlineIfLarge replaces maxInline in a program of more than Options.MaxSmallProgram nodes.
	maxInlineIfLarge = 8
	// maxRowNodes bounds the rules and policies that one row describes.
	maxRowNodes = 48
	// minRows is the number of children of one shape from which a table is the shorter way to write them.
	minRows = 4
	// maxRows bounds one array, and so one file.
	maxRows = 8192
)

// layout decides which children become rows of which tables.
type layout struct {
	// indexed holds the children of each policy that finds them through an index.
	indexed map[*ir.Policy][]*member
	// ruleList holds the rules of each small policy that loops over them as rows.
	ruleList map[*ir.Policy][]*member
	// memoised holds the policies with several parents whose outcome a decision computes only once.
	memoised map[*ir.Policy]bool

	guards       map[*ir.Policy][]plan.Guards
	parents      map[*ir.Policy]int
	inline       int
	shapeEncoder *shapeEncoder
	shapes       map[[sha256.Size]byte]*shape
	inOrder      []*shape
}

// member is a child of a policy in layout.indexed or layout.ruleList, and so a possible row.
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
		indexed: map[*ir.Policy][]*member{}, ruleList: map[*ir.Policy][]*member{}, memoised: map[*ir.Policy]bool{},
		guards: optimised.Guards, parents: analysis.Parents(root), inline: maxInline, shapes: map[[sha256.Size]byte]*shape{},
	}
	l.shapeEncoder = newShapeEncoder(optimised.Prepared, digests, l.ruleList)
	var policies []*ir.Policy
	nodes := 0
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		if p, ok := node.(*ir.Policy); ok {
			policies = append(policies, p)
		}
		if nodes++; nodes > maxSmallProgram {
			l.inline = maxInlineIfLarge
		}
	}})
	l.chooseMemoised(root, analysis.EffectsOf{}, map[*ir.Policy]bool{})

	// Rules go first, since the shape of a policy depends on whether they are rows.
	for _, p := range policies {
		switch {
		case p.IsSet || p.Custom != nil:
		case l.isIndexed(p):
			l.indexed[p] = l.groupByShape(p, l.guards[p])
		case nodes > maxSmallProgram && len(p.Children) > 0:
			l.ruleList[p] = l.groupByShape(p, nil)
		}
	}
	l.dropIrregularLists()
	for _, p := range policies {
		if p.IsSet && l.isIndexed(p) {
			l.indexed[p] = l.groupByShape(p, l.guards[p])
		}
	}
	l.tabulate()
	return l
}

// isIndexed reports whether a policy finds its children through an index.
func (l *layout) isIndexed(p *ir.Policy) bool {
	// Only an index can skip a policy that has no target, but has guards hoisted from its rules.
	hoisted := 0
	for i, guards := range l.guards[p] {
		if p.IsSet && len(guards.All) > 0 && p.Children[i].Head().Target.Empty() {
			hoisted++
		}
	}
	return !analysis.Positional(p) && (len(p.Children) > l.inline || hoisted > maxInlineIfLarge)
}

// chooseMemoised reports whether evaluating p twice could cost more than twice its size, or
// call the host twice. Such a policy is memoised if it has several parents.
func (l *layout) chooseMemoised(p *ir.Policy, effects analysis.EffectsOf, costly map[*ir.Policy]bool) bool {
	if known, ok := costly[p]; ok {
		return known
	}
	result := p.Custom != nil || effects.Node(p).Has(ir.CallsHost)
	for _, child := range p.Children {
		if inner, ok := child.(*ir.Policy); ok {
			result = l.chooseMemoised(inner, effects, costly) || l.parents[inner] > 1 || result
		} else {
			result = result || effects.Node(child).Has(ir.CallsHost)
		}
	}
	costly[p] = result
	l.memoised[p] = result && l.parents[p] > 1
	return result
}

// groupByShape makes each child of p a member of its shape.
func (l *layout) groupByShape(p *ir.Policy, guards []plan.Guards) []*member {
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
		key, m.leaves = l.shapeEncoder.split(child, p, m.guards)
		if l.shapes[key] == nil {
			l.shapes[key] = new(shape)
			l.inOrder = append(l.inOrder, l.shapes[key])
		}
		m.shape = l.shapes[key]
		m.shape.members = append(m.shape.members, m)
	}
	return members
}

// dropIrregularLists leaves a small policy as ordinary code if most of its rules have rare shapes.
func (l *layout) dropIrregularLists() {
	dropped := map[*ir.Policy]bool{}
	maps.DeleteFunc(l.ruleList, func(p *ir.Policy, members []*member) bool {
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
	case ok && (l.parents[p] > 1 || p.Custom != nil || l.isIndexed(p)):
		return maxRowNodes + 1
	case !ok || l.ruleList[p] != nil:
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

// tabulate makes tables of the shapes that have enough members, or a member in a rule list.
func (l *layout) tabulate() {
	l.inOrder = slices.DeleteFunc(l.inOrder, func(s *shape) bool {
		return len(s.members) < minRows && !slices.ContainsFunc(s.members, l.inRuleList)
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

func (l *layout) inRuleList(m *member) bool { return l.ruleList[m.parent] != nil }
