package index

import (
	"slices"
	"strings"
)

// This file answers is-granted and is-revoked. An entry, which is a grant or a revoke, is inherited along three
// hierarchies:
//
//	entry     (article, editor, staff)
//	question  (figure,  edit,   ann)    article propagates to figure, editor implies edit, ann is in staff
//
// A check climbs from the question's three names, and looks for an entry among their ancestors. The ancestors of a
// resource are called its sources.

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

// globalEntries lists the permissions that a table gives to everybody on every resource. Each write computes it, so
// that a check that fails need not search for such entries.
type globalEntries struct {
	permissions []string // with all that they imply
	overflow    bool     // the list is not kept: it is too long, or has the wildcard
}

const maxGlobalEntries = 16

func (s *Snapshot) findGlobalEntries(t Table) globalEntries {
	var found Set
	defer found.Release()
	add := func(id ID) bool {
		found.Add(id)
		return found.Len() <= maxGlobalEntries && id != known.all
	}
	fits := s.edges(s.Node(known.all), Out, edge{graph: t.Graph(), other: known.all}, func(e edge) bool { return add(e.predicate) })
	var names []string
	for i := 0; fits && i < found.Len(); i++ {
		n := s.Node(found.At(i))
		names = append(names, strings.Clone(n.Name())) // A copy, so that the page can be freed.
		fits = s.Each(n, Out, implication(), add)
	}
	if !fits {
		return globalEntries{overflow: true}
	}
	return globalEntries{permissions: names}
}

// Holds reports whether the table has an entry that covers the resource, the permission and the subject.
func (v *View) Holds(t Table, resource, permission, subject string) bool {
	s := v.snapshot
	everywhere := &s.globalEntries[t&1]
	if slices.Contains(everywhere.permissions, permission) {
		return true
	}
	v.Prefetch(resource, subject)
	r, who := v.Lookup(resource), v.Lookup(subject)
	sources, few := v.sourcesOf(r)
	// Most checks end here: no entry on the resource or its sources names the subject.
	if few && who.flags()&(hasGroups|t.onAll()) == 0 && !everywhere.overflow {
		named := r.flags()&t.onResource() != 0 && t.mayHaveEntryFor(r, who.ID())
		for _, n := range sources {
			named = named || n.flags()&t.onResource() != 0 && t.mayHaveEntryFor(n, who.ID())
		}
		if !named {
			return false
		}
	}
	return v.search(t, r, permission, who)
}

// mayHaveEntryFor reports false only if none of the resource's entries is for the subject or the wildcard.
func (t Table) mayHaveEntryFor(r Node, subject ID) bool {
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
		(s.globalEntries[t&1].overflow || subjectFlags&t.onAll() != 0) && c.on(s.Node(known.all))
	c.subjects.Release()
	c.permissions.Release()
	return holds
}

// closure fills an empty set with the node and its transitive closure under the relation, and returns the union of
// their flags. It skips the edges of a node that lacks the flag hasEdges.
func (s *Snapshot) closure(set *Set, n Node, dir Direction, rel Relation, hasEdges flags) (union flags) {
	if !n.Exists() {
		return 0
	}
	set.Add(n.ID())
	for i := 1; ; i++ {
		union |= n.flags()
		if n.flags()&hasEdges != 0 {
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

// on reports whether the resource itself has a matching entry.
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

// onSpilled is on for entries in the spill tree. It scans the entries or probes for each subject, whichever are
// fewer.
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
