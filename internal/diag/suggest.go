package diag

import "strings"

const (
	// maxCandidates and maxCompared bound the work of one suggestion.
	maxCandidates = 5000
	maxCompared   = 48
)

// DidYouMean returns `; did you mean "x"?` for the candidate nearest to a misspelt name, or
// nothing if none is near. Identifiers are compared by their last part, so a right name with a
// wrong prefix is found too.
func DidYouMean(name string, candidates []string) string {
	tail := lastPart(name)
	best, bestDistance, bestShared := "", min(max(len(tail)/3, 1), 3), -1
	for _, candidate := range candidates[:min(len(candidates), maxCandidates)] {
		other := lastPart(candidate)
		if candidate == name || len(other) > len(tail)+bestDistance || len(tail) > len(other)+bestDistance {
			continue
		}
		distance, shared := editDistance(tail, other), sharedPrefix(name, candidate)
		if distance >= max(len(tail), 1) {
			continue
		}
		if distance < bestDistance || distance == bestDistance && shared > bestShared {
			best, bestDistance, bestShared = candidate, distance, shared
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + Quote(best) + "?"
}

func lastPart(id string) string {
	id = id[max(len(id)-maxCompared, 0):]
	return strings.ToLower(id[strings.LastIndexAny(id, ":#/")+1:])
}

func sharedPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range len(b) {
			cost := 1
			if a[i] == b[j] {
				cost = 0
			}
			row[j+1] = min(row[j]+1, previous[j+1]+1, previous[j]+cost)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
