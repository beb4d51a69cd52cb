package index

import (
	"cmp"
	"slices"
	"strings"
)

// shortestPaths is a breadth-first tree from one node along a relation. Ties are broken by text, so that a proof is
// the same in every process.
type shortestPaths struct {
	order []ID
	steps map[ID]step
}

type step struct {
	from     ID
	by       Triple
	distance int
}

// shortestPathsFrom always includes the wildcard, which matches without a path.
func (s *Snapshot) shortestPathsFrom(start Node, dir Direction, rel Relation) shortestPaths {
	r := shortestPaths{steps: map[ID]step{}}
	if start.Exists() {
		r.order, r.steps[start.ID()] = []ID{start.ID()}, step{}
	}
	for i := 0; i < len(r.order); i++ {
		from, first := r.order[i], len(r.order)
		s.matchAt(from, dir, edge{graph: rel.Graph, predicate: rel.Predicate}, func(t Triple) bool {
			to := t.Object
			if dir == In {
				to = t.Subject
			}
			if _, seen := r.steps[to]; !seen {
				r.order, r.steps[to] = append(r.order, to), step{from, t, r.steps[from].distance + 1}
			}
			return true
		})
		slices.SortFunc(r.order[first:], s.compareNames)
	}
	if _, seen := r.steps[known.all]; !seen {
		r.order, r.steps[known.all] = append(r.order, known.all), step{}
	}
	return r
}

// last returns the last step to an entry's term; the wildcard needs none.
func (r shortestPaths) last(id ID) step {
	if id == known.all {
		return step{}
	}
	return r.steps[id]
}

func (s *Snapshot) compareNames(a, b ID) int { return strings.Compare(s.Name(a), s.Name(b)) }

// pathBack returns the triples that lead from the id back to the start.
func (r shortestPaths) pathBack(id ID) (path []Triple) {
	for st := r.last(id); st.from != 0; st = r.steps[st.from] {
		path = append(path, st.by)
	}
	return path
}

// Prove returns the fewest triples that make Holds true, or nil: the entry, and then the propagations, implications
// and memberships that lead from it to what was asked.
func (s *Snapshot) Prove(t Table, resource, permission, subject string) []Triple {
	resources := s.shortestPathsFrom(s.Lookup(resource), In, propagation())
	permissions := s.shortestPathsFrom(s.Lookup(permission), In, implication())
	subjects := s.shortestPathsFrom(s.Lookup(subject), Out, membership())
	length := func(e Triple) int {
		return resources.last(e.Subject).distance + permissions.last(e.Predicate).distance + subjects.last(e.Object).distance
	}
	var entries []Triple
	consider := func(e Triple) bool {
		_, covers := permissions.steps[e.Predicate]
		if _, includes := subjects.steps[e.Object]; covers && includes {
			entries = append(entries, e)
		}
		return true
	}
	for _, r := range resources.order {
		// Go through the resource's entries or through the subjects, whichever are fewer.
		budget := len(subjects.order)
		if s.Match(Triple{Graph: t.Graph(), Subject: r}, func(e Triple) bool { budget--; return budget >= 0 && consider(e) }) {
			continue
		}
		for _, who := range subjects.order {
			s.Match(Triple{Graph: t.Graph(), Subject: r, Object: who}, consider)
		}
	}
	if entries == nil {
		return nil
	}
	best := slices.MinFunc(entries, func(a, b Triple) int {
		return cmp.Or(length(a)-length(b), s.compareNames(a.Subject, b.Subject),
			s.compareNames(a.Predicate, b.Predicate), s.compareNames(a.Object, b.Object))
	})
	return slices.Concat([]Triple{best},
		resources.pathBack(best.Subject), permissions.pathBack(best.Predicate), subjects.pathBack(best.Object))
}
