package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

// Go's compiler takes far longer over functions than over data. In a large program the rules of a small
// policy are therefore rows of tables too (see table.go), and the policy loops over a list of them:
//
//	var rulesVault = []ruleRow{&vaultRuleTable[0], &vaultRule2Table[7]}
//
//	for _, rule := range rulesVault {
//		if combined.Add(d.decideRow(in, rule)) {
//			break
//		}
//	}

const (
	ruleRowType   = "ruleRow"
	ruleRowMethod = "decideRow"
	// shapesPerSwitch bounds one type switch. The commonest shapes come first.
	shapesPerSwitch = 64
)

// ruleList returns the statements that combine a policy's rules, which are rows of several tables.
func (s *scope) ruleList(p *ir.Policy, leave epilogue) []jen.Code {
	goType := jen.Index().Id(ruleRowType)
	rules := s.static(ruleListLeaf{p}, representation{"rules", s.shape.hint(nodeName(p.ID)), goType, func(l leaf) jen.Code {
		var rows []jen.Code
		for _, m := range s.layout.ruleList[l.(ruleListLeaf).policy] {
			s.initShape(m.shape)
			rows = append(rows, jen.Op("&").Id(m.table.name).Index(jen.Lit(m.row)))
		}
		return jen.Add(goType).Values(rows...)
	}})
	return []jen.Code{
		newCombiner(p),
		jen.For(jen.List(jen.Id("_"), jen.Id("rule")).Op(":=").Range().Add(rules)).Block(
			jen.If(jen.Id("combined").Dot("Add").Call(callMethod(ruleRowMethod, jen.Id("rule")))).Block(jen.Break())),
		leave(jen.Id("combined").Dot("Outcome").Call()),
	}
}

// declareRuleSwitch emits decideRow: a type switch that calls the method of a row's shape.
func (g *generator) declareRuleSwitch() {
	shapes := slices.DeleteFunc(slices.Clone(g.layout.inOrder), func(s *shape) bool {
		return !slices.ContainsFunc(s.members, g.layout.inRuleList)
	})
	if len(shapes) == 0 {
		return
	}
	slices.SortStableFunc(shapes, func(a, b *shape) int { return len(b.members) - len(a.members) })
	g.code = append(g.code, comment(ruleRowType+" is a pointer to a row of a table of rules.").Type().Id(ruleRowType).Any())
	for method := ruleRowMethod; len(shapes) > 0; {
		var cases []jen.Code
		for _, sh := range shapes[:min(len(shapes), shapesPerSwitch)] {
			g.initShape(sh)
			cases = append(cases, jen.Case(jen.Op("*").Id(sh.rowType)).Block(
				jen.Return(callMethod(g.shapeMethod(sh, wholeChild), jen.Id("row")))))
		}
		declaration := comment(method+" decides the rule that a row holds.").Add(receiver()).Id(method).
			Params(jen.Id("in").Op("*").Id("Input"), jen.Id("rule").Id(ruleRowType)).Add(impl("Outcome"))
		otherwise := notApplicable()
		if shapes = shapes[len(cases):]; len(shapes) > 0 {
			method = g.members.unique(ruleRowMethod)
			otherwise = callMethod(method, jen.Id("rule"))
		}
		g.code = append(g.code, declaration.Block(
			jen.Switch(jen.Id("row").Op(":=").Id("rule").Assert(jen.Type())).Block(cases...), jen.Return(otherwise)))
	}
}
