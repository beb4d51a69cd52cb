package gen

import (
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/ir"
)

// If the targets of many children start by comparing one attribute with a literal, a jump table maps
// the attribute's mask (see mask.go) to the children that may apply. They are a bit set, so a loop
// visits them in document order:
//
//	for candidates := jumpTableVault.Pick(d.actionIDBits(in)); candidates != 0 && !done; candidates &= candidates - 1 {
//		switch bits.TrailingZeros32(candidates) {
//		// Rule "read" (vault.xml:3).
//		case 0:
//			…
//		}
//	}

// leadingMatch returns the match that a node evaluates first, if the node is NotApplicable when that match is false.
func leadingMatch(node ir.Node) (*ir.Match, attributeRead) {
	target := node.Head().Target
	if target.Empty() || len(target.AnyOfs[0]) != 1 || (target.Legacy && len(target.AnyOfs) > 1) {
		return nil, attributeRead{}
	}
	match := target.AnyOfs[0][0][0]
	if key, ok := maskable(match); ok {
		return match, key
	}
	return nil, attributeRead{}
}

// jumpTableMask returns the mask of the attribute to jump on, or nil if a jump table does not pay.
// It must be the attribute that the first child reads first, so that no finder is asked sooner than in the plain tree.
func (s *scope) jumpTableMask(p *ir.Policy) (*mask, attributeRead) {
	if s.shape != nil || len(p.Children) < s.options.MinJumpTable {
		return nil, attributeRead{}
	}
	first, key := leadingMatch(p.Children[0])
	sameAttribute := 0
	for _, child := range p.Children {
		if match, own := leadingMatch(child); match != nil && own == key {
			sameAttribute++
		}
	}
	if sameAttribute < s.options.MinJumpTable || s.attributes.stats[key].matches < minMaskMatches || len(s.attributes.stats[key].literals) > maxLiterals {
		return nil, attributeRead{}
	}
	return s.mask(key, first.Source.(*ir.Designator)), key
}

// jumpTable returns a loop over the children that the jump table selects.
func (s *scope) jumpTable(p *ir.Policy, m *mask, key attributeRead, leave epilogue) []jen.Code {
	start, undecided := jen.Var().Id("o").Add(impl("Outcome")), jen.Op("!").Id("o").Dot("Applies").Call()
	take := func(outcome jen.Code) jen.Code { return jen.Id("o").Op("=").Add(outcome) }
	result := impl("First").Call(jen.Id("o"))
	if p.Algorithm != ir.FirstApplicable {
		start, undecided = jen.Add(newCombiner(p)).Line().Id("done").Op(":=").False(), jen.Op("!").Id("done")
		take = func(outcome jen.Code) jen.Code { return jen.Id("done").Op("=").Id("combined").Dot("Add").Call(outcome) }
		result = jen.Id("combined").Dot("Outcome").Call()
	}
	candidates := jen.Id("candidates")
	jump := s.switchOnChild(p, p.Children, jen.Qual("math/bits", "TrailingZeros32").Call(candidates), take)
	return []jen.Code{
		start,
		jen.For(
			jen.Add(candidates).Op(":=").Id(s.declareJumpTable(p, m, key)).Dot("Pick").Call(callMethod(m.method)),
			jen.Add(candidates).Op("!=").Lit(0).Op("&&").Add(undecided),
			jen.Add(candidates).Op("&=").Add(candidates).Op("-").Lit(1),
		).Block(jump),
		leave(result),
	}
}

// declareJumpTable declares the table, and returns its name. The children must have been emitted,
// since that gives their literals bits in the mask.
func (s *scope) declareJumpTable(p *ir.Policy, m *mask, key attributeRead) string {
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
	name := s.globals.unique("jumpTable" + s.name)
	s.data = append(s.data, comment(name+" maps each literal to the children that may apply, as a bit set.").Var().Id(name).Op("=").Add(impl("Picker")).Add(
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
