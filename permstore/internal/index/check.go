package index

import (
	"slices"
	"strings"
)

// Table is the graph of grants or that of revokes.
type Table uint8

// The two tables.
const (
	Grants Table = iota
	Revokes
)

// Graph returns the id of the table's graph.
func (t Table) Graph() ID {
	if t == Grants {
		return known.grants
	}
	return known.revokes
}

func (t Table) onResource() flags { return hasGrants << (t & 1) }
func (t Table) onAll() flags      { return grantedOnAll << (t & 1) }

// The hierarchies that a check climbs.
func propagation() Relation { return Relation{known.pp, known.propagatesTo} }
func implication() Relation { return Relation{known.pp, known.implies} }
func membership() Relation  { return Relation{known.pp, known.memberOf} }

// universal is what a table gives everybody on every resource. It is worked out when written, since otherwise every
// check that fails would have to look for it.
type universal struct {
	permissions []string // with all that they imply
	unlisted    bool     // there are too many, or the wildcard is one
}

const maxUniversal = 16

func (s *Snapshot) findUniversal(t Table) universal {
	var found Set
	defer found.Release()
	add := func(id ID) bool {
		found.Add(id)
		return found.Len() <= maxUniversal && id != known.all
	}
	listed := s.edges(s.Node(known.all), Out, edge{graph: t.Graph(), other: known.all}, func(e edge) bool { return add(e.predicate) })
	var names []string
	for i := 0; listed && i < found.Len(); i++ {
		n := s.Node(found.At(i))
		names = append(names, strings.Clone(n.Name())) // A copy, so that the page can be freed.
		listed = s.Each(n, Out, implication(), add)
	}
	if !listed {
		return universal{unlisted: true}
	}
	return universal{permissions: names}
}

// Holds reports whether the table has an entry that covers the resource, the permission and the subject.
func (v *View) Holds(t Table, resource, permission, subject string) bool {
	s := v.snapshot
	everywhere := &s.universal[t&1]
	if slices.Contains(everywhere.permissions, permission) {
		return true
	}
	v.Expect(resource, subject)
	r, who := v.Lookup(resource), v.Lookup(subject)
	sources, few := v.sourcesOf(r)
	// Most checks end here: no entry on the resource or its sources names the subject.
	if few && who.flags()&(hasGroups|t.onAll()) == 0 && !everywhere.unlisted {
		named := r.flags()&t.onResource() != 0 && t.mayName(r, who.ID())
		for _, n := range sources {
			named = named || n.flags()&t.onResource() != 0 && t.mayName(n, who.ID())
		}
		if !named {
			return false
		}
	}
	return v.search(t, r, permission, who)
}

// mayName reports false only if none of the resource's entries is for the subject or the wildcard.
func (t Table) mayName(r Node, subject ID) bool {
	graph := t.Graph()
	packed, flags := r.out()
	for ; len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
		if other := ID(le32(packed[8:])); (other == subject || other == known.all) && ID(le32(packed)) == graph {
			return true
		}
	}
	return flags&spilledOut != 0
}

func (v *View) search(t Table, r Node, permission string, who Node) bool {
	s := v.snapshot
	var c check
	c.snapshot, c.table, c.graph, c.permission = s, t, t.Graph(), permission
	subjectFlags := s.closure(&c.subjects, who, Out, membership(), hasGroups)
	c.subjects.Add(known.all)
	holds := c.on(r) || !v.Reach(r, In, propagation(), func(n Node) bool { return !c.on(n) }) ||
		(s.universal[t&1].unlisted || subjectFlags&t.onAll() != 0) && c.on(s.Node(known.all))
	c.subjects.Release()
	c.permissions.Release()
	return holds
}

// closure adds to an empty set the node and all that the relation leads to, and returns the union of their flags.
// Only a node with the flag goesOn has such edges.
func (s *Snapshot) closure(set *Set, n Node, dir Direction, rel Relation, goesOn flags) (union flags) {
	if !n.Exists() {
		return 0
	}
	set.Add(n.ID())
	for i := 1; ; i++ {
		union |= n.flags()
		if n.flags()&goesOn != 0 {
			s.Each(n, dir, rel, func(id ID) bool { set.Add(id); return true })
		}
		if i == set.Len() {
			return union
		}
		n = s.Node(set.At(i))
	}
}

// check is the state of one call of Holds.
type check struct {
	snapshot    *Snapshot
	table       Table
	graph       ID
	permission  string
	subjects    Set // the subject, its groups and the wildcard
	permissions Set // the permission and those that imply it; empty until an entry names one of the subjects
}

// on looks for an entry on the resource itself.
func (c *check) on(r Node) bool {
	if r.flags()&c.table.onResource() == 0 {
		return false
	}
	inline := false
	for packed := r.inline(Out); len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
		if e := edgeAt(packed); e.graph == c.graph {
			if inline = true; c.subjects.Has(e.other) && c.covers(e.predicate) {
				return true
			}
		}
	}
	return !inline && c.onSpilled(r.ID())
}

// onSpilled goes through the resource's entries or through the subjects, whichever are fewer.
func (c *check) onSpilled(resource ID) bool {
	if budget := c.subjects.Len(); budget > len(c.subjects.small) {
		found := false
		finished := c.snapshot.spilledEdges(resource, Out, edge{graph: c.graph}, func(e edge) bool {
			found = c.subjects.Has(e.other) && c.covers(e.predicate)
			budget--
			return !found && budget > 0
		})
		if finished || found {
			return found
		}
	}
	for i := range c.subjects.Len() {
		pattern := edge{graph: c.graph, other: c.subjects.At(i)}
		if !c.snapshot.spilledEdges(resource, Out, pattern, func(e edge) bool { return !c.covers(e.predicate) }) {
			return true
		}
	}
	return false
}

// covers reports whether an entry for the given permission reaches the one that is checked.
func (c *check) covers(permission ID) bool {
	if permission == known.all {
		return true
	}
	if c.permissions.Len() == 0 {
		c.snapshot.closure(&c.permissions, c.snapshot.Lookup(c.permission), In, implication(), hasImpliers)
		c.permissions.Add(known.all)
	}
	return c.permissions.Has(permission)
}
