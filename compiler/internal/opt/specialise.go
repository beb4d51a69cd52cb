package opt

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// specialise replaces general functions with constant arguments by cheaper forms.
func specialise(root *ir.Policy) *ir.Policy {
	s := specialiser{digests: ir.Digests{}, effects: ir.EffectsOf{}, bound: map[binding]function.Eval{}}
	return (&rewriter{after: s.expr, target: s.target}).run(root)
}

type specialiser struct {
	digests ir.Digests
	effects ir.EffectsOf
	bound   map[binding]function.Eval
}

type binding struct {
	function *function.Function
	constant xacml.Value
	args     int
}

// bind compiles the constant argument of f, once for all equal calls. It returns nil if there is none.
func (s *specialiser) bind(f *function.Function, args ...ir.Expr) function.Eval {
	if f.Prepare == nil {
		return nil
	}
	literal, ok := args[f.Prepare.Arg].(*ir.Literal)
	if !ok {
		return nil
	}
	key := binding{f, literal.Value, len(args)}
	bound, known := s.bound[key]
	if !known {
		// A constant that folding made may be bad. The call then stays general, and fails when it runs.
		if eval, err := f.Prepare.Bind(literal.Value, len(args)); err == nil {
			bound = eval
		}
		s.bound[key] = bound
	}
	return bound
}

func (s *specialiser) expr(e, _ ir.Expr) ir.Expr {
	call, ok := e.(*ir.Apply)
	if !ok {
		return e
	}
	if len(call.Args) == 2 {
		if f, literal := simplerThanPattern(call.Called(), call.Args[0]); f != nil {
			call.Args[0] = literal
			if call.Inner != nil {
				call.Inner = f
			} else {
				call.Func = f
			}
		}
		if in := membership(call); in != nil {
			return in
		}
	}
	if call.Func.Form == function.Or {
		return s.mergeAlternatives(call)
	}
	call.Bound = s.bind(call.Called(), call.Args...)
	return call
}

// simplerThanPattern returns the text test, and its first argument, that means the same as a
// regexp-match of a constant pattern.
func simplerThanPattern(f *function.Function, pattern ir.Expr) (*function.Function, *ir.Literal) {
	literal, ok := pattern.(*ir.Literal)
	if !ok || f.Host != nil || !strings.Contains(f.Name, "regexp") {
		return nil, nil
	}
	subject := f.Params[1]
	if kind := subject.Kind(); kind != xacml.KindString && kind != xacml.KindAnyURI {
		return nil, nil
	}
	shape, text := function.SimpleRegexp(literal.Value.Text())
	value := xacml.StringValue(text)
	var test string
	switch shape {
	case function.NotSimple:
		return nil, nil
	case function.Equals:
		if subject.Kind() == xacml.KindAnyURI {
			value = xacml.AnyURIValue(text)
		}
		return function.Equality(subject.DataType), &ir.Literal{At: literal.At, Value: value}
	case function.Always, function.HasPrefix:
		test = "-starts-with"
	case function.HasSuffix:
		test = "-ends-with"
	case function.Contains:
		test = "-contains"
	}
	simpler, _ := function.Lookup("urn:oasis:names:tc:xacml:3.0:function:" + ir.TypeName(subject.DataType) + test)
	return simpler, &ir.Literal{At: literal.At, Value: value}
}

// hasSets reports whether a data type's equality is Go's ==, which an ir.In needs.
func hasSets(dataType string) bool {
	return dataType == xacml.TypeString || dataType == xacml.TypeAnyURI || dataType == xacml.TypeInteger
}

// membership returns the set test that means the same as a call of two arguments, or nil.
func membership(call *ir.Apply) *ir.In {
	switch f := call.Func; {
	case isStandard(f, "-is-in"), isStandard(f, "-at-least-one-member-of"):
	case (f.Form == function.AnyOf || f.Form == function.AnyOfAny) && call.Inner.Relation == function.Equal:
	default:
		return nil
	}
	return against(call)
}

// against returns the test of a call's one argument against the other, if that is constant.
func against(call *ir.Apply) *ir.In {
	value, constant := call.Args[0], call.Args[1]
	if ir.IsConstant(value) {
		value, constant = constant, value
	}
	values, ok := ir.ConstantValues(constant)
	dataType := constant.Type().DataType
	if !ok || !hasSets(dataType) {
		return nil
	}
	return &ir.In{At: call.At, Value: value, Set: &ir.Set{At: ir.At{Pos: constant.Position()}, DataType: dataType, Values: values}}
}

// mergeAlternatives joins neighbouring arguments of an or that test one expression against constants.
func (s *specialiser) mergeAlternatives(or *ir.Apply) ir.Expr {
	or.Args = mergeRuns(or.Args,
		func(arg ir.Expr) (key ir.Digest, ok bool) {
			in := asMembership(arg)
			if in == nil || s.effects.Expr(in.Value).Has(function.CallsHost) {
				return key, false
			}
			return s.digests.Of(in.Value), true
		},
		func(run []ir.Expr) ir.Expr {
			first := asMembership(run[0])
			set := &ir.Set{At: first.Set.At, DataType: first.Set.DataType}
			for _, arg := range run {
				set.Values = append(set.Values, asMembership(arg).Set.Values...)
			}
			return &ir.In{At: first.At, Value: first.Value, Set: set}
		})
	if len(or.Args) == 1 {
		return or.Args[0]
	}
	return or
}

func asMembership(e ir.Expr) *ir.In {
	switch e := e.(type) {
	case *ir.In:
		return e
	case *ir.Apply:
		if e.Func.Relation == function.Equal {
			return against(e)
		}
	}
	return nil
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
			if slices.ContainsFunc(allOf, func(match *ir.Match) bool { return match.Func.Prepare != nil }) {
				anyOf[j] = s.allOf(allOf)
			}
		}
		target.AnyOfs[i] = mergeRuns(anyOf, soleEquality, mergeEqualities)
	}
	return target
}

func (s *specialiser) allOf(from ir.AllOf) ir.AllOf {
	allOf := make(ir.AllOf, len(from))
	for i := range allOf {
		match := *from[i]
		if f, literal := simplerThanPattern(match.Func, match.Value); f != nil {
			match.Func, match.Value = f, literal
		}
		match.Bound = s.bind(match.Func, match.Value, match.Source)
		allOf[i] = &match
	}
	return allOf
}

// soleEquality returns the attribute that an AllOf tests, if all it does is compare that to constants.
func soleEquality(allOf ir.AllOf) (ir.Slot, bool) {
	if len(allOf) != 1 || allOf[0].Func.Relation != function.Equal {
		return ir.Slot{}, false
	}
	slot, ok := slotOf(allOf[0].Source)
	return slot, ok && hasSets(slot.Name.DataType)
}

func mergeEqualities(run []ir.AllOf) ir.AllOf {
	merged := *run[0][0]
	set := &ir.Set{At: ir.At{Pos: merged.Value.Position()}, DataType: merged.Value.Type().DataType}
	for _, allOf := range run {
		values, _ := ir.ConstantValues(allOf[0].Value)
		set.Values = append(set.Values, values...)
	}
	merged.Value = set
	return ir.AllOf{&merged}
}
