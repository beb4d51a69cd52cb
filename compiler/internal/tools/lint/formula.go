package lint

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// atom is a test that some value of a source passes. An attribute may have many values, so two
// atoms never exclude each other: all that is known is that one may imply another.
type atom struct {
	// id is the same for two atoms that are true together. Source is the same for those on one bag or value.
	id, source int
	// required is set if the source is an attribute that must be present.
	required bool
	kind     atomKind
	// text is that of an equality on a string or URI, or a prefix.
	text string
	// low and high are the bounds of an integer.
	low, high int64
}

type atomKind uint8

const (
	opaque atomKind = iota
	equalText
	equalInteger
	hasPrefix
	inRange
)

// exact reports whether only the same test implies this one.
func (a atom) exact() bool { return a.kind < hasPrefix }

// implies reports whether other is true whenever a is, and true or failing whenever a fails.
func (a atom) implies(other atom) bool {
	switch {
	case a.required && !other.required:
		return false
	case a.id == other.id:
		return true
	case a.source != other.source:
		return false
	case other.kind == hasPrefix:
		return (a.kind == equalText || a.kind == hasPrefix) && strings.HasPrefix(a.text, other.text)
	}
	return other.kind == inRange && (a.kind == equalInteger || a.kind == inRange) && other.low <= a.low && a.high <= other.high
}

// formula is true when all of its atoms are, and all the atoms of some alternative of each choice.
type formula struct {
	atoms   []atom
	choices [][][]atom
	size    int
}

func (f *formula) add(alternatives [][]atom) {
	for _, alternative := range alternatives {
		f.size += len(alternative)
	}
	if len(alternatives) == 1 {
		f.atoms = append(f.atoms, alternatives[0]...)
	} else {
		f.choices = append(f.choices, alternatives)
	}
}

// prover decides implications until its work runs out, and from then on denies them.
type prover struct{ work int }

func (p *prover) implies(f, other *formula) bool {
	if p.work--; !p.gives(f.atoms, nil, other.atoms) && !p.eachByChoice(f, other.atoms) {
		return false
	}
	for _, choice := range other.choices {
		if !p.givesOneOf(f.atoms, nil, choice) && !p.byChoice(f, choice) {
			return false
		}
	}
	return true
}

func (p *prover) eachByChoice(f *formula, wanted []atom) bool {
	for i := range wanted {
		if one := wanted[i : i+1]; !p.gives(f.atoms, nil, one) && !p.byChoice(f, [][]atom{one}) {
			return false
		}
	}
	return true
}

// byChoice reports whether f has a choice of which every alternative gives one of the wanted.
func (p *prover) byChoice(f *formula, wanted [][]atom) bool {
	return slices.ContainsFunc(f.choices, func(choice [][]atom) bool {
		return !slices.ContainsFunc(choice, func(alternative []atom) bool { return !p.givesOneOf(f.atoms, alternative, wanted) })
	})
}

func (p *prover) givesOneOf(known, assumed []atom, wanted [][]atom) bool {
	return p.work > 0 && slices.ContainsFunc(wanted, func(alternative []atom) bool { return p.gives(known, assumed, alternative) })
}

func (p *prover) gives(known, assumed, wanted []atom) bool {
	for _, goal := range wanted {
		gives := func(a atom) bool { return a.implies(goal) }
		if p.work -= 1 + len(known) + len(assumed); p.work <= 0 || !slices.ContainsFunc(known, gives) && !slices.ContainsFunc(assumed, gives) {
			return false
		}
	}
	return true
}

// translator turns targets and conditions into formulas.
type translator struct {
	digests encode.Digests
	effects analysis.EffectsOf
	sources map[sourceKey]int
	atoms   map[atomKey]int
	unique  int
	// expanded counts how often each long constant bag has been taken apart.
	expanded map[ir.Expr]int
}

// sourceKey is an attribute, or else the digest of an expression.
type sourceKey struct {
	name   xacml.AttributeName
	digest encode.Digest
}

type atomKey struct {
	source int
	// test is a function's identifier, or the number of a comparison.
	test  string
	value xacml.Value
}

