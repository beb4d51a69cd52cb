package itql

import "github.com/xacmlc/xacmlc/permstore/internal/index"

// inlineLookup is the fastest form of a traversal. It starts at one value, perhaps includes all that propagates to
// it, and reads only outgoing edges:
//
//	select $x where <?> <dc:creator> $x
type inlineLookup struct {
	index.InlineLookup
	// start and sameStart are the values of the first and the last source. The look-up applies only if they are
	// equal.
	start, sameStart *term
	// ends has the far end of each edge, if the traversal filters.
	ends []*term
}

// newInlineLookup returns nil if the traversal is not that simple.
func (w *traversal) newInlineLookup(rt *resolvedTraversal) *inlineLookup {
	sources, edges := rt.sources, rt.edges
	g := &inlineLookup{start: sources[0].value, sameStart: sources[len(sources)-1].value}
	isSelf := func(l resolvedHop) bool { return l.op == opIs }
	isSources := func(l resolvedHop) bool { return l.op == opTrans && index.Propagates(l.dir, l.relation) }
	switch {
	case len(sources) == 1 && len(edges) == 0 && sources[0].op == opTriple:
		edges = sources
	case len(edges) == 0:
		return nil
	case len(sources) == 1 && isSelf(sources[0]):
	case len(sources) == 2 && (isSelf(sources[0]) && isSources(sources[1]) || isSources(sources[0]) && isSelf(sources[1])):
		g.WithSources = true
	default:
		return nil
	}
	for _, edge := range edges {
		if edge.dir != index.Out {
			return nil
		}
		// A relation that the store lacks has no edges.
		if edge.relation != (index.Relation{}) {
			g.Relations = append(g.Relations, edge.relation)
			if w.filters && len(rt.edges) > 0 {
				g.ends = append(g.ends, edge.value)
			}
		}
	}
	return g
}

// run reports false if the traversal must be made in full.
func (g *inlineLookup) run(view *index.View, values []string) (Rows, bool) {
	name := g.start.value(values)
	if g.WithSources && name != g.sameStart.value(values) {
		return Rows{}, false
	}
	start := view.Lookup(name)
	if !start.Exists() {
		return Rows{}, true
	}
	if g.ends == nil {
		end, ok := view.SingleNeighbour(start, &g.InlineLookup)
		if end == 0 {
			return Rows{}, ok
		}
		return single(view.Snapshot().Name(end)), ok
	}
	var ends [maxFilters]index.ID
	for i, end := range g.ends {
		ends[i] = view.Lookup(end.value(values)).ID()
	}
	found, ok := view.SingleMatch(start, &g.InlineLookup, ends[:])
	if !found.Exists() {
		return Rows{}, ok
	}
	return single(found.Name()), ok
}
