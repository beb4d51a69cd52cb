// Package graph holds what the checker and the linker share in looking for cycles, the one among
// variables and the other among policy sets. A depth-first search that meets a node in the state
// [Visiting] has found a cycle, which [FormatCycle] prints:
//
//	"a" -> "b" -> "a"
package graph

import (
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// State is how far a depth-first search has got with a node.
type State uint8

// The states, in the order that a node goes through them.
const (
	Unvisited State = iota
	Visiting
	Visited
)

// Reaches reports whether goal is start, or can be reached from it.
func Reaches[T comparable](start, goal T, next func(T) []T) bool {
	seen := map[T]bool{start: true}
	for queue := []T{start}; len(queue) > 0 && !seen[goal]; queue = queue[1:] {
		for _, node := range next(queue[0]) {
			if !seen[node] {
				seen[node], queue = true, append(queue, node)
			}
		}
	}
	return seen[goal]
}

// FormatCycle spells out a cycle, leaving out the middle of a long one.
func FormatCycle(ids []string) string {
	const shown = 16
	var steps []string
	for i, id := range ids {
		if i < shown || i >= len(ids)-shown {
			steps = append(steps, diag.Quote(id))
		} else if i == shown {
			steps = append(steps, "...")
		}
	}
	return strings.Join(append(steps, steps[0]), " -> ")
}
