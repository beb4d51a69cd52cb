package impl

import (
	"cmp"
	"slices"
)

// Cursor iterates over the children that an index cannot rule out. It merges the posting lists that a search
// reaches, in document order.
type Cursor struct {
	// Kind and Row identify the current child, as they were given to [IndexBuilder.Child].
	Kind, Row int

	runs  [inlineRuns]span
	count int
	// spilled holds the candidates, sorted, when they come in more runs than fit above.
	spilled []posting
	// next is the least place in the document that is still to come.
	next int32
	// budget is the work that the search may still do before a plain scan would be cheaper.
	budget        int
	finderLookups int
	started       bool
	// awaitsFinder is set if the search met an attribute that a finder may yet supply.
	awaitsFinder bool
}

const (
	inlineRuns = 12
	// widestRange is the number of segments beyond which a many-valued bag takes them all.
	widestRange = 8
)

// ProbeFunc returns value i of the attribute with the given number. It must not ask a finder.
type ProbeFunc func(attribute, i int) Probe

// Next moves to the next candidate and reports whether there is one.
//
// The index never asks a finder, since the plain policy might not. Once a child has made a
// finder supply an attribute, the search is repeated for the children that remain.
func (u *Cursor) Next(c *Context, x *Index, probe ProbeFunc) bool {
	if !u.started || (u.awaitsFinder && u.finderLookups != c.finderLookups()) {
		u.finderLookups = c.finderLookups()
		u.search(x, probe)
	}
	best := u.least(x)
	if best == nil {
		return false
	}
	u.Kind, u.Row, u.next = int(best.kind), int(best.row), best.at+1
	return true
}

func (u *Cursor) least(x *Index) (best *posting) {
	for len(u.spilled) > 0 {
		if best = &u.spilled[0]; best.at >= u.next {
			break
		}
		best, u.spilled = nil, u.spilled[1:]
	}
	for i := range u.runs[:u.count] {
		for run := &u.runs[i]; run.start < run.end; run.start++ {
			if head := &x.postings[run.start]; head.at >= u.next {
				if best == nil || head.at < best.at {
					best = head
				}
				break
			}
		}
	}
	return best
}

func (u *Cursor) search(x *Index, probe ProbeFunc) {
	u.started, u.awaitsFinder, u.count, u.spilled = true, false, 0, nil
	u.budget = 4*x.children + 64
	for i := range x.groups {
		if g := &x.groups[i]; u.allKnown(g.needs, probe) {
			u.visit(x, g.root, probe)
		} else {
			u.take(x, g.all)
		}
	}
	if u.budget < 0 {
		u.runs[0], u.count, u.spilled = x.all, 1, nil
	} else if u.spilled != nil {
		slices.SortFunc(u.spilled, func(a, b posting) int { return cmp.Compare(a.at, b.at) })
	}
}

func (u *Cursor) allKnown(slots []Slot, probe ProbeFunc) bool {
	for _, slot := range slots {
		if !slot.decidableWith(probe(slot.Attribute, 0).count) {
			u.awaitsFinder = true
			return false
		}
	}
	return true
}

func (u *Cursor) visit(x *Index, to link, probe ProbeFunc) {
	for ; to.end == innerNode && u.budget >= 0; to = x.nodes[to.start].rest {
		n := &x.nodes[to.start]
		first := probe(n.slot.Attribute, 0)
		u.budget -= max(first.count, 1)
		switch {
		case !n.slot.decidableWith(first.count):
			u.awaitsFinder = true
			u.take(x, n.guarded)
		case first.count == 0:
		case n.split == byRange:
			u.visitRange(x, n, first, probe)
		default:
			u.visitValue(x, n, first, probe)
			for i := 1; i < first.count; i++ {
				u.visitValue(x, n, probe(n.slot.Attribute, i), probe)
			}
		}
	}
	if to.end != innerNode {
		u.take(x, span(to))
	}
}

func (u *Cursor) visitValue(x *Index, n *indexNode, value Probe, probe ProbeFunc) {
	if n.split == byEquality {
		u.visit(x, x.follow(n, value.hash()), probe)
		return
	}
	for _, l := range x.lengths[n.lengths.start:n.lengths.end] {
		if l.length > len(value.text) {
			break
		}
		if prefix := value.text[:l.length]; l.lastBytes&lastByteBit(prefix) != 0 {
			u.visit(x, x.follow(n, Probe{text: prefix}.hash()), probe)
		}
	}
}

// visitRange visits every segment between the least and the greatest value, since one value may
// meet a child's lower bound and another its upper bound.
func (u *Cursor) visitRange(x *Index, n *indexNode, first Probe, probe ProbeFunc) {
	least, greatest := first.number, first.number
	for i := 1; i < first.count; i++ {
		number := probe(n.slot.Attribute, i).number
		least, greatest = min(least, number), max(greatest, number)
	}
	cuts := x.cuts[n.table.start:n.table.end]
	from := segmentOf(cuts, least)
	to := from
	if greatest != least {
		to = segmentOf(cuts, greatest)
	}
	if to-from >= widestRange {
		u.take(x, n.guarded)
		return
	}
	for _, segment := range x.segments[n.table.start:n.table.end][from : to+1] {
		u.visit(x, segment, probe)
	}
}

func (u *Cursor) take(x *Index, run span) {
	switch {
	case run.start == run.end || u.budget < 0:
	case u.count < inlineRuns:
		u.runs[u.count] = run
		u.count++
	default:
		u.budget -= int(run.end - run.start)
		u.spilled = append(u.spilled, x.postings[run.start:run.end]...)
	}
}
