package index

import (
	"encoding/binary"
	"slices"
)

// mutableRecord is a record decoded for editing. The Editor encodes it into its page when it flushes.
type mutableRecord struct {
	name   string
	edges  [2][]edge // inline ones, by direction, in the order of edge.key
	id     ID
	uses   uint32
	flags  flags
	stored bool // the pages hold an older record of it
}

func decodeRecord(n Node) *mutableRecord {
	d := &mutableRecord{name: n.Name(), id: n.ID(), flags: n.flags(), stored: true}
	for dir := range d.edges {
		packed := n.inline(Direction(dir))
		d.edges[dir] = slices.Grow(d.edges[dir], len(packed)/edgeBytes)
		for ; packed != ""; packed = packed[edgeBytes:] {
			d.edges[dir] = append(d.edges[dir], edgeAt(packed))
		}
	}
	if d.flags&counted != 0 {
		d.uses = le32(n.record[recordSize(n.record)-usesBytes:])
	}
	return d
}

func (d *mutableRecord) appendRecord(b []byte) []byte {
	b = binary.LittleEndian.AppendUint32(b, uint32(d.id))
	b = binary.LittleEndian.AppendUint32(b, uint32(len(d.edges[Out])|len(d.edges[In])<<countBits|len(d.name)<<(2*countBits)))
	b = binary.LittleEndian.AppendUint16(b, uint16(d.flags))
	b = append(b, d.name...)
	for _, edges := range d.edges {
		for _, e := range edges {
			b = e.appendTo(b)
		}
	}
	if d.flags&counted != 0 {
		b = binary.LittleEndian.AppendUint32(b, d.uses)
	}
	return b
}

// inUse reports whether any quad still mentions the text.
func (d *mutableRecord) inUse() bool {
	return d.flags&storageFlags != 0 || len(d.edges[Out])+len(d.edges[In]) > 0
}

// visit is Snapshot.edges for a record that is being edited.
func (d *mutableRecord) visit(s *Snapshot, dir Direction, pattern edge, yield func(edge) bool) bool {
	inline := false
	for _, e := range d.edges[dir] {
		inline = inline || e.run() == pattern.run()
		if e.matches(pattern) && !yield(e) {
			return false
		}
	}
	return inline || d.flags&spilled(dir) == 0 || s.spilledEdges(d.id, dir, pattern, yield)
}

func (d *mutableRecord) has(s *Snapshot, dir Direction, pattern edge) bool {
	return !d.visit(s, dir, pattern, func(edge) bool { return false })
}

// link adds a new edge to its run, inline or in the spill tree. If the record overflows, its longest run spills.
func (d *mutableRecord) link(s *Snapshot, dir Direction, e edge) {
	flag, _ := summaryFlag(dir, e)
	d.flags |= flag
	edges, run, key := d.edges[dir], e.run(), e.key(d.id)
	if !slices.ContainsFunc(edges, func(x edge) bool { return x.run() == run }) && d.has(s, dir, run) {
		s.spill[dir] = treeWith(s.spill[dir], s.version, key)
		return
	}
	at := len(edges)
	for ; at > 0; at-- {
		if before := edges[at-1].key(d.id); less(&before, &key) {
			break
		}
	}
	edges = slices.Insert(edges, at, e)
	if len(edges) > maxInline {
		from, to := longestRun(edges)
		for _, x := range edges[from:to] {
			s.spill[dir] = treeWith(s.spill[dir], s.version, x.key(d.id))
		}
		d.flags |= spillFlags(dir, edges[from].graph)
		edges = slices.Delete(edges, from, to)
	}
	d.edges[dir] = edges
}

func longestRun(edges []edge) (from, to int) {
	start := 0
	for i, e := range edges {
		if e.run() != edges[start].run() {
			start = i
		}
		if i+1-start > to-from {
			from, to = start, i+1
		}
	}
	return from, to
}

// unlink removes an edge that the record has.
func (d *mutableRecord) unlink(s *Snapshot, dir Direction, e edge) {
	if i := slices.Index(d.edges[dir], e); i >= 0 {
		d.edges[dir] = slices.Delete(d.edges[dir], i, i+1)
	} else {
		s.spill[dir] = treeWithout(s.spill[dir], s.version, e.key(d.id))
		if !treeHasPrefix(s.spill[dir], [5]ID{d.id}, 1) {
			d.flags &^= spillFlags(dir, 0)
		}
	}
	if flag, alike := summaryFlag(dir, e); flag != 0 && !d.has(s, dir, alike) {
		d.flags &^= flag
	}
}

// summaryFlag returns the flag that an edge gives its owner, if any, and the pattern of all edges that give it.
func summaryFlag(dir Direction, e edge) (flags, edge) {
	table := Grants
	if e.graph == known.revokes {
		table = Revokes
	}
	switch rel := (Relation{e.graph, e.predicate}); {
	case isTable(e.graph) && dir == Out:
		return table.onResource(), e.run()
	case isTable(e.graph) && e.other == known.all:
		return table.onAll(), edge{graph: e.graph, other: known.all}
	case rel == propagation() && dir == In:
		return hasSources, e.run()
	case rel == implication() && dir == In:
		return hasImpliers, e.run()
	case rel == membership() && dir == Out:
		return hasGroups, e.run()
	}
	return 0, edge{}
}
