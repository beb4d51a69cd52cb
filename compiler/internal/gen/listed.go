package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

const (
	listedType   = "listedRule"
	listedMethod = "listed"
	// shapesPerSwitch bounds one type switch. The commonest shapes come first.
	shapesPerSwitch = 64
)

// listed returns the statements that combine a policy's rules, which are rows of several tables.
func (s *scope) listed(p *ir.Policy, leave leaver) []jen.Code {
	goType := jen.Index().Id(listedType)
	rules := s.static(listLeaf{p}, datum{"rules", s.shape.hint(nodeName(p.ID)), goType, func(l leaf) jen.Code {
		var rows []jen.Code
		for _, m := range s.layout.listed[l.(listLeaf).policy] {
			s.open(m.shape)
			rows = append(rows, jen.Op("&").Id(m.table.name).Index(jen.Lit(m.row)))
		}
		return jen.Add(goType).Values(rows...)
	}})
	return []jen.Code{
		newCombiner(p),
		jen.For(jen.List(jen.Id("_"), jen.Id("rule")).Op(":=").Range().Add(rules)).Block(
			jen.If(jen.Id("combined").Dot("Add").Call(jen.Id("d").Dot(listedMethod).Call(jen.Id("in"), jen.Id("rule")))).Block(jen.Break())),
		leave(jen.Id("combined").Dot("Outcome").Call()),
	}
}

// declareListed emits the method that decides a rule of any list.
func (g *generator) declareListed() {
	shapes := slices.DeleteFunc(slices.Clone(g.layout.inOrder), func(s *shape) bool {
		return !slices.ContainsFunc(s.members, g.layout.isListed)
	})
	if len(shapes) == 0 {
		return
	}
	slices.SortStableFunc(shapes, func(a, b *shape) int { return len(b.members) - len(a.members) })
	g.code = append(g.code, comment(listedType+" is a pointer to a row of a table of rules.").Type().Id(listedType).Any())
	for method := listedMethod; len(shapes) > 0; {
		var cases []jen.Code
		for _, sh := range shapes[:min(len(shapes), shapesPerSwitch)] {
			g.open(sh)
			cases = append(cases, jen.Case(jen.Op("*").Id(sh.rowType)).Block(
				jen.Return(jen.Id("d").Dot(g.shapeMethod(sh, wholeChild)).Call(jen.Id("in"), jen.Id("row")))))
		}
		declaration := comment(method+" decides a rule that a policy lists.").Add(receiver()).Id(method).
			Params(jen.Id("in").Op("*").Id("Input"), jen.Id("rule").Id(listedType)).Add(impl("Outcome"))
		otherwise := notApplicable()
		if shapes = shapes[len(cases):]; len(shapes) > 0 {
			method = g.members.unique(listedMethod)
			otherwise = jen.Id("d").Dot(method).Call(jen.Id("in"), jen.Id("rule"))
		}
		g.code = append(g.code, declaration.Block(
			jen.Switch(jen.Id("row").Op(":=").Id("rule").Assert(jen.Type())).Block(cases...), jen.Return(otherwise)))
	}
}
