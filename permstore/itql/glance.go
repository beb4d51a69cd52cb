package itql

import "github.com/xacmlc/xacmlc/permstore/internal/index"

// glance is a walk that starts at one value, perhaps goes on to all that propagates to it, and
// reads only edges that lead out.
type glance struct {
	index.Glance
	// start and again are the values that the walk starts from, which must be equal.
	start, again *term
	// ends has the far end of each edge, if the walk filters.
	ends []*term
}

// glanceAt returns nil if the route is not that simple.
func (w *walk) glanceAt(rt *route) *glance {
	sources, edges := rt.sources, rt.edges
	g := &glance{start: sources[0].value, again: sources[len(sources)-1].value}
	isSelf := func(l leg) bool { return l.op == opIs }
	isSources := func(l leg) bool { return l.op == opTrans && index.Propagates(l.dir, l.relation) }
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

// run reports false if the walk must be made in full.
func (g *glance) run(view *index.View, values []string) (Rows, bool) {
	name := g.start.value(values)
	if g.WithSources && name != g.again.value(values) {
		return Rows{}, false
	}
	start := view.Lookup(name)
	if !start.Exists() {
		return Rows{}, true
	}
	if g.ends == nil {
		end, ok := view.FarEnd(start, &g.Glance)
		if end == 0 {
			return Rows{}, ok
		}
		return single(view.Snapshot().Name(end)), ok
	}
	var ends [maxFilters]index.ID
	for i, end := range g.ends {
		ends[i] = view.Lookup(end.value(values)).ID()
	}
	found, ok := view.NearEnd(start, &g.Glance, ends[:])
	if !found.Exists() {
		return Rows{}, ok
	}
	return single(found.Name()), ok
}
