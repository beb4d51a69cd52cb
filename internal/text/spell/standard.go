package spell

// A standard identifier is a prefix and a name, and a typo may lie in either. An identifier is
// taken for one of the standard's if its prefix is made of the words of the standard's prefixes, in
// any order and with any version:
//
//	urn:oasis:names:xacml:2.0:functions:String_Equal   is  urn:oasis:names:tc:xacml:1.0:function:string-equal
//	https://www.w3.org/2001/XMLSchema:string           is  http://www.w3.org/2001/XMLSchema#string
//	urn:acme:xacml:1.0:function:string-equal           is a vendor's, whose meaning is unknown

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// Standard is a set of identifiers of one kind, such as the standard's functions.
type Standard struct {
	entries []entry
	// vocabulary holds the words of the prefixes.
	vocabulary []string
}

type entry struct {
	id string
	// whole is the identifier without case or punctuation, and name the same for its last part.
	whole, name string
	words       []string
}

var (
	// A standard prefix has at least one of standardsBodies.
	standardsBodies = []string{"oasis", "xacml", "w3", "xmlschema"}
	// abbreviations are other words that people write for a standard prefix.
	abbreviations = []string{"xs", "xsd", "xml", "w3c"}
	// confusableWords are the words of prefixes that are confused with the right one.
	confusableWords = []string{"https", "instance", "datatypes", "xml", "schema", "rule", "policy", "combining", "algorithm", "alg"}
	// stopWords are the words that a name can lose and keep its meaning.
	stopWords = []string{"and", "is", "or", "than"}
	// synonyms are other words for a standard name.
	synonyms = map[string]string{"subject": "accesssubject", "int": "integer", "long": "integer", "bool": "boolean", "uri": "anyuri"}
)

// NewStandard takes the identifiers, among those of one name the preferred one first.
func NewStandard(ids ...string) *Standard {
	s := &Standard{vocabulary: slices.Concat(standardsBodies, confusableWords)}
	for _, id := range ids {
		name := LastPart(id)
		s.entries = append(s.entries, entry{id: id, whole: joined(words(id)), name: joined(words(name)), words: words(name)})
		for _, word := range words(strings.TrimSuffix(id, name)) {
			if !slices.Contains(s.vocabulary, word) {
				s.vocabulary = append(s.vocabulary, word)
			}
		}
	}
	return s
}

// Nearest returns the identifier that id is a typo for. It returns "" if there is none, and for one
// of the set. A name without any prefix counts as the standard's.
func (s *Standard) Nearest(id string) string {
	if len(id) > maxLength || slices.ContainsFunc(s.entries, func(e entry) bool { return e.id == id }) {
		return ""
	}
	var (
		given  = words(id)
		whole  = joined(given)
		ranked = ranking{}
	)
	for _, e := range s.entries {
		switch {
		case whole == e.whole:
			ranked.add(e.name, 0)
		case len(e.name) >= minWord && withinOne(whole, e.whole):
			ranked.add(e.name, 1)
		}
	}
	for _, name := range s.names(id) {
		found := false
		for _, e := range s.entries {
			if edits, near := e.edits(name); near {
				ranked.add(e.name, edits)
				found = true
			}
		}
		if found {
			break
		}
	}
	return s.choose(ranked.winner(), id)
}

// names returns each ending of an identifier that follows a standard prefix, the longest first.
// There may be several, since a word such as "subject" occurs in both prefixes and names.
func (s *Standard) names(id string) (names [][]string) {
	given := words(id)
	prefix := len(given) - len(words(LastPart(id)))
	if prefix == 0 {
		names = append(names, given)
	}
	owned := false
	for i, word := range given[:max(len(given)-1, 0)] {
		// "date" in a name is no typo for "data", nor is a vendor's "x" one for "w3".
		is := func(known string) bool {
			return word == known || i < prefix && (len(known) > 2 || owned) && withinOne(word, known)
		}
		abbreviated, version := slices.Contains(abbreviations, word), strings.Trim(word, "v0123456789") == ""
		if !abbreviated && !version && !slices.ContainsFunc(s.vocabulary, is) {
			break
		}
		if owned = owned || abbreviated && i == 0 || slices.ContainsFunc(standardsBodies, is); owned {
			names = append(names, given[i+1:])
		}
	}
	return names
}

// edits is wordEdits, but more lenient, since the standard's names are known and far apart.
func (e entry) edits(given []string) (edits int, near bool) {
	if edits, near = wordEdits(given, e.words); near {
		return edits, true
	}
	withoutStopWords := func(words []string) string {
		return joined(slices.DeleteFunc(slices.Clone(words), func(word string) bool { return slices.Contains(stopWords, word) }))
	}
	switch name := joined(given); {
	case synonyms[name] == e.name:
		return 1, true
	case len(e.name) < minWord:
		return 0, false
	case withinOne(name, e.name):
		return 1, true
	}
	return 2, len(given) < len(e.words) && withoutStopWords(given) == withoutStopWords(e.words)
}

var earlyVersion = regexp.MustCompile(`[^\d.][12]\.\d`)

// choose returns, of the identifiers with this name, the one nearest to the given one. It prefers the same side of
// version 3.0, whose algorithms differ from the earlier ones of the same name.
func (s *Standard) choose(name, given string) (best string) {
	eraMismatch := func(id string) int {
		if earlyVersion.MatchString(id) != earlyVersion.MatchString(given) {
			return 1
		}
		return 0
	}
	for _, e := range s.entries {
		if e.name == name && (best == "" || cmp.Or(eraMismatch(e.id)-eraMismatch(best), editDistance(e.id, given)-editDistance(best, given)) < 0) {
			best = e.id
		}
	}
	return best
}
