package opt

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The specialise pass is strength reduction for calls with a constant argument. Other patterns, and
// queries, are compiled once, into plan.Plan.Prepared.
//
//	regexp-match("^ops-", role)                starts-with("ops-", role)
//	or(equal(role, "a"), equal(role, "b"))     role in {"a", "b"}

// specialise replaces general functions with constant arguments by cheaper forms.
func specialise(to *plan.Plan) {
	to.Prepared = function.Prepared{}
	s := specialiser{digests: encode.Digests{}, effects: analysis.EffectsOf{}, prepared: to.Prepared}
	to.Root = (&rewriter{after: s.expr, target: s.target}).run(to.Root)
}

type specialiser struct {
	digests  encode.Digests
	effects  analysis.EffectsOf
	prepared function.Prepared
}

func (s *specialiser) expr(e, _ ir.Expr) ir.Expr {
	call, ok := e.(*ir.Apply)
	if !ok {
		return e
	}
	if len(call.Args) == 2 {
		if f, literal := reduceRegexp(call.Called(), call.Args[0]); f != nil {
			call.Args[0] = literal
			if call.Inner != nil {
				call.Inner = f
			} else {
				call.Func = f
			}
		}
		// A lone equality is as fast as a set of one.
		if in := membership(call); in != nil && call.Func.Op != ir.OpEqual {
			return in
		}
	}
	if call.Func.Op == ir.OpOr {
		return s.mergeAlternatives(call)
	}
	s.prepared.Add(call.Called(), call.Args...)
	return call
}

// reduceRegexp returns the text test, and its first argument, that means the same as a
// regexp-match of a constant pattern.
func reduceRegexp(f *ir.Function, pattern ir.Expr) (*ir.Function, *ir.Literal) {
	literal, ok := pattern.(*ir.Literal)
	if !ok || f.Op != ir.OpRegexpMatch {
		return nil, nil
	}
	subject := f.Params[1]
	if kind := subject.Kind(); kind != xacml.KindString && kind != xacml.KindAnyURI {
		return nil, nil
	}
	op, text, ok := function.SimpleRegexp(literal.Value.Text())
	if !ok {
		return nil, nil
	}
	value := xacml.StringValue(text)
	if op == ir.OpEqual && subject.Kind() == xacml.KindAnyURI {
		value = xacml.AnyURIValue(text)
	}
	return function.For(op, subject.DataType), &ir.Literal{At: literal.At, Value: value}
}

// hasSets reports whether a data type's equality is Go's ==, which an ir.In needs.
func hasSets(dataType string) bool {
	return dataType == xacml.TypeString || dataType == xacml.TypeAnyURI || dataType == xacml.TypeInteger
}

// membership returns the set test that means the same as an expression, or nil.
func membership(e ir.Expr) *ir.In {
	c, ok := analysis.ComparisonOf(e, nil)
	if !ok || c.Op != ir.OpEqual || !hasSets(c.Constant.Type().DataType) {
		return nil
	}
	values, _ := analysis.ConstantValues(c.Constant)
	set := &ir.Set{At: ir.At{Pos: c.Constant.Position()}, DataType: c.Constant.Type().DataType, Values: values}
	return &ir.In{At: ir.At{Pos: e.Position()}, Value: c.Subject, Set: set}
}

// mergeAlternatives joins neighbouring arguments of an or that test one expression against constants.
func (s *specialiser) mergeAlternatives(or *ir.Apply) ir.Expr {
	or.Args = mergeRuns(or.Args,
		func(arg ir.Expr) (key encode.Digest, ok bool) {
			in := membership(arg)
			if in == nil || s.effects.Expr(in.Value).Has(ir.CallsHost) {
				return key, false
			}
			return s.digests.Of(in.Value), true
		},
		func(run []ir.Expr) ir.Expr {
			first := membership(run[0])
			set := &ir.Set{At: first.Set.At, DataType: first.Set.DataType}
			for _, arg := range run {
				set.Values = append(set.Values, membership(arg).Set.Values...)
			}
			return &ir.In{At: first.At, Value: first.Value, Set: set}
		})
	if len(or.Args) == 1 {
		return or.Args[0]
	}
	return or
}

// mergeRuns replaces each run of two or more neighbours that have the same key. Only neighbours
// merge, so that attributes are still read, and still fail, in the same order.
func mergeRuns[T any, K comparable](items []T, keyOf func(T) (K, bool), merge func([]T) T) []T {
	var merged []T
	for len(items) > 0 {
		length := 1
		if key, ok := keyOf(items[0]); ok {
			for ; length < len(items); length++ {
				if next, ok := keyOf(items[length]); !ok || next != key {
					break
				}
			}
		}
		if length == 1 {
			merged = append(merged, items[0])
		} else {
			merged = append(merged, merge(items[:length]))
		}
		items = items[length:]
	}
	return merged
}

func (s *specialiser) target(target ir.Target) ir.Target {
	target.AnyOfs = slices.Clone(target.AnyOfs)
	for i, from := range target.AnyOfs {
		anyOf := slices.Clone(from)
		for j, allOf := range anyOf {
			if slices.ContainsFunc(allOf, func(match *ir.Match) bool { return function.PreparationOf(match.Func) != nil }) {
				anyOf[j] = s.allOf(allOf)
			}
		}
		target.AnyOfs[i] = mergeRuns(anyOf, equalityOnly, mergeEqualities)
	}
	return target
}

func (s *specialiser) allOf(from ir.AllOf) ir.AllOf {
	allOf := make(ir.AllOf, len(from))
	for i := range allOf {
		match := *from[i]
		if f, literal := reduceRegexp(match.Func, match.Value); f != nil {
			match.Func, match.Value = f, literal
		}
		s.prepared.Add(match.Func, match.Value, match.Source)
		allOf[i] = &match
	}
	return allOf
}

// equalityOnly returns the attribute that an AllOf tests, if all it does is compare that to constants.
func equalityOnly(allOf ir.AllOf) (plan.Slot, bool) {
	if len(allOf) != 1 || allOf[0].Func.Op != ir.OpEqual {
		return plan.Slot{}, false
	}
	slot, ok := slotOf(allOf[0].Source)
	return slot, ok && hasSets(slot.Name.DataType)
}

func mergeEqualities(run []ir.AllOf) ir.AllOf {
	merged := *run[0][0]
	set := &ir.Set{At: ir.At{Pos: merged.Value.Position()}, DataType: merged.Value.Type().DataType}
	for _, allOf := range run {
		values, _ := analysis.ConstantValues(allOf[0].Value)
		set.Values = append(set.Values, values...)
	}
	merged.Value = set
	return ir.AllOf{&merged}
}