func newTranslator() *translator {
	return &translator{
		digests: encode.Digests{}, effects: analysis.EffectsOf{},
		sources: map[sourceKey]int{}, atoms: map[atomKey]int{}, expanded: map[ir.Expr]int{},
	}
}

func number[K comparable](numbers map[K]int, key K) int {
	if numbers[key] == 0 {
		numbers[key] = len(numbers) + 1
	}
	return numbers[key]
}

// unrepeatable returns an atom that nothing else implies: the host may answer differently each time.
func (t *translator) unrepeatable() atom {
	t.unique--
	return atom{id: t.unique, source: t.unique}
}

func (t *translator) on(source ir.Expr, test string, value xacml.Value) atom {
	var a atom
	if designator, ok := source.(*ir.Designator); ok {
		a.source, a.required = number(t.sources, sourceKey{name: designator.Name}), designator.MustBePresent
	} else {
		a.source = number(t.sources, sourceKey{digest: t.digests.Of(source)})
	}
	a.id = number(t.atoms, atomKey{a.source, test, value})
	return a
}

// relation returns the atom for "value, relation, some value of source".
func (t *translator) relation(relation ir.Op, value xacml.Value, source ir.Expr) atom {
	a := t.on(source, strconv.Itoa(int(relation)), value)
	isText := value.Kind() == xacml.KindString || value.Kind() == xacml.KindAnyURI
	switch n := value.Integer(); {
	case isText && relation == ir.OpEqual:
		a.kind, a.text = equalText, value.Text()
	case relation == ir.OpStartsWith:
		a.kind, a.text = hasPrefix, value.Text()
	case value.Kind() != xacml.KindInteger:
	case relation == ir.OpEqual:
		a.kind, a.low, a.high = equalInteger, n, n
	case relation == ir.OpLess && n < math.MaxInt64:
		a.kind, a.low, a.high = inRange, n+1, math.MaxInt64
	case relation == ir.OpLessOrEqual:
		a.kind, a.low, a.high = inRange, n, math.MaxInt64
	case relation == ir.OpGreater && n > math.MinInt64:
		a.kind, a.low, a.high = inRange, math.MinInt64, n-1
	case relation == ir.OpGreaterOrEqual:
		a.kind, a.low, a.high = inRange, math.MinInt64, n
	}
	return a
}

func (t *translator) target(target ir.Target) (f formula) {
	for _, anyOf := range target.AnyOfs {
		alternatives := make([][]atom, len(anyOf))
		for i, allOf := range anyOf {
			for _, match := range allOf {
				alternatives[i] = append(alternatives[i], t.match(match))
			}
		}
		f.add(alternatives)
	}
	return f
}

func (t *translator) match(match *ir.Match) atom {
	value := match.Value.(*ir.Literal).Value
	switch {
	case match.Func.Purity == ir.CallsHost:
		return t.unrepeatable()
	case analysis.Compares(match.Func.Op):
		return t.relation(match.Func.Op, value, match.Source)
	}
	return t.on(match.Source, match.Func.ID, value)
}

// conjuncts returns the tests that a folded condition makes in turn, all of which must be true.
func conjuncts(condition ir.Expr) []ir.Expr {
	return analysis.Conjuncts(analysis.Definition(condition))
}

// conjunct returns the alternatives of a test. An or stays one atom: a later argument that is true
// does not make it true, since an earlier one may fail.
func (t *translator) conjunct(e ir.Expr) [][]atom {
	if t.effects.Expr(e).Has(ir.CallsHost) {
		return [][]atom{{t.unrepeatable()}}
	}
	whole := [][]atom{{t.on(e, "", xacml.Value{})}}
	c, ok := analysis.ComparisonOf(e, analysis.Definition)
	values, _ := analysis.ConstantValues(c.Constant)
	if !ok || len(values) == 0 {
		return whole
	}
	// A long list that many rules name would otherwise cost its length for each of them.
	const longBag, maxExpansions = 64, 16
	if len(values) > longBag {
		if t.expanded[c.Constant]++; t.expanded[c.Constant] > maxExpansions {
			return whole
		}
	}
	alternatives := make([][]atom, len(values))
	for i, value := range values {
		alternatives[i] = []atom{t.relation(c.Op, value, c.Subject)}
	}
	return alternatives
}
