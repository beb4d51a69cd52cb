package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

// A target is a boolean expression. An Indeterminate match is true with a failure pending in c, and the
// methods of c combine those failures as the standard says (see impl.Context.Target):
//
//	c.Target(impl.MatchEqual(c, d.subjectRole(in), "clerk") &&
//		impl.MatchEqual(c, d.actionID(in), "read"))

// target returns whether a target, which is not empty, matches or is Indeterminate.
func (s *scope) target(t ir.Target) code {
	if t.Legacy && len(t.AnyOfs) > 1 {
		sections := make([]jen.Code, len(t.AnyOfs))
		for i, anyOf := range t.AnyOfs {
			sections[i] = s.anyOf(anyOf)
		}
		return primary(s.c().Dot("LegacyTarget").Custom(jen.Options{Open: "(", Close: ")", Separator: ",", Multi: true}, sections...))
	}
	// Trailing AnyOfs with one alternative need no call of AnyOf, since Target does the same for them.
	bare := len(t.AnyOfs)
	for bare > 0 && len(t.AnyOfs[bare-1]) == 1 {
		bare--
	}
	return primary(s.c().Dot("Target").Call(s.chain(andPrecedence, len(t.AnyOfs), func(s *scope, i int) code {
		if i >= bare {
			return s.allOf(t.AnyOfs[i][0])
		}
		return s.anyOf(t.AnyOfs[i])
	})))
}

func (s *scope) anyOf(anyOf ir.AnyOf) code {
	return primary(s.c().Dot("AnyOf").Call(s.chain(orPrecedence, len(anyOf), func(s *scope, i int) code {
		if len(anyOf) == 1 {
			return s.allOf(anyOf[i])
		}
		return primary(s.c().Dot("AllOf").Call(s.allOf(anyOf[i])))
	})))
}

func (s *scope) allOf(allOf ir.AllOf) code {
	return s.chain(andPrecedence, len(allOf), func(s *scope, i int) code { return s.match(allOf[i]) })
}

func (s *scope) match(m *ir.Match) code {
	s.weight++
	if test, ok := s.maskTest(m); ok {
		return test
	}
	bag, hint := s.expr(m.Source), s.nameHint(m.Source)
	literal, isLiteral := m.Value.(*ir.Literal)
	switch {
	case !isLiteral:
		return primary(impl("Match").Call(s.c(), bag, s.membership(m.Value.(*ir.Set), hint)))
	case m.Func.Op == ir.OpEqual && isComparable(literal.Value.DataType()):
		return primary(impl("MatchEqual").Call(s.c(), bag, s.untypedLiteral(literal, hint)))
	}
	value := s.element("v", m.Source)
	test := s.call(m.Func, s.plan.Prepared.Find(m.Func, m.Value, m.Source), []argument{s.argument(literal), value})
	return primary(impl("Match").Call(s.c(), bag,
		jen.Func().Params(jen.Id("v").Add(s.goType(value.of))).Bool().Block(jen.Return(test))))
}
