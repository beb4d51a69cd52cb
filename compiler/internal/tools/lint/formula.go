package lint

// A formula says when a target or condition is true, as an and of atoms and of disjunctions:
//
//	action == "read" && (role == "clerk" || role == "admin" && age >= 18)
//
// The prover shows that one formula implies another by finding, for each atom of the second, one of
// the first that implies it. It is sound, but not complete.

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

// formula is true when all of its atoms are, and all the atoms of some alternative of each disjunction.
type formula struct {
	atoms        []atom
	disjunctions [][][]atom
	size         int
}

func (f *formula) add(alternatives [][]atom) {
	for _, alternative := range alternatives {
		f.size += len(alternative)
	}
	if len(alternatives) == 1 {
		f.atoms = append(f.atoms, alternatives[0]...)
	} else {
		f.disjunctions = append(f.disjunctions, alternatives)
	}
}

// prover decides implications until its budget runs out, and from then on denies them.
type prover struct{ budget int }

func (p *prover) implies(f, other *formula) bool {
	if p.budget--; !p.entails(f.atoms, nil, other.atoms) && !p.eachByCases(f, other.atoms) {
		return false
	}
	for _, disjunction := range other.disjunctions {
		if !p.entailsOneOf(f.atoms, nil, disjunction) && !p.byCases(f, disjunction) {
			return false
		}
	}
	return true
}

func (p *prover) eachByCases(f *formula, wanted []atom) bool {
	for i := range wanted {
		if one := wanted[i : i+1]; !p.entails(f.atoms, nil, one) && !p.byCases(f, [][]atom{one}) {
			return false
		}
	}
	return true
}

// byCases reports whether f has a disjunction of which every alternative entails one of the wanted.
func (p *prover) byCases(f *formula, wanted [][]atom) bool {
	return slices.ContainsFunc(f.disjunctions, func(disjunction [][]atom) bool {
		return !slices.ContainsFunc(disjunction, func(alternative []atom) bool { return !p.entailsOneOf(f.atoms, alternative, wanted) })
	})
}

func (p *prover) entailsOneOf(known, assumed []atom, wanted [][]atom) bool {
	return p.budget > 0 && slices.ContainsFunc(wanted, func(alternative []atom) bool { return p.entails(known, assumed, alternative) })
}

func (p *prover) entails(known, assumed, wanted []atom) bool {
	for _, goal := range wanted {
		entails := func(a atom) bool { return a.implies(goal) }
		if p.budget -= 1 + len(known) + len(assumed); p.budget <= 0 || !slices.ContainsFunc(known, entails) && !slices.ContainsFunc(assumed, entails) {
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

func (t *translator) newAtom(source ir.Expr, test string, value xacml.Value) atom {
	var a atom
	if designator, ok := source.(*ir.Designator); ok {
		a.source, a.required = number(t.sources, sourceKey{name: designator.Name}), designator.MustBePresent
	} else {
		a.source = number(t.sources, sourceKey{digest: t.digests.Of(source)})
	}
	a.id = number(t.atoms, atomKey{a.source, test, value})
	return a
}

// comparison returns the atom for op(value, v), for some value v of source.
func (t *translator) comparison(op ir.Op, value xacml.Value, source ir.Expr) atom {
	a := t.newAtom(source, strconv.Itoa(int(op)), value)
	isText := value.Kind() == xacml.KindString || value.Kind() == xacml.KindAnyURI
	switch n := value.Integer(); {
	case isText && op == ir.OpEqual:
		a.kind, a.text = equalText, value.Text()
	case op == ir.OpStartsWith:
		a.kind, a.text = hasPrefix, value.Text()
	case value.Kind() != xacml.KindInteger:
	case op == ir.OpEqual:
		a.kind, a.low, a.high = equalInteger, n, n
	case op == ir.OpLess && n < math.MaxInt64:
		a.kind, a.low, a.high = inRange, n+1, math.MaxInt64
	case op == ir.OpLessOrEqual:
		a.kind, a.low, a.high = inRange, n, math.MaxInt64
	case op == ir.OpGreater && n > math.MinInt64:
		a.kind, a.low, a.high = inRange, math.MinInt64, n-1
	case op == ir.OpGreaterOrEqual:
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
		return t.comparison(match.Func.Op, value, match.Source)
	}
	return t.newAtom(match.Source, match.Func.ID, value)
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
	asOneAtom := [][]atom{{t.newAtom(e, "", xacml.Value{})}}
	c, ok := analysis.ComparisonOf(e, analysis.Definition)
	values, _ := analysis.ConstantValues(c.Constant)
	if !ok || len(values) == 0 {
		return asOneAtom
	}
	// A long list that many rules name would otherwise cost its length for each of them.
	const longBag, maxExpansions = 64, 16
	if len(values) > longBag {
		if t.expanded[c.Constant]++; t.expanded[c.Constant] > maxExpansions {
			return asOneAtom
		}
	}
	alternatives := make([][]atom, len(values))
	for i, value := range values {
		alternatives[i] = []atom{t.comparison(c.Op, value, c.Subject)}
	}
	return alternatives
}
