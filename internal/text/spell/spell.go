// Package spell finds the identifier that a misspelt one was meant to be.
//
// Following a wrong suggestion turns an error into a policy that means something else, so names are
// compared word by word, and a word may be mistyped but never replaced: "deny-comon" is a typo for
// "deny-common", but "max-age" is no typo for "min-age", nor "unlocked" for "locked". Where two
// candidates are about as near, neither is named.
package spell

import (
	"slices"
	"strings"
	"unicode"
)

const (
	// maxLength bounds the names, and maxCandidates the candidates, that are compared.
	maxLength, maxCandidates = 300, 5000
	// maxEdits bounds the edits in a whole name.
	maxEdits = 3
	// A word shorter than minWord may be another word after one edit. One of longWord letters
	// is still recognised after two.
	minWord, longWord = 4, 8
)

// Nearest returns the candidate that a name is a typo for, or "". The names are the user's own, so
// those that differ in a number are different names. A name without a prefix also finds the
// candidate that ends in it. Only candidates that fit count, and fits is asked only of near ones.
func Nearest(name string, candidates []string, fits func(candidate string) bool) string {
	if len(name) > maxLength {
		return ""
	}
	var (
		given  = words(name)
		bare   = LastPart(name) == name
		ranked = ranking{}
	)
	for _, candidate := range candidates[:min(len(candidates), maxCandidates)] {
		if candidate == name || len(candidate) > maxLength {
			continue
		}
		edits, near := nameEdits(given, words(candidate))
		if !near && bare {
			edits, near = nameEdits(given, words(LastPart(candidate)))
			edits++
		}
		if near && (fits == nil || fits(candidate)) {
			ranked.add(candidate, edits)
		}
	}
	return ranked.winner()
}

// LastPart returns an identifier without its prefix.
func LastPart(id string) string { return id[strings.LastIndexAny(id, ":#/")+1:] }

// ranking holds the fewest edits that lead to each candidate.
type ranking map[string]int

func (r ranking) add(candidate string, edits int) {
	if known, ok := r[candidate]; !ok || edits < known {
		r[candidate] = edits
	}
}

// winner returns the candidate that differs only in case and punctuation, or else the one that
// leads all others by two edits.
func (r ranking) winner() (best string) {
	for candidate, edits := range r {
		if best == "" || edits < r[best] {
			best = candidate
		}
	}
	margin := min(r[best], 1)
	for candidate, edits := range r {
		if candidate != best && edits <= r[best]+margin {
			return ""
		}
	}
	return best
}

// words splits a name at punctuation and where a capital follows a small letter, and drops the case.
func words(name string) (list []string) {
	for _, field := range strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		start, previous := 0, rune(0)
		for i, r := range field {
			if unicode.IsUpper(r) && unicode.IsLower(previous) {
				list, start = append(list, strings.ToLower(field[start:i])), i
			}
			previous = r
		}
		list = append(list, strings.ToLower(field[start:]))
	}
	return list
}

func joined(words []string) string { return strings.Join(words, "") }

// nameEdits is wordEdits for names whose numbers must agree.
func nameEdits(given, meant []string) (edits int, near bool) {
	numbers := func(words []string) []string {
		return strings.FieldsFunc(strings.Join(words, " "), func(r rune) bool { return !unicode.IsDigit(r) })
	}
	edits, near = wordEdits(given, meant)
	return edits, near && slices.Equal(numbers(given), numbers(meant))
}

// wordEdits returns the edits between two names, and whether each word is at most mistyped.
func wordEdits(given, meant []string) (edits int, near bool) {
	switch {
	case len(given) == 0:
		return 0, false
	case joined(given) == joined(meant):
		return 0, true
	case len(given) != len(meant):
		return 0, false
	}
	for i := range given {
		count, mistyped := typos(given[i], meant[i])
		if edits += count; !mistyped || edits > maxEdits {
			return 0, false
		}
	}
	return edits, true
}

// typos returns the edits between two words, and whether they are few enough to be an accident.
func typos(given, meant string) (edits int, mistyped bool) {
	shorter := min(len(given), len(meant))
	switch {
	case given == meant:
		return 0, true
	case max(len(given), len(meant)) < minWord:
		return 1, withinOne(given, meant) && letterSet(given) == letterSet(meant)
	case shorter >= longWord && given[0] == meant[0] && len(given)+len(meant) <= 2*shorter+2:
		// An opposite differs at its start: "external" and "internal".
		edits = editDistance(given, meant)
		return edits, edits <= 2
	}
	return 1, withinOne(given, meant) && given != "n"+meant
}

// letterSet returns the distinct letters of a word, sorted.
func letterSet(word string) string {
	return string(slices.Compact(slices.Sorted(slices.Values([]rune(word)))))
}

// trimShared returns two texts without the start and the end that they share.
func trimShared(a, b string) (string, string) {
	n := sharedPrefix(a, b)
	a, b = a[n:], b[n:]
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return a, b
}

// withinOne reports whether the editDistance is at most 1, in linear time.
func withinOne(a, b string) bool {
	a, b = trimShared(a, b)
	return len(a) <= 1 && len(b) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b string) int {
	a, b = trimShared(a, b)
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
