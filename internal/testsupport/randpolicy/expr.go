package randpolicy

import (
	"fmt"
	"strings"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// variable is a definition that is a single value of the attribute's type, or a bag of them.
type variable struct {
	id    string
	like  *attribute
	isBag bool
}

func typed(a *attribute, suffix string, args ...string) string {
	return x.Apply(a.typeName+suffix, args...)
}

func (g *generator) definitions() (text string) {
	if g.version == 1 || !g.chance(30) {
		return ""
	}
	for range 1 + g.shape.IntN(3) {
		v := variable{id: g.id("v"), like: pick(g.shape, flag, flag, role, level), isBag: g.chance(25)}
		var definition string
		if v.isBag {
			definition = g.bag(v.like, 2)
		} else {
			definition = g.single(v.like, 2)
		}
		text += x.Let(v.id, definition)
		g.variables = append(g.variables, v)
	}
	return text
}

func (g *generator) variable(a *attribute, isBag bool) string {
	for _, v := range g.variables {
		if v.like.dataType == a.dataType && v.isBag == isBag && g.chance(50) {
			return x.Var(v.id)
		}
	}
	return ""
}

func (g *generator) condition() string {
	if g.version == 1 {
		return x.When(x.Apply("and", g.boolean(2)))
	}
	return x.When(g.boolean(2))
}

func (g *generator) several(count int, each func() string) []string {
	args := make([]string, count)
	for i := range args {
		args[i] = each()
	}
	return args
}

func (g *generator) boolean(depth int) string {
	if ref := g.variable(flag, false); ref != "" {
		return ref
	}
	a := pick(g.shape, g.attributes...)
	operands := func() []string {
		return g.several(pick(g.shape, 0, 1, 2, 2, 2, 3), func() string { return g.boolean(depth - 1) })
	}
	form := g.shape.IntN(20)
	if depth <= 0 {
		form = 7 + g.shape.IntN(13)
	}
	switch {
	case g.version == 3 && depth > 0 && g.chance(12):
		return g.quantified(pick(g.shape, "ForAny", "ForAll"), a, depth, func() string { return g.boolean(depth - 1) })
	case a == weekday:
		return x.Apply("dateTime-in-dayOfWeek-range", g.single(pick(g.shape, when, clock), depth-1), g.single(a, 0), g.literal(a))
	case a.dataType == xacml.TypeTime && g.chance(20):
		id := pick(g.shape, "time-in-range", "time-in-recurring-range")
		return x.Apply(id, g.single(a, depth-1), g.literal(a), g.literal(a))
	case !a.hasEquality() && form >= 8:
		id, literal := g.predicate(a)
		return x.Apply(pick(g.shape, "any-of", "all-of"), x.Function(id), literal, g.bag(a, depth-1))
	}
	switch form {
	case 0, 1, 2:
		return x.Apply("and", operands()...)
	case 3, 4:
		return x.Apply("or", operands()...)
	case 5:
		return x.Apply("not", g.boolean(depth-1))
	case 6:
		return x.Apply("n-of", append([]string{g.single(level, 0)}, operands()...)...)
	case 7:
		return g.literal(flag)
	case 8:
		one := g.single(a, 0)
		return x.Apply("or", g.several(3, func() string { return typed(a, "-equal", one, g.literal(a)) })...)
	case 9, 10:
		return typed(a, "-is-in", g.single(a, depth-1), g.bag(a, depth-1))
	case 11:
		return typed(a, pick(g.shape, "-at-least-one-member-of", "-subset", "-set-equals"), g.bag(a, depth-1), g.bag(a, depth-1))
	case 12, 13, 14:
		return g.higherOrder(a, depth)
	}
	id, literal := g.predicate(a)
	if strings.Contains(literal, a.dataType) && g.chance(40) {
		return x.Apply(id, g.single(a, depth-1), pick(g.shape, literal, g.single(a, 0)))
	}
	return x.Apply(id, literal, g.single(a, depth-1))
}

// quantified returns a quantified expression over values of the attribute, which its body may use.
func (g *generator) quantified(element string, a *attribute, depth int, body func() string) string {
	domain, outer := g.bag(a, depth-1), g.variables
	// The name says only how deep the variable is, so that like rules stay alike.
	v := variable{id: fmt.Sprint("each", len(outer)), like: a}
	defer func(attributes []*attribute) { g.variables, g.attributes = outer, attributes }(g.attributes)
	g.variables, g.attributes = append([]variable{v}, outer...), []*attribute{a, a, pick(g.shape, g.attributes...)}
	return x.Quantified(element, v.id, domain, body())
}

func (g *generator) higherOrder(a *attribute, depth int) string {
	id, literal := g.predicate(a)
	if !strings.Contains(literal, a.dataType) || g.chance(40) {
		return x.Apply(pick(g.shape, "any-of", "any-of", "all-of"), x.Function(id), literal, g.bag(a, depth-1))
	}
	switch g.shape.IntN(5) {
	case 0:
		return x.Apply(pick(g.shape, "any-of", "all-of", "any-of-any"), x.Function(id), g.bag(a, depth-1), g.single(a, depth-1))
	case 1:
		return x.Apply("any-of-any", x.Function(id), g.bag(a, depth-1), g.bag(a, depth-1))
	case 2:
		logic := x.Function(pick(g.shape, "and", "or"))
		return x.Apply("any-of-any", logic, g.bag(flag, 0), g.single(flag, 0), g.bag(flag, 0))
	}
	return x.Apply(pick(g.shape, "all-of-any", "any-of-all", "all-of-all"), x.Function(id), g.bag(a, depth-1), g.bag(a, depth-1))
}

func (g *generator) single(a *attribute, depth int) string {
	if ref := g.variable(a, false); ref != "" {
		return ref
	}
	switch {
	case a == node || g.chance(20):
		return g.literal(a)
	case depth <= 0 || g.chance(50):
	case a == flag:
		return g.boolean(depth - 1)
	case a.dataType == xacml.TypeInteger && g.chance(20):
		return typed(role, "-bag-size", g.bag(role, depth-1))
	case a.dataType == xacml.TypeInteger && g.chance(15):
		return x.Apply("integer-from-string", g.single(role, depth-1))
	case a.dataType == xacml.TypeInteger:
		return typed(a, pick(g.shape, "-add", "-subtract", "-multiply", "-divide", "-mod"), g.single(a, depth-1), g.single(a, depth-1))
	case a == score:
		return typed(a, pick(g.shape, "-add", "-multiply", "-divide"), g.single(a, depth-1), g.single(a, depth-1))
	case a.dataType == xacml.TypeString:
		return x.Apply("string-concatenate", g.single(a, depth-1), g.single(a, depth-1))
	case a == slot && g.chance(30):
		return x.Apply("time-from-string", x.String(pick(g.values, a.values...)))
	case a == when || a == slot || a == day:
		return x.Apply(a.typeName+"-add-dayTimeDuration", g.single(a, depth-1),
			x.Value(xacml.TypeDayTimeDuration, fmt.Sprintf("PT%dH", g.values.IntN(3))))
	}
	if g.chance(90) {
		return typed(a, "-one-and-only", g.designator(a))
	}
	return typed(a, "-one-and-only", g.bag(a, depth-1))
}

func (g *generator) bag(a *attribute, depth int) string {
	if ref := g.variable(a, true); ref != "" {
		return ref
	}
	switch loops := g.version == 3 && depth > 0; {
	case a == node:
		return g.designator(a)
	case loops && g.chance(10):
		return g.quantified("Select", a, depth, func() string { return g.boolean(depth - 1) })
	case loops && g.shape.IntN(100) < 10:
		return g.quantified("Map", pick(g.shape, a, role), depth, func() string { return g.single(a, depth) })
	case g.chance(30):
		return typed(a, "-bag", g.several(pick(g.shape, 0, 1, 2, 3, 10), func() string { return g.literal(a) })...)
	case depth <= 0 || g.chance(50):
		return g.designator(a)
	case !a.hasEquality() || g.chance(35):
		return typed(a, "-bag", g.several(2, func() string { return g.single(a, depth-1) })...)
	case a.dataType == xacml.TypeString && g.chance(50):
		return x.Apply("map", x.Function("string-normalize-to-lower-case"), g.bag(a, depth-1))
	case a.dataType == xacml.TypeInteger && g.chance(50):
		return x.Apply("map", x.Function("integer-divide"), g.single(a, 0), g.bag(a, depth-1))
	}
	return typed(a, pick(g.shape, "-union", "-intersection"), g.bag(a, depth-1), g.bag(a, depth-1))
}
