package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// If targets often compare an attribute with literals, each literal gets a bit. A decision scans the
// attribute's values once to make a mask, and each match is then a test of bits:
//
//	const (
//		actionIDIsRead uint64 = 1 << iota
//		actionIDIsWrite
//	)
//
//	c.Target(d.actionIDBits(in)&(actionIDIsRead|actionIDIsWrite) != 0)

const (
	// maxLiterals is the number of bits in a mask beside impl.Scanned.
	maxLiterals = 63
	// maxMasks bounds the state that every decision must clear before it starts.
	maxMasks = 48
	// minMaskMatches is the number of matches on an attribute from which a mask is faster than testing each.
	minMaskMatches = 3
)

// mask has a bit for each literal that targets compare an attribute with.
type mask struct {
	source   *ir.Designator
	method   string
	literals []xacml.Value
	bits     map[xacml.Value]string
}

// attributeRead is an attribute as a designator reads it.
type attributeRead struct {
	name          xacml.AttributeName
	mustBePresent bool
}

// maskable returns the attribute of a match that compares it with constants by ==.
func maskable(m *ir.Match) (attributeRead, bool) {
	source, ok := m.Source.(*ir.Designator)
	if !ok || m.Func.Op != ir.OpEqual || !isComparable(source.Name.DataType) {
		return attributeRead{}, false
	}
	return attributeRead{source.Name, source.MustBePresent}, true
}

// matchStats counts the maskable matches on one attribute, and their distinct literals.
type matchStats struct {
	matches int
	// literals stops growing once it has too many for a mask.
	literals map[xacml.Value]bool
}

func (c *matchStats) add(m *ir.Match) {
	c.matches++
	values, _ := analysis.ConstantValues(m.Value)
	for i := 0; i < len(values) && len(c.literals) <= maxLiterals; i++ {
		c.literals[values[i]] = true
	}
}

// maskTest returns a match as a test of bits, if it can be one.
func (s *scope) maskTest(m *ir.Match) (code, bool) {
	key, ok := maskable(m)
	if !ok || s.attributes.stats[key].matches < minMaskMatches {
		return code{}, false
	}
	// Code that rows share needs a bit for the literal of every row. Other code uses the mask until it is full.
	varies := s.shape.varies(m.Value)
	if varies && len(s.attributes.stats[key].literals) > maxLiterals {
		return code{}, false
	}
	found, values := s.mask(key, m.Source.(*ir.Designator)), constantValues(m.Value)
	if found == nil || len(found.literals)+found.countMissing(values) > maxLiterals {
		return code{}, false
	}
	field := s.attributes.named[key.name].field
	var bits *jen.Statement
	if varies {
		bits = s.static(m.Value, representation{unexported(found.method, ""), "", jen.Uint64(), func(l leaf) jen.Code {
			return s.bits(found, field, constantValues(l.(ir.Expr)))
		}})
	} else if bits = s.bits(found, field, values); len(values) > 1 {
		bits = jen.Parens(bits)
	}
	return code{callMethod(found.method).Op("&").Add(bits).Op("!=").Lit(0), comparisonPrecedence}, true
}

func constantValues(e ir.Expr) []xacml.Value {
	values, _ := analysis.ConstantValues(e)
	return distinct(values)
}

// bits returns the bits of some literals, giving a bit to each that has none yet.
func (g *generator) bits(m *mask, field string, values []xacml.Value) *jen.Statement {
	bits := jen.Null()
	for i, value := range values {
		if m.bits[value] == "" {
			m.bits[value] = g.globals.unique(unexported(field, "attribute") + "Is" + nodeName(value.String()))
			m.literals = append(m.literals, value)
		}
		if i > 0 {
			bits.Op("|")
		}
		bits.Add(lineWrapped(2*i, jen.Id(m.bits[value])))
	}
	return bits
}

func (m *mask) countMissing(values []xacml.Value) (count int) {
	for _, value := range values {
		if m.bits[value] == "" {
			count++
		}
	}
	return count
}

func (g *generator) mask(key attributeRead, source *ir.Designator) *mask {
	all := g.attributes
	if all.masks[key] == nil && len(all.masksInOrder) < maxMasks {
		method := g.members.unique(all.named[key.name].method + "Bits")
		all.masks[key] = &mask{source: source, method: method, bits: map[xacml.Value]string{}}
		all.masksInOrder = append(all.masksInOrder, all.masks[key])
	}
	return all.masks[key]
}

// declareMask returns a mask's constants and methods.
func (g *generator) declareMask(m *mask) []jen.Code {
	if len(m.literals) == 0 {
		return nil
	}
	a := g.attributes.named[m.source.Name]
	field := a.field
	memo, scan, bit := g.members.unique(m.method+"Memo"), g.members.unique("scan"+field), g.globals.unique("bitOf"+field)
	g.fields = append(g.fields, jen.Id(memo).Uint64())

	var constants, cases []jen.Code
	for i, value := range m.literals {
		constant := jen.Id(m.bits[value])
		if i == 0 {
			constant.Uint64().Op("=").Lit(1).Op("<<").Iota()
		}
		constants = append(constants, constant)
		cases = append(cases, jen.Case(untyped(value)).Block(jen.Return(jen.Id(m.bits[value]))))
	}
	s, saved := g.newScope(field, nil), jen.Id("d").Dot(memo)
	return []jen.Code{
		comment("The literals that targets compare Input." + field + " with.").Const().Defs(constants...),
		comment(m.method + " returns a bit for each of those literals that is among the attribute's values.").
			Add(inputMethod(m.method, jen.Uint64(), jen.If(saved.Clone().Op("!=").Lit(0)).Block(jen.Return(saved)), jen.Return(s.invoke(scan)))),
		inputMethod(scan, jen.Uint64(),
			a.ifSingle(saved.Clone().Op("=").Add(impl("Scanned")).Op("|").Id(bit).Call(jen.Id("v")), jen.Return(saved)),
			jen.Id("c").Op(":=").Op("&").Id("d").Dot("context"),
			jen.Return(impl("Scan").Call(s.c(), jen.Op("&").Add(saved), s.designator(m.source), jen.Id(bit))),
		),
		jen.Func().Id(bit).Params(jen.Id("v").Add(g.valueType(a.Name.DataType))).Uint64().Block(
			jen.Switch(jen.Id("v")).Block(cases...),
			jen.Return(jen.Lit(0)),
		),
	}
}
