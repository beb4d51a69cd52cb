package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	// maxLiterals is the number of bits in a mask beside impl.Scanned.
	maxLiterals = 63
	// maxMasks bounds the state that every decision must clear before it starts.
	maxMasks = 48
	// worthMasking is the number of matches on an attribute from which one scan serves them better.
	worthMasking = 3
)

// mask has a bit for each literal that targets compare an attribute with. A decision scans the
// attribute's values once, and each match is then a test of bits.
type mask struct {
	source   *ir.Designator
	method   string
	literals []xacml.Value
	bits     map[xacml.Value]string
}

// reading is an attribute as a designator reads it.
type reading struct {
	name          xacml.AttributeName
	mustBePresent bool
}

// maskable returns the attribute of a match that compares it with constants by ==.
func maskable(m *ir.Match) (reading, bool) {
	source, ok := m.Source.(*ir.Designator)
	if !ok || m.Func.Op != ir.OpEqual || !isComparable(source.Name.DataType) {
		return reading{}, false
	}
	return reading{source.Name, source.MustBePresent}, true
}

// comparison is what targets compare one attribute with.
type comparison struct {
	matches int
	// literals stops growing once it has too many for a mask.
	literals map[xacml.Value]bool
}

func (c *comparison) add(m *ir.Match) {
	c.matches++
	values, _ := analysis.ConstantValues(m.Value)
	for i := 0; i < len(values) && len(c.literals) <= maxLiterals; i++ {
		c.literals[values[i]] = true
	}
}

// maskTest returns a match as a test of bits, if it can be one.
func (s *scope) maskTest(m *ir.Match) (code, bool) {
	key, ok := maskable(m)
	if !ok || s.attributes.comparisons[key].matches < worthMasking {
		return code{}, false
	}
	// Every row must have its bits, but ordinary code can take them while they last.
	varies := s.shape.varies(m.Value)
	if varies && len(s.attributes.comparisons[key].literals) > maxLiterals {
		return code{}, false
	}
	found, values := s.mask(key, m.Source.(*ir.Designator)), constantValues(m.Value)
	if found == nil || len(found.literals)+found.lacks(values) > maxLiterals {
		return code{}, false
	}
	field := s.attributes.named[key.name].field
	var bits *jen.Statement
	if varies {
		bits = s.static(m.Value, datum{unexported(found.method, ""), "", jen.Uint64(), func(l leaf) jen.Code {
			return s.bits(found, field, constantValues(l.(ir.Expr)))
		}})
	} else if bits = s.bits(found, field, values); len(values) > 1 {
		bits = jen.Parens(bits)
	}
	return code{jen.Id("d").Dot(found.method).Call(jen.Id("in")).Op("&").Add(bits).Op("!=").Lit(0), comparisonPrecedence}, true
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
		bits.Add(wrapped(2*i, jen.Id(m.bits[value])))
	}
	return bits
}

func (m *mask) lacks(values []xacml.Value) (count int) {
	for _, value := range values {
		if m.bits[value] == "" {
			count++
		}
	}
	return count
}

func (g *generator) mask(key reading, source *ir.Designator) *mask {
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
	s := g.within(field, nil)
	return []jen.Code{
		comment("The literals that targets compare Input." + field + " with.").Const().Defs(constants...),
		comment(m.method+" returns a bit for each of those literals that is among the attribute's values.").
			Add(receiver()).Id(m.method).Params(s.parameters()...).Uint64().Block(
			jen.If(jen.Id("d").Dot(memo).Op("!=").Lit(0)).Block(jen.Return(jen.Id("d").Dot(memo))),
			jen.Return(s.invoke(scan)),
		),
		receiver().Id(scan).Params(s.parameters()...).Uint64().Block(
			jen.If(jen.List(jen.Id("v"), jen.Id("ok")).Op(":=").Add(a.given()).Dot("Single").Call(), jen.Id("ok")).Block(
				jen.Id("d").Dot(memo).Op("=").Add(impl("Scanned")).Op("|").Id(bit).Call(jen.Id("v")),
				jen.Return(jen.Id("d").Dot(memo)),
			),
			jen.Id("c").Op(":=").Op("&").Id("d").Dot("context"),
			jen.Return(impl("Scan").Call(s.c(), jen.Op("&").Id("d").Dot(memo), s.designator(m.source), jen.Id(bit))),
		),
		jen.Func().Id(bit).Params(jen.Id("v").Add(g.valueType(a.Name.DataType))).Uint64().Block(
			jen.Switch(jen.Id("v")).Block(cases...),
			jen.Return(jen.Lit(0)),
		),
	}
}
