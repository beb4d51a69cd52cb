package index

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// Relation is a predicate in a graph. If either is zero, it has no edges.
type Relation struct{ Graph, Predicate ID }

// Relation looks up a graph and a predicate. It is zero unless both serve as a graph or predicate in the snapshot.
func (s *Snapshot) Relation(graph, predicate string) Relation {
	g, p := s.Lookup(graph), s.Lookup(predicate)
	if g.flags()&(counted|pinned) == 0 || p.flags()&(counted|pinned) == 0 {
		return Relation{}
	}
	return Relation{g.ID(), p.ID()}
}

// Each visits once the far end of each of the node's edges in the relation, in no useful order.
// Like every visit here, it reports false if yield stopped it.
func (s *Snapshot) Each(n Node, dir Direction, rel Relation, yield func(ID) bool) bool {
	want := rel.packed()
	var last ID
	for packed := n.inline(dir); len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
		if other := ID(le32(packed[8:])); le64(packed) == want && other != last {
			if last = other; !yield(other) {
				return false
			}
		}
	}
	if last != 0 || n.flags()&spilled(dir) == 0 || !n.mayHaveSpilled(dir, rel.Graph) || rel.Graph == 0 || rel.Predicate == 0 {
		return true
	}
	return s.spilledEdges(n.ID(), dir, edge{graph: rel.Graph, predicate: rel.Predicate}, func(e edge) bool {
		repeated := e.other == last
		last = e.other
		return repeated || yield(e.other)
	})
}

// Has reports whether the node has an edge in the relation whose far end is other.
func (s *Snapshot) Has(n Node, dir Direction, rel Relation, other ID) bool {
	want := rel.packed()
	for packed := n.inline(dir); len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
		if le64(packed) == want && ID(le32(packed[8:])) == other {
			return true
		}
	}
	return n.flags()&spilled(dir) != 0 && n.mayHaveSpilled(dir, rel.Graph) && rel.Graph != 0 && rel.Predicate != 0 && other != 0 &&
		treeHasPrefix(s.spill[dir], edge{rel.Graph, rel.Predicate, other, 0}.key(n.ID()), 4)
}

// edges visits the node's edges that match the pattern.
func (s *Snapshot) edges(n Node, dir Direction, pattern edge, yield func(edge) bool) bool {
	for packed := n.inline(dir); len(packed) >= edgeBytes; packed = packed[edgeBytes:] {
		if e := edgeAt(packed); e.matches(pattern) && !yield(e) {
			return false
		}
	}
	return n.flags()&spilled(dir) == 0 || s.spilledEdges(n.ID(), dir, pattern, yield)
}

func (s *Snapshot) spilledEdges(owner ID, dir Direction, pattern edge, yield func(edge) bool) bool {
	prefix := pattern.key(owner)
	bound := 1
	for bound < len(prefix) && prefix[bound] != 0 {
		bound++
	}
	clear(prefix[bound:])
	return scanTree(s.spill[dir], prefix, bound, func(k [5]ID) bool {
		e := edgeOf(k)
		return !e.matches(pattern) || yield(e)
	})
}

// Triple is a triple with its graph, as ids.
type Triple struct{ Graph, Subject, Predicate, Object ID }

// Text is a Triple as text. It converts to a permstore.Triple.
type Text struct{ Graph, Subject, Predicate, Object string }

// TextOf returns a copy of the triple's text.
func (s *Snapshot) TextOf(t Triple) Text {
	return Text{s.CopyName(t.Graph), s.CopyName(t.Subject), s.CopyName(t.Predicate), s.CopyName(t.Object)}
}

// Compare orders triples by graph, subject, predicate and object.
func (t Text) Compare(u Text) int {
	return cmp.Or(cmp.Compare(t.Graph, u.Graph), cmp.Compare(t.Subject, u.Subject),
		cmp.Compare(t.Predicate, u.Predicate), cmp.Compare(t.Object, u.Object))
}

