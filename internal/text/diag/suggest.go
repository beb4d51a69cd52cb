package diag

import (
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/spell"
)

const (
	// maxCandidates and maxCompared bound the work of one suggestion.
	maxCandidates = 5000
	maxCompared   = 48
)

// Suggest returns `; did you mean "x"?`, or nothing if meant is empty.
func Suggest(meant string) string {
	if meant == "" {
		return ""
	}
	return "; did you mean " + Quote(meant) + "?"
}

// DidYouMean suggests the keyword, such as an element's name, that is nearest to a misspelt one,
// unless another is as near. It compares only last parts, so the identifiers of a policy, whose
// prefix bears on their meaning, go to package spell.
func DidYouMean(name string, candidates []string) string {
	tail := lastPart(name)
	best, bestDistance, bestShared, tied := "", min(max(len(tail)/3, 1), 3), -1, false
	for _, candidate := range candidates[:min(len(candidates), maxCandidates)] {
		other := lastPart(candidate)
		if candidate == name || len(other) > len(tail)+bestDistance || len(tail) > len(other)+bestDistance {
			continue
		}
		distance, shared := spell.Distance(tail, other), sharedPrefix(name, candidate)
		if distance >= max(len(tail), 1) || distance > bestDistance {
			continue
		}
		tied = best != "" && distance == bestDistance && (tied || other != lastPart(best))
		if distance < bestDistance || shared > bestShared {
			best, bestDistance, bestShared = candidate, distance, shared
		}
	}
	if tied {
		return ""
	}
	return Suggest(best)
}

func lastPart(id string) string {
	return strings.ToLower(spell.LastPart(id[max(len(id)-maxCompared, 0):]))
}

func sharedPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
