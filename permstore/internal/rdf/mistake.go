package rdf

// Some quads are well formed and yet cannot mean what they say, since checks compare names byte for byte:
//
//	<doc:1> <articles:edit> <topaz:permissions#all> <local:///topazproject#filter:graph=revokes> .
//
// This revokes from somebody named "topaz:permissions#all", and everybody else keeps the permission. A new write of
// such a quad is refused. Loading, replaying and removing it are not, since a store may hold one.

import (
	"fmt"
	"net/url"
	"strings"
)

// Place is a term's position in a line of N-Quads.
type Place int

// The four places.
const (
	SubjectPlace Place = iota
	PredicatePlace
	ObjectPlace
	GraphPlace
)

// Mistake is why a quad cannot mean what it says.
type Mistake struct {
	Place   Place
	Message string
}

// wildcardAdvice says, for each predicate of PP, what to write in place of the wildcard as its subject and as its object.
var wildcardAdvice = map[string]struct{ subject, object string }{
	MemberOf: {
		"a member of a group; to reach everybody, make it the subject of the grant or revoke",
		"a group; a grant or revoke to it reaches everybody already",
	},
	Implies: {
		"a permission that implies others; a grant or revoke of it covers every permission already",
		"an implied permission; to cover every permission, make it the permission of the grant or revoke",
	},
	PropagatesTo: {
		"a resource that propagates; a grant or revoke on it holds on every resource already",
		"the target of a propagation; to cover every resource, make it the resource of the grant or revoke",
	},
}

// FindMistake returns nil if the quad may be added.
func (q Quad) FindMistake() *Mistake {
	switch q.Graph {
	case Grants, Revokes:
		for place, name := range [...]string{q.Subject, q.Predicate, q.Object} {
			if name != All && isVariantOfAll(name) {
				return misspelt(Place(place), name, "wildcard", All)
			}
		}
	case PP:
		return q.findMistakeInEdge()
	case "grants", "revokes", "pp":
		return misspelt(GraphPlace, q.Graph, "graph that checks read", GraphPrefix+q.Graph)
	}
	return nil
}

func (q Quad) findMistakeInEdge() *Mistake {
	const only = "the wildcard " + All + " counts only in a grant or revoke, so it cannot be "
	switch instead, known := wildcardAdvice[q.Predicate]; {
	case !known:
		for predicate := range wildcardAdvice {
			if isVariantOf(q.Predicate, predicate) {
				return misspelt(PredicatePlace, q.Predicate, "predicate that checks follow", predicate)
			}
		}
	case isVariantOfAll(q.Subject):
		return &Mistake{SubjectPlace, only + instead.subject}
	case isVariantOfAll(q.Object):
		return &Mistake{ObjectPlace, only + instead.object}
	}
	return nil
}

func misspelt(place Place, name, what, right string) *Mistake {
	return &Mistake{place, fmt.Sprintf("%q is an ordinary name, not the %s; write it in full, as %s", name, what, right)}
}

// isVariantOfAll is isVariantOf for the wildcard. Every variant has a "#" or its escape, which rules most names out
// cheaply.
func isVariantOfAll(name string) bool {
	return (strings.Contains(name, "#") || strings.Contains(name, "%23")) && isVariantOf(name, All)
}

// isVariantOf reports whether the name is the URI, which starts with Topaz, but for its prefix, letter case, hyphens,
// angle brackets and surrounding space.
func isVariantOf(name, uri string) bool {
	name = strings.Trim(name, "<> \t\r\n")
	if encoded, found := strings.CutPrefix(name, namePrefix); found {
		name, _ = url.PathUnescape(encoded) // empty after an error
	}
	return localPart(name) == localPart(uri)
}

var (
	lowerTopaz = strings.ToLower(Topaz)
	hyphens    = strings.NewReplacer("-", "", "_", "")
)

func localPart(name string) string {
	name = strings.TrimPrefix(strings.ToLower(name), "topaz:")
	return hyphens.Replace(strings.TrimPrefix(name, lowerTopaz))
}