// Match visits once each triple that agrees with the pattern, in which zero matches anything: a caller that looked
// up a text and found none must not pass that on. With neither end bound, it walks the whole of a table, and
// without a graph the whole index.
func (s *Snapshot) Match(pattern Triple, yield func(Triple) bool) bool {
	switch {
	case pattern.Subject != 0:
		return s.matchAt(pattern.Subject, Out, edge{pattern.Graph, pattern.Predicate, pattern.Object, 0}, yield)
	case pattern.Object != 0:
		return s.matchAt(pattern.Object, In, edge{pattern.Graph, pattern.Predicate, 0, 0}, yield)
	}
	var prefix [3]ID
	bound := 0
	if pattern.Graph != 0 {
		run := edge{graph: pattern.Graph, predicate: pattern.Predicate}.run()
		prefix, bound = [3]ID{run.graph, run.predicate}, 1
		if run.predicate != 0 {
			bound = 2
		}
	}
	return scanTree(s.subjects, prefix, bound, func(k [3]ID) bool {
		predicate := cmp.Or(k[1], pattern.Predicate)
		return pattern.Predicate != 0 && pattern.Predicate != predicate ||
			s.matchAt(k[2], Out, edge{graph: k[0], predicate: predicate}, yield)
	})
}

func (s *Snapshot) matchAt(owner ID, dir Direction, pattern edge, yield func(Triple) bool) bool {
	var last Triple
	return s.edges(s.Node(owner), dir, pattern, func(e edge) bool {
		t := Triple{e.graph, owner, e.predicate, e.other}
		if dir == In {
			t.Subject, t.Object = t.Object, t.Subject
		}
		repeated := t == last // The same texts in another form.
		last = t
		return repeated || yield(t)
	})
}

// Reach visits once, nearest first, each node that one or more edges of the relation lead to.
// The start is among them only if it lies on a cycle.
func (s *Snapshot) Reach(start Node, dir Direction, rel Relation, yield func(Node) bool) bool {
	var seen Set
	add := func(id ID) bool { seen.Add(id); return true }
	s.Each(start, dir, rel, add)
	finished := true
	for i := 0; finished && i < seen.Len(); i++ {
		n := s.Node(seen.At(i))
		if finished = yield(n); finished {
			s.Each(n, dir, rel, add)
		}
	}
	seen.Release()
	return finished
}

func (s *Snapshot) nodes() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for n := range s.pages.count {
			for r := range records(s.pages.page(n)) {
				if !yield(Node{r}) {
					return
				}
			}
		}
	}
}

// Quads yields every quad, ordered by the text of subject, graph, predicate and object.
func (s *Snapshot) Quads() iter.Seq[rdf.Quad] {
	return func(yield func(rdf.Quad) bool) {
		var subjects []Node
		for n := range s.nodes() {
			if n.inline(Out) != "" || n.flags()&spilledOut != 0 {
				subjects = append(subjects, n)
			}
		}
		slices.SortFunc(subjects, func(a, b Node) int { return strings.Compare(a.Name(), b.Name()) })
		var quads []rdf.Quad
		for _, subject := range subjects {
			quads = quads[:0]
			s.edges(subject, Out, edge{}, func(e edge) bool {
				quads = append(quads, rdf.Quad{
					Graph: s.Name(e.graph), Subject: subject.Name(), Predicate: s.Name(e.predicate),
					Object: s.Name(e.other), Form: rdf.Form(s.Name(e.form)),
				})
				return true
			})
			slices.SortFunc(quads, compareWithinSubject)
			for _, q := range quads {
				if !yield(q) {
					return
				}
			}
		}
	}
}

func compareWithinSubject(a, b rdf.Quad) int {
	return cmp.Or(strings.Compare(a.Graph, b.Graph), strings.Compare(a.Predicate, b.Predicate),
		strings.Compare(a.Object, b.Object), cmp.Compare(a.Form, b.Form))
}
