package spell

import "strings"

// maxCompared bounds the end of a keyword that is compared.
const maxCompared = 48

// Keyword returns the keyword, such as an element's name, that is nearest to a misspelt one, or "" if another is as
// near. It goes by edit distance and ignores prefixes, which is too lenient for the identifiers of a policy.
func Keyword(name string, candidates []string) string {
	tail := keywordPart(name)
	best, bestDistance, bestShared, tied := "", min(max(len(tail)/3, 1), 3), -1, false
	for _, candidate := range candidates[:min(len(candidates), maxCandidates)] {
		other := keywordPart(candidate)
		if candidate == name || len(other) > len(tail)+bestDistance || len(tail) > len(other)+bestDistance {
			continue
		}
		distance, shared := editDistance(tail, other), sharedPrefix(name, candidate)
		if distance >= max(len(tail), 1) || distance > bestDistance {
			continue
		}
		tied = best != "" && distance == bestDistance && (tied || other != keywordPart(best))
		if distance < bestDistance || shared > bestShared {
			best, bestDistance, bestShared = candidate, distance, shared
		}
	}
	if tied {
		return ""
	}
	return best
}

func keywordPart(id string) string {
	return strings.ToLower(LastPart(id[max(len(id)-maxCompared, 0):]))
}

func sharedPrefix(a, b string) int {
	n := 0
	for n < len(a) && n < len(b) && a[n] == b[n] {
		n++
	}
	return n
}
