// Package randpolicy makes seeded random policies and requests for property tests. They draw on a
// few attributes and values, so that targets match, overlap and fail often.
package randpolicy

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Documents returns the XML of a root policy, then of the policies that it may refer to. They need
// the extensions that [Options] registers.
func Documents(seed uint64) []string {
	g := &generator{shape: rand.New(rand.NewPCG(seed, 1)), values: rand.New(rand.NewPCG(seed, 2)), ids: new(int)}
	// Consecutive seeds take turns over the unusual attributes, so that a few seeds cover them all.
	first, second := unusual[seed%uint64(len(unusual))], pick(g.shape, unusual...)
	g.attributes = append(slices.Clone(usual), first, first, first, second, second)
	if seed%7 == 2 {
		// Times of day come up most, since an index on them could go stale when the clocks change.
		return []string{g.table([]*attribute{slot, first}[seed%2])}
	}
	var documents []string
	for range g.shape.IntN(4) {
		g.version = pick(g.shape, 1, 2, 3, 3)
		text, reference := g.document(g.chance(40))
		documents, g.references = append(documents, text), append(g.references, reference)
	}
	g.version = pick(g.shape, 1, 2, 3, 3, 3)
	g.rootID = RootID
	root, _ := g.document(g.chance(75))
	return append([]string{root}, documents...)
}

// RootID is the id of the first document.
const RootID = "root"

// generator draws the form of a policy from shape and its literals from values, so that it can
// repeat one form with other literals.
type generator struct {
	shape, values *rand.Rand
	ids           *int
	version       int
	rootID        string
	references    []string
	attributes    []*attribute
	variables     []variable
	// wide is set within a policy of many children, where more literals make an index worth having.
	wide bool
}

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func (g *generator) chance(percent int) bool { return g.shape.IntN(100) < percent }

func (g *generator) id(prefix string) string {
	if id := g.rootID; id != "" {
		g.rootID = ""
		return id
	}
	*g.ids++
	return fmt.Sprint(prefix, *g.ids)
}

// document returns a policy or a set in the generator's version, and a reference to it.
func (g *generator) document(isSet bool) (text, reference string) {
	if id := g.id("p"); isSet {
		text, reference = g.policySet(id, 2), x.SetReference(id)
	} else {
		text, reference = g.policy(id), x.Reference(id)
	}
	if g.version < 3 {
		text = x.Legacy(g.version, text)
	}
	return text, reference
}

func (g *generator) algorithm(of string) string {
	if g.chance(4) {
		return MajorityAlgorithm
	}
	if of == "policy" && g.chance(12) {
		return "urn:com:att:xacml:3.0:policy-combining-algorithm:" + pick(g.shape, "combined-deny-overrides", "combined-permit-overrides")
	}
	names := []string{"1.0 first-applicable", "1.0 first-applicable", "1.0 deny-overrides", "1.0 permit-overrides",
		"1.1 ordered-deny-overrides", "1.1 ordered-permit-overrides"}
	if of == "policy" {
		names = append(names, "1.0 only-one-applicable", "3.0 on-permit-apply-second", "3.0 on-permit-apply-second")
	}
	if g.version == 3 {
		names = append(names, "3.0 deny-overrides", "3.0 deny-overrides", "3.0 permit-overrides", "3.0 permit-overrides",
			"3.0 ordered-deny-overrides", "3.0 ordered-permit-overrides", "3.0 deny-unless-permit", "3.0 permit-unless-deny")
	}
	version, name, _ := strings.Cut(pick(g.shape, names...), " ")
	return "urn:oasis:names:tc:xacml:" + version + ":" + of + "-combining-algorithm:" + name
}

func (g *generator) effect() xacml.Decision { return pick(g.shape, xacml.Permit, xacml.Deny) }

func (g *generator) policySet(id string, depth int) string {
	return x.Set(id, g.algorithm("policy"), g.target(40), g.children(func(g *generator) string {
		switch {
		case len(g.references) > 0 && g.chance(25):
			return pick(g.shape, g.references...)
		case depth > 0 && g.chance(25):
			return g.policySet(g.id("s"), depth-1)
		}
		return g.policy(g.id("p"))
	}), g.duties())
}

func (g *generator) policy(id string) string {
	text := x.Policy(id, g.algorithm("rule"), g.target(60), g.definitions(), g.children((*generator).rule), g.duties())
	g.variables = nil
	return text
}

// children returns a few children, or sometimes many of a few forms.
func (g *generator) children(child func(*generator) string) string {
	var text strings.Builder
	if g.wide || !g.chance(15) {
		for range pick(g.shape, 0, 1, 1, 2, 2, 3, 3, 4, 6) {
			text.WriteString(child(g))
		}
		return text.String()
	}
	forms, attributes := g.shape.Uint64(), g.attributes
	if g.chance(40) {
		// Children that all test one attribute get an index on it, whatever its type.
		attributes = []*attribute{pick(g.shape, slot, pick(g.shape, g.attributes...))}
	}
	for range pick(g.shape, 6, 12, 34, 50) {
		like := *g
		like.attributes = attributes
		like.wide, like.shape = true, rand.New(rand.NewPCG(forms, pick[uint64](g.shape, 0, 0, 0, 1, 1, 2, g.shape.Uint64())))
		text.WriteString(child(&like))
	}
	return text.String()
}

// table returns a root whose rules each match one value of the attribute, so that an index decides.
func (g *generator) table(a *attribute) string {
	g.version = 3
	if a == weekday {
		a = slot
	}
	var rules string
	for range pick(g.shape, 34, 50) {
		id, literal := g.predicate(a)
		rules += x.Rule(g.id("r"), pick(g.values, xacml.Permit, xacml.Deny), x.Target(x.Match(id, literal, g.designator(a))))
	}
	return x.Policy(RootID, g.algorithm("rule"), rules)
}

func (g *generator) rule() string {
	id, effect, content := g.id("r"), g.effect(), g.target(80)
	if g.chance(45) {
		content += g.condition()
	}
	if g.version == 3 {
		content += g.duties()
	}
	return x.Rule(id, effect, content)
}

func (g *generator) duties() string {
	switch {
	case !g.chance(30):
		return ""
	case g.version < 3:
		value := g.literal(pick(g.shape, usual...))
		return x.Element("ObligationExpressions", nil, g.duty("Obligation", "FulfillOn", g.id("o"), value))
	}
	return g.dutyList("Obligation", "FulfillOn") + g.dutyList("Advice", "AppliesTo")
}

// duty returns an obligation or an advice, whose effect is in the XML attribute called on.
func (g *generator) duty(kind, on, id, value string) string {
	return x.Element(kind+"Expression", []string{kind + "Id", id, on, g.effect().String()},
		x.Element("AttributeAssignmentExpression", []string{"AttributeId", "a"}, value))
}

func (g *generator) dutyList(kind, on string) (text string) {
	for range g.shape.IntN(3) {
		a := pick(g.shape, g.attributes...)
		value := g.literal(a)
		if g.chance(15) {
			value = g.bag(a, 1)
		} else if g.chance(15) {
			value = g.single(a, 1)
		}
		text += g.duty(kind, on, pick(g.shape, "log", "mail"), value)
	}
	if text == "" {
		return ""
	}
	return x.Element(kind+"Expressions", nil, text)
}
