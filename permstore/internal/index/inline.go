package index

// This file is the fast path for a query with at most one answer, such as "the creator of this resource, or of one
// that propagates to it". It scans only the edges that records hold inline, with no callback and no set. If some
// edges may have spilled, or there are several answers, it reports false and the caller makes the general search.

// InlineLookup selects the Out edges of some relations, from a node and, if WithSources is set, from all that
// propagates to it.
type InlineLookup struct {
	WithSources bool
	Relations   []Relation
}

// Propagates reports whether following the relation in this direction leads to a resource's sources.
func Propagates(dir Direction, rel Relation) bool { return dir == In && rel == propagation() }

func (r Relation) packed() uint64 { return uint64(r.Graph) | uint64(r.Predicate)<<32 }

// otherNodes returns the nodes that the look-up reads besides n, or false if they are too many.
func (v *View) otherNodes(n Node, g *InlineLookup) (others []Node, few bool) {
	if !g.WithSources {
		return nil, true
	}
	return v.sourcesOf(n)
}

// SingleNeighbour returns the one node that the selected edges lead to, or zero if there is none. n must exist.
func (v *View) SingleNeighbour(n Node, g *InlineLookup) (end ID, ok bool) {
	others, few := v.otherNodes(n, g)
	for i := 0; few; i++ {
		edges, flags := n.out()
		for _, rel := range g.Relations {
			if flags&spilledOut != 0 && n.mayHaveSpilled(Out, rel.Graph) {
				return 0, false
			}
			for want, packed := rel.packed(), edges; len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
				if le64(packed) != want {
					continue
				}
				other := ID(le32(packed[8:]))
				if end != 0 && end != other {
					return 0, false
				}
				end = other
			}
		}
		if i == len(others) {
			return end, true
		}
		n = others[i]
	}
	return 0, false
}

// SingleMatch returns the only node with an edge of relation i to ends[i], or the zero Node if there is
// none. The node must exist.
func (v *View) SingleMatch(n Node, g *InlineLookup, ends []ID) (found Node, ok bool) {
	others, few := v.otherNodes(n, g)
	for i := 0; few; i++ {
		edges, flags := n.out()
		for j, rel := range g.Relations {
			if flags&spilledOut != 0 && n.mayHaveSpilled(Out, rel.Graph) {
				return Node{}, false
			}
			for want, end, packed := rel.packed(), ends[j], edges; len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
				if ID(le32(packed[8:])) != end || le64(packed) != want {
					continue
				}
				if found.Exists() && found.ID() != n.ID() {
					return Node{}, false
				}
				found = n
			}
		}
		if i == len(others) {
			return found, true
		}
		n = others[i]
	}
	return Node{}, false
}

// out is inline(Out) and flags of a node that exists, from one read of its header.
func (n Node) out() (string, flags) {
	header := le64(n.record[2:])
	sizes := uint32(header >> 16)
	return n.record[headerBytes+sizes>>(2*countBits):][:sizes&maxInline*edgeBytes], flags(header >> 48)
}
