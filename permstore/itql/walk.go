package itql

import (
	"github.com/xacmlc/xacmlc/permstore/internal/index"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// walk runs the shape that most queries have, without the bookkeeping of a plan: find some nodes
// from the values given, and then look at the edges of each.
//
//	select $x where (sources of $n) and ($n <p> $x or $x <q> $n)
//	select $n where (sources of $n) and ($n <p> <?> or <?> <q> $n)
//	select $n where (sources of $n)
//	select $x where <?> <p> $x
//
// The sources are an "or" of $n <mulgara:is> <?>, patterns between $n and a value, and trans of those.
type walk struct {
	plan           *plan
	sources, edges []hop
	// filters is set if the rows are the nodes that have one of the edges, not the edges' far ends.
	filters bool
	// relations holds the relation of each source and then of each edge, by the store's vocabulary.
	relations recent[[]index.Relation]
}

// hop is a pattern as seen from one of its ends.
type hop struct {
	op  operator
	dir index.Direction
	// value is the near end of a source, and the far end of an edge that filters.
	value            term
	graph, predicate string
}

// newWalk returns nil if the query has another shape.
func newWalk(p *plan) *walk {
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
	w := &walk{plan: p, filters: node == column}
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

func (w *walk) relationsIn(s *index.Snapshot) []index.Relation {
	if known := w.relations.get(s.Vocabulary()); known != nil {
		return *known
	}
	var relations []index.Relation
	for _, hops := range [][]hop{w.sources, w.edges} {
		for _, h := range hops {
			relations = append(relations, s.Relation(h.graph, h.predicate))
		}
	}
	w.relations.put(s.Vocabulary(), relations)
	return relations
}

func (w *walk) run(r *Reader, values []string) (Rows, error) {
	view := r.core()
	s := view.Snapshot()
	relations := w.relationsIn(s)
	work := maxWork
	var found, reached index.Set
	defer found.Release()
	defer reached.Release()
	visit := func(n index.Node) {
		for i := range w.edges {
			h, rel := &w.edges[i], relations[len(w.sources)+i]
			work--
			if !w.filters {
				s.Each(n, h.dir, rel, func(id index.ID) bool { found.Add(id); work--; return work >= 0 })
			} else if s.Has(n, h.dir, rel, view.Lookup(h.value.value(values)).ID()) {
				found.Add(n.ID())
			}
		}
	}
	for i := range w.sources {
		h := &w.sources[i]
		n := view.Lookup(h.value.value(values))
		switch {
		case !n.Exists() && h.op == opIs && len(w.edges) == 0:
			return w.plan.run(r, values) // A row that has no id.
		case !n.Exists():
		case h.op == opIs && len(w.edges) == 0:
			found.Add(n.ID())
		case h.op == opIs:
			visit(n)
		default:
			add := func(id index.ID) bool { reached.Add(id); work--; return work >= 0 }
			s.Each(n, h.dir, relations[i], add)
			for j := 0; j < reached.Len() && work >= 0; j++ {
				if len(w.edges) == 0 {
					if found.Add(reached.At(j)); h.op != opTrans {
						continue
					}
				}
				n = s.Node(reached.At(j))
				visit(n)
				if h.op == opTrans {
					s.Each(n, h.dir, relations[i], add)
				}
			}
			reached.Release()
		}
	}
	if work < 0 {
		return Rows{}, errTooMuchWork
	}
	return r.collect(&found, nil), nil
}
