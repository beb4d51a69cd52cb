package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

// leadingMatch returns the match that a node evaluates first, if it is NotApplicable without it.
func leadingMatch(node ir.Node) (*ir.Match, reading) {
	target := node.Head().Target
	if target.Empty() || len(target.AnyOfs[0]) != 1 || (target.Legacy && len(target.AnyOfs) > 1) {
		return nil, reading{}
	}
	match := target.AnyOfs[0][0][0]
	if key, ok := maskable(match); ok {
		return match, key
	}
	return nil, reading{}
}

// picking returns the mask of the attribute that the first child starts with, if it rules out many
// children. Reading that attribute before any child is then no more than the plain tree does.
func (s *scope) picking(p *ir.Policy) (*mask, reading) {
	if s.shape != nil || len(p.Children) < s.options.MinJumpTable {
		return nil, reading{}
	}
	first, key := leadingMatch(p.Children[0])
	alike := 0
	for _, child := range p.Children {
		if match, own := leadingMatch(child); match != nil && own == key {
			alike++
		}
	}
	if alike < s.options.MinJumpTable || s.attributes.comparisons[key].matches < worthMasking || len(s.attributes.comparisons[key].literals) > maxLiterals {
		return nil, reading{}
	}
	return s.mask(key, first.Source.(*ir.Designator)), key
}

// picked returns a loop over the children that the attribute's values leave.
func (s *scope) picked(p *ir.Policy, m *mask, key reading, leave leaver) []jen.Code {
	start, going := jen.Var().Id("o").Add(impl("Outcome")), jen.Op("!").Id("o").Dot("Applies").Call()
	take := func(outcome jen.Code) jen.Code { return jen.Id("o").Op("=").Add(outcome) }
	result := impl("First").Call(jen.Id("o"))
	if p.Algorithm != ir.FirstApplicable {
		start, going = jen.Add(newCombiner(p)).Line().Id("done").Op(":=").False(), jen.Op("!").Id("done")
		take = func(outcome jen.Code) jen.Code { return jen.Id("done").Op("=").Id("combined").Dot("Add").Call(outcome) }
		result = jen.Id("combined").Dot("Outcome").Call()
	}
	todo := jen.Id("todo")
	jump := s.switchOnChild(p, p.Children, jen.Qual("math/bits", "TrailingZeros32").Call(todo), take)
	return []jen.Code{
		start,
		jen.For(
			jen.Add(todo).Op(":=").Id(s.pickTable(p, m, key)).Dot("Pick").Call(jen.Id("d").Dot(m.method).Call(jen.Id("in"))),
			jen.Add(todo).Op("!=").Lit(0).Op("&&").Add(going),
			jen.Add(todo).Op("&=").Add(todo).Op("-").Lit(1),
		).Block(jump),
		leave(result),
	}
}

// pickTable declares which children each literal of a mask leaves. Each has its bit by now.
func (s *scope) pickTable(p *ir.Policy, m *mask, key reading) string {
	var always []int
	byLiteral := make([][]int, len(m.literals))
	for i, child := range p.Children {
		match, own := leadingMatch(child)
		if match == nil || own != key {
			always = append(always, i)
			continue
		}
		for _, value := range constantValues(match.Value) {
			at := slices.Index(m.literals, value)
			byLiteral[at] = append(byLiteral[at], i)
		}
	}
	rows := make([]jen.Code, len(byLiteral))
	for i, children := range byLiteral {
		rows[i] = comment(m.bits[m.literals[i]]).Add(childBits(children))
	}
	name := s.globals.unique("children" + s.name)
	s.data = append(s.data, jen.Var().Id(name).Op("=").Add(impl("Picker")).Add(
		block(fields{}.with("Always", childBits(always)).with("ByLiteral", jen.Index().Uint32().Add(block(rows...)))...)))
	return name
}

func childBits(children []int) jen.Code {
	if len(children) == 0 {
		return jen.Lit(0)
	}
	all := jen.Null()
	for i, child := range children {
		if i > 0 {
			all.Op("|")
		}
		all.Lit(1).Op("<<").Lit(child)
	}
	return all
}
