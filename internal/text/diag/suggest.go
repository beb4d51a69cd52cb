package diag

import "github.com/xacmlc/xacmlc/internal/text/spell"

// Suggest returns `; did you mean "x"?`, or nothing if meant is empty.
func Suggest(meant string) string {
	if meant == "" {
		return ""
	}
	return "; did you mean " + Quote(meant) + "?"
}

// DidYouMean suggests the [spell.Keyword] that a name was meant to be.
func DidYouMean(name string, candidates []string) string {
	return Suggest(spell.Keyword(name, candidates))
}
