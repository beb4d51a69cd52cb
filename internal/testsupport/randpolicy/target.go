package randpolicy

import (
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// target returns a Target that has tests with the given chance.
func (g *generator) target(percent int) string {
	tested := g.chance(percent)
	text := "<Target>"
	for _, section := range []string{"Subject", "Resource", "Action"} {
		anyOf, allOf, match := section+"s", section, section+"Match"
		if g.version == 3 {
			anyOf, allOf, match = "AnyOf", "AllOf", "Match"
		}
		switch {
		case tested && g.chance(55):
			text += "<" + anyOf + ">" + g.alternatives(section, allOf, match) + "</" + anyOf + ">"
		case g.version == 1:
			text += "<" + anyOf + "><Any" + section + "/></" + anyOf + ">"
		}
	}
	return text + "</Target>"
}

func (g *generator) alternatives(section, allOf, element string) (text string) {
	usable := slices.DeleteFunc(slices.Clone(g.attributes), func(a *attribute) bool { return a == weekday || g.version < 3 && a.section != section })
	if len(usable) == 0 {
		usable = slices.DeleteFunc(slices.Clone(usual), func(a *attribute) bool { return a.section != section })
	}
	a := pick(g.shape, usable...)
	for range pick(g.shape, 1, 1, 1, 2, 3) {
		text += "<" + allOf + ">"
		for range pick(g.shape, 1, 1, 1, 2, 3) {
			if g.chance(25) {
				a = pick(g.shape, usable...)
			}
			id, literal := g.predicate(a)
			text += "<" + element + ` MatchId="` + id + `">` + literal + g.designator(a) + "</" + element + ">"
		}
		text += "</" + allOf + ">"
	}
	return text
}

func function(version, name string) string {
	return "urn:oasis:names:tc:xacml:" + version + ":function:" + name
}

// predicate returns a function of a literal and a value of the attribute, and that literal.
func (g *generator) predicate(a *attribute) (id, literal string) {
	switch {
	case a.dataType == xacml.TypeInteger && g.chance(8):
		return DividesFunction, g.literal(a)
	case a == node:
		return function("3.0", pick(g.shape, "xpath-node-equal", "xpath-node-match")), g.literal(a)
	case a == address || a == host:
		return a.function("-regexp-match"), value(xacml.TypeString, pick(g.values, "^10", "org$", "1"))
	case a.dataType == xacml.TypeTime && g.chance(10):
		return function("3.0", "recurring-time-equal"), g.literal(a)
	case slices.Contains([]*attribute{level, size, score, when, clock}, a) && g.chance(65),
		slices.Contains([]*attribute{slot, day, clockTime, clockDate}, a) && g.chance(25), a == role && g.chance(4):
		order := pick(g.shape, "-less-than", "-less-than-or-equal", "-greater-than", "-greater-than-or-equal")
		return function("1.0", a.typeName+order), g.literal(a)
	case (a == path || a == role) && g.chance(20):
		text := pick(g.values, a.values...)
		pattern := pick(g.shape, "^"+text, "^"+text, text+"$", text, "^"+text+"$", "^"+text+".+", "[a-c]|"+text)
		return function("1.0", "string-regexp-match"), value(xacml.TypeString, pattern)
	case a == uri && g.chance(30):
		return function("2.0", "anyURI-regexp-match"), value(xacml.TypeString, pick(g.shape, "^urn:a", "^urn:a$", "b$", "u.n"))
	case a == path && g.chance(50):
		return function("3.0", "string-starts-with"), g.literal(a)
	case a == mail && g.chance(30):
		return function("1.0", "rfc822Name-match"), value(xacml.TypeString, pick(g.values, "x.org", ".org", "a@X.org"))
	}
	return a.function("-equal"), g.literal(a)
}
