package itql

import (
	"github.com/xacmlc/xacmlc/permstore/internal/index"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// traversal runs the shape that most queries have, without the bookkeeping of a plan: find some nodes
// from the values given, and then look at the edges of each.
//
//	select $x where (sources of $n) and ($n <p> $x or $x <q> $n)
//	select $n where (sources of $n) and ($n <p> <?> or <?> <q> $n)
//	select $n where (sources of $n)
//	select $x where <?> <p> $x
//
// The sources are an "or" of $n <mulgara:is> <?>, patterns between $n and a value, and trans of those.
type traversal struct {
	plan           *plan
	sources, edges []hop
	// filters is set if the rows are the nodes that have one of the edges, not the edges' far ends.
	filters bool
	// resolved holds the traversal in a store's ids, by the store's vocabulary.
	resolved versionCache[resolvedTraversal]
}

// maxFilters bounds the edges of a traversal that filters, so that their far ends fit on the stack.
const maxFilters = 4

// hop is a pattern as seen from one of its ends.
type hop struct {
	op  operator
	dir index.Direction
	// value is the near end of a source, and the far end of an edge that filters.
	value            term
	graph, predicate string
}

// newTraversal returns nil if the query has another shape.
func newTraversal(p *plan) *traversal {
	column, sources := p.terms[p.column], p.where
	var edges []*constraint
	if p.where.op == opAnd && len(p.where.operands) == 2 {
		sources, edges = p.where.operands[0], p.where.operands[1].alternatives()
	}
	first := sources.alternatives()[0]
	node := first.subject
	if !node.variable {
		node = first.object
	}
	w := &traversal{plan: p, filters: node == column}
	if w.filters && len(edges) > maxFilters {
		return nil
	}
	for _, c := range sources.alternatives() {
		h, ok := hopFrom(node, c)
		if !ok || h.value.variable {
			return nil
		}
		h.dir ^= index.In ^ index.Out
		w.sources = append(w.sources, h)
	}
	for _, c := range edges {
		h, ok := hopFrom(node, c)
		if !ok || h.op != opTriple || w.filters && h.value.variable || !w.filters && h.value != column {
			return nil
		}
		w.edges = append(w.edges, h)
	}
	return w
}

// hopFrom returns the pattern as seen from the node, if that is a variable at one of its ends.
func hopFrom(node term, c *constraint) (hop, bool) {
	h := hop{op: c.op, dir: index.Out, value: c.object, graph: c.graph.text, predicate: c.predicate.text}
	if c.subject != node {
		h.dir, h.value = index.In, c.subject
	}
	// The tables are not ordered by predicate, so a hop through one is more work than it can count.
	isRelation := c.graph.constant() && c.predicate.constant() && h.graph != rdf.Grants && h.graph != rdf.Revokes
	return h, c.operands == nil && node.variable && (c.subject == node || c.object == node) && (c.op == opIs || isRelation)
}

// resolvedTraversal is the sources and edges of a traversal, with their relations looked up.
type resolvedTraversal struct {
	sources, edges []resolvedHop
	inlineLookup   *inlineLookup
}

// resolvedHop is a hop in few enough words to stay in registers.
type resolvedHop struct {
	op       operator
	dir      index.Direction
	relation index.Relation
	value    *term
}

func (w *traversal) resolve(s *index.Snapshot) *resolvedTraversal {
	resolveHops := func(hops []hop) (resolved []resolvedHop) {
		for i, h := range hops {
			resolved = append(resolved, resolvedHop{h.op, h.dir, s.Relation(h.graph, h.predicate), &hops[i].value})
		}
		return resolved
	}
	rt := resolvedTraversal{sources: resolveHops(w.sources), edges: resolveHops(w.edges)}
	rt.inlineLookup = w.newInlineLookup(&rt)
	return w.resolved.put(s.Vocabulary(), rt, maxVersions)
}

// traverser is one run of a traversal. Its methods report false once the work limit is passed.
type traverser struct {
	snapshot *index.Snapshot
	edges    []resolvedHop
	// farEnds has the value that each edge must lead to, if the traversal filters.
	farEnds [maxFilters]index.ID
	filters bool
	work    int
	found   index.Set
	// last is the node that was found last, if that is a row. It spares looking up its name.
	last index.Node
}

func (w *traversal) run(r *Reader, rt *resolvedTraversal, values []string) (Rows, error) {
	view := r.core()
	var k traverser
	k.snapshot, k.filters, k.work = view.Snapshot(), w.filters, maxWork
	k.edges = rt.edges
	if w.filters {
		for i, edge := range rt.edges {
			k.farEnds[i] = view.Lookup(edge.value.value(values)).ID()
		}
	}
	for _, source := range rt.sources {
		switch start := view.Lookup(source.value.value(values)); {
		case !start.Exists():
			if source.op == opIs && len(rt.edges) == 0 {
				k.found.Release()
				return w.plan.run(r, values) // This row has no id.
			}
		case source.op == opIs:
			k.visit(start)
		case source.op == opTrans:
			view.Reach(start, source.dir, source.relation, k.visit)
		case len(rt.edges) == 0:
			k.snapshot.Each(start, source.dir, source.relation, k.add)
		default:
			k.snapshot.Each(start, source.dir, source.relation, func(id index.ID) bool { return k.visit(k.snapshot.Node(id)) })
		}
	}
	switch {
	case k.work < 0:
		k.found.Release()
		return Rows{}, errTooMuchWork
	case k.found.Len() == 0:
		return Rows{}, nil
	case k.found.Len() == 1 && k.last.Exists():
		return single(k.last.Name()), nil
	}
	rows := r.collect(&k.found, nil)
	k.found.Release()
	return rows, nil
}

func (k *traverser) add(row index.ID) bool {
	k.found.Add(row)
	k.work--
	return k.work >= 0
}

// visit finds the rows that one of the sources gives.
func (k *traverser) visit(n index.Node) bool {
	isRow := len(k.edges) == 0
	for i, edge := range k.edges {
		if !k.filters {
			k.snapshot.Each(n, edge.dir, edge.relation, k.add)
		} else if isRow = k.snapshot.Has(n, edge.dir, edge.relation, k.farEnds[i]); isRow {
			break
		}
	}
	if isRow {
		k.found.Add(n.ID())
		k.last = n
	}
	k.work -= 1 + len(k.edges)
	return k.work >= 0
}
