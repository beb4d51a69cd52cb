package randpolicy

import (
	"slices"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// target returns a Target that has tests with the given chance.
func (g *generator) target(percent int) string {
	tested := g.chance(percent)
	var anyOfs []string
	for _, section := range []string{"Subject", "Resource", "Action"} {
		if tested && g.chance(55) {
			anyOfs = append(anyOfs, g.anyOf(section))
		}
	}
	return x.Target(anyOfs...)
}

func (g *generator) anyOf(section string) string {
	usable := slices.DeleteFunc(slices.Clone(g.attributes), func(a *attribute) bool { return a == weekday || g.version < 3 && a.section != section })
	if len(usable) == 0 {
		usable = slices.DeleteFunc(slices.Clone(usual), func(a *attribute) bool { return a.section != section })
	}
	a := pick(g.shape, usable...)
	return x.AnyOf(g.several(pick(g.shape, 1, 1, 1, 2, 3), func() (matches string) {
		for range pick(g.shape, 1, 1, 1, 2, 3) {
			if g.chance(25) {
				a = pick(g.shape, usable...)
			}
			id, literal := g.predicate(a)
			matches += x.Match(id, literal, g.designator(a))
		}
		return matches
	})...)
}

// predicate returns a function of a literal and a value of the attribute, and that literal.
func (g *generator) predicate(a *attribute) (id, literal string) {
	switch {
	case a.dataType == xacml.TypeInteger && g.chance(8):
		return DividesFunction, g.literal(a)
	case a == node:
		return pick(g.shape, "xpath-node-equal", "xpath-node-match"), g.literal(a)
	case a == address || a == host:
		return a.typeName + "-regexp-match", x.String(pick(g.values, "^10", "org$", "1"))
	case a.dataType == xacml.TypeTime && g.chance(10):
		return "recurring-time-equal", g.literal(a)
	case slices.Contains([]*attribute{level, size, score, when, clock}, a) && g.chance(65),
		slices.Contains([]*attribute{slot, day, clockTime, clockDate}, a) && g.chance(25), a == role && g.chance(4):
		order := pick(g.shape, "-less-than", "-less-than-or-equal", "-greater-than", "-greater-than-or-equal")
		return a.typeName + order, g.literal(a)
	case (a == path || a == role) && g.chance(20):
		text := pick(g.values, a.values...)
		pattern := pick(g.shape, "^"+text, "^"+text, text+"$", text, "^"+text+"$", "^"+text+".+", "[a-c]|"+text)
		return "string-regexp-match", x.String(pattern)
	case a == uri && g.chance(30):
		return "anyURI-regexp-match", x.String(pick(g.shape, "^urn:a", "^urn:a$", "b$", "u.n"))
	case a == path && g.chance(50):
		return "string-starts-with", g.literal(a)
	case a == mail && g.chance(30):
		return "rfc822Name-match", x.String(pick(g.values, "x.org", ".org", "a@X.org"))
	}
	return a.typeName + "-equal", g.literal(a)
}
