package lint

import "slices"

// maxPaths bounds the paths under which one child is indexed.
const maxPaths = 64

// index finds the children that may cover another without comparing every pair. It is a trie over
// sorted sets of atoms: a child is indexed under the exact atoms of each way in which it can be true.
type index struct {
	edges    map[edge]int
	children [][]*child
}

type edge struct{ from, atom int }

func newIndex() *index { return &index{edges: map[edge]int{}, children: make([][]*child, 1)} }

func exactIDs(ids []int, atoms []atom) []int {
	for _, a := range atoms {
		if a.exact() {
			ids = append(ids, a.id)
		}
	}
	return ids
}

func (x *index) add(c *child) {
	const maxPathAtoms = 8
	paths := [][]int{exactIDs(nil, c.formula.atoms[:min(len(c.formula.atoms), maxPathAtoms)])}
	for _, disjunction := range c.formula.disjunctions {
		// It is safe to leave atoms out: the child is then a candidate more often.
		if len(paths)*len(disjunction) > max(maxPaths, len(disjunction)) || len(paths[0]) >= maxPathAtoms {
			continue
		}
		var longer [][]int
		for _, path := range paths {
			for _, alternative := range disjunction {
				longer = append(longer, exactIDs(slices.Clone(path), alternative))
			}
		}
		paths = longer
	}
	for _, path := range paths {
		slices.Sort(path)
		at := 0
		for _, id := range slices.Compact(path) {
			if x.edges[edge{at, id}] == 0 {
				x.edges[edge{at, id}], x.children = len(x.children), append(x.children, nil)
			}
			at = x.edges[edge{at, id}]
		}
		x.children[at] = append(x.children[at], c)
	}
}

// find returns a child that accept takes, among those whose exact atoms all occur in f, with the
// first alternative of each of its disjunctions.
func (x *index) find(f *formula, p *prover, accept func(*child) bool) *child {
	ids := exactIDs(nil, f.atoms)
	for _, disjunction := range f.disjunctions {
		ids = exactIDs(ids, disjunction[0])
	}
	slices.Sort(ids)
	return x.search(0, slices.Compact(ids), p, accept)
}

// search tries the longest paths first, since those have the fewest children that do not fit.
func (x *index) search(at int, ids []int, p *prover, accept func(*child) bool) *child {
	for i := 0; i < len(ids) && p.budget > 0; i++ {
		p.budget--
		if next := x.edges[edge{at, ids[i]}]; next != 0 {
			if found := x.search(next, ids[i+1:], p, accept); found != nil {
				return found
			}
		}
	}
	// From both ends inwards, so that the first rules and the nearest are tried before the budget runs out.
	entries := x.children[at]
	for i := 0; i < len(entries) && p.budget > 0; i++ {
		c := entries[i/2]
		if i%2 == 1 {
			c = entries[len(entries)-1-i/2]
		}
		if p.budget--; accept(c) {
			return c
		}
	}
	return nil
}
