package lint

import "slices"

// maxPaths bounds the places at which one child is filed.
const maxPaths = 64

// index finds the children that may cover another without comparing every pair. It is a trie over
// sorted sets of atoms: a child is filed under the exact atoms of each way in which it can be true.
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
	paths := [][]int{exactIDs(nil, c.whole.atoms[:min(len(c.whole.atoms), maxPathAtoms)])}
	for _, choice := range c.whole.choices {
		// Leaving atoms out only files the child where more look-ups pass.
		if len(paths)*len(choice) > max(maxPaths, len(choice)) || len(paths[0]) >= maxPathAtoms {
			continue
		}
		var longer [][]int
		for _, path := range paths {
			for _, alternative := range choice {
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

// find returns a child that accept takes, among those that are true in one of the ways that f can be.
func (x *index) find(f *formula, p *prover, accept func(*child) bool) *child {
	ids := exactIDs(nil, f.atoms)
	for _, choice := range f.choices {
		ids = exactIDs(ids, choice[0])
	}
	slices.Sort(ids)
	return x.below(0, slices.Compact(ids), p, accept)
}

// below tries the longest paths first, since those have the fewest children that do not fit.
func (x *index) below(at int, ids []int, p *prover, accept func(*child) bool) *child {
	for i := 0; i < len(ids) && p.work > 0; i++ {
		p.work--
		if next := x.edges[edge{at, ids[i]}]; next != 0 {
			if found := x.below(next, ids[i+1:], p, accept); found != nil {
				return found
			}
		}
	}
	// From both ends inwards, so that the first rules and the nearest are tried before work runs out.
	filed := x.children[at]
	for i := 0; i < len(filed) && p.work > 0; i++ {
		c := filed[i/2]
		if i%2 == 1 {
			c = filed[len(filed)-1-i/2]
		}
		if p.work--; accept(c) {
			return c
		}
	}
	return nil
}
