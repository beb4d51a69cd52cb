package gen

import (
	"github.com/dave/jennifer/jen"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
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
	if !ok || m.Func.Relation != function.Equal || !isComparable(source.Name.DataType) {
		return reading{}, false
	}
	return reading{source.Name, source.MustBePresent}, true
}

// maskTest returns a match as a test of bits, if it can be one.
func (s *scope) maskTest(m *ir.Match) (code, bool) {
	bits, found, ok := s.maskBits(m)
	if !ok {
		return code{}, false
	}
	return code{jen.Id("d").Dot(found.method).Call(jen.Id("in")).Op("&").Add(bits).Op("!=").Lit(0), comparisonPrecedence}, true
}

// maskBits returns the bits of a match's constants, giving a bit to each that has none yet.
func (s *scope) maskBits(m *ir.Match) (*jen.Statement, *mask, bool) {
	key, ok := maskable(m)
	if !ok || s.shape.varies(m.Value) || s.attributes.comparisons[key] < worthMasking {
		return nil, nil, false
	}
	found := s.mask(key, m.Source.(*ir.Designator))
	values, _ := ir.ConstantValues(m.Value)
	values = distinct(values)
	if found == nil || len(found.literals)+found.lacks(values) > maxLiterals {
		return nil, nil, false
	}
	bits := jen.Null()
	for i, value := range values {
		if found.bits[value] == "" {
			field := s.attributes.named[key.name].field
			found.bits[value] = s.globals.unique(unexported(field, "attribute") + "Is" + nodeName(value.String()))
			found.literals = append(found.literals, value)
		}
		if i > 0 {
			bits.Op("|")
		}
		bits.Add(wrapped(2*i, jen.Id(found.bits[value])))
	}
	if len(values) > 1 {
		bits = jen.Parens(bits)
	}
	return bits, found, true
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
