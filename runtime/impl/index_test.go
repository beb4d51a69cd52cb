package impl

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func indexOf(t *testing.T, children int, describe func(b *IndexBuilder, child int)) *Index {
	t.Helper()
	env, err := NewEnv(Needs{})
	require.NoError(t, err)
	return BuildIndex(env, func(b *IndexBuilder) {
		for child := range children {
			b.Child(child, 0, child)
			describe(b, child)
		}
	})
}

// candidatesOf walks an index. A nil bag is an attribute that is not at hand.
func candidatesOf(x *Index, bags ...[]xacml.Value) (rows []int) {
	var c Context
	c.Begin(context.Background(), new(Env), nil)
	probe := func(attribute, i int) Probe {
		if bags[attribute] == nil {
			return Unsettled()
		}
		return ValueProbe(&c, xacml.BagOf(bags[attribute]...), i, Identity)
	}
	for cursor := new(Cursor); cursor.Next(&c, x, probe); {
		rows = append(rows, cursor.Row)
	}
	return rows
}

func text(format string, args ...any) xacml.Value {
	return xacml.StringValue(fmt.Sprintf(format, args...))
}

func one(value xacml.Value) []xacml.Value { return []xacml.Value{value} }

func TestIndexLeavesFewCandidates(t *testing.T) {
	const children = 8000
	t.Run("three attributes, none selective alone", func(t *testing.T) {
		x := indexOf(t, children, func(b *IndexBuilder, i int) {
			for attribute, value := range []int{i % 20, i / 20 % 20, i / 400} {
				b.Guard(Slot{Attribute: attribute}).Equal(text("%d", value))
			}
		})
		require.Equal(t, []int{3*400 + 2*20 + 1}, candidatesOf(x, one(text("1")), one(text("2")), one(text("3"))))
		require.Len(t, candidatesOf(x, []xacml.Value{text("1"), text("2")}, one(text("2")), one(text("3"))), 2)
		require.Empty(t, candidatesOf(x, one(text("1")), []xacml.Value{}, one(text("3"))))
	})
	t.Run("ranges", func(t *testing.T) {
		x := indexOf(t, children, func(b *IndexBuilder, i int) {
			b.Guard(Slot{}).Between(xacml.IntegerValue(int64(10*i)), xacml.IntegerValue(int64(10*i+9)))
		})
		require.Equal(t, []int{123}, candidatesOf(x, one(xacml.IntegerValue(1239))))
		require.Empty(t, candidatesOf(x, one(xacml.IntegerValue(math.MinInt64))))
	})
	t.Run("prefixes", func(t *testing.T) {
		x := indexOf(t, children, func(b *IndexBuilder, i int) { b.Guard(Slot{}).Prefix(text("/%d", i)) })
		require.Equal(t, []int{1, 12, 123}, candidatesOf(x, one(text("/123/a"))))
	})
}

func TestIndexOfNestedRangesStaysLinear(t *testing.T) {
	const children = 5000
	x := indexOf(t, children, func(b *IndexBuilder, i int) { b.Guard(Slot{}).AtLeast(xacml.IntegerValue(int64(i))) })
	require.Less(t, len(x.postings), 4*rangeCopies*children)
}

func TestIndexNeverLeavesOutAChildThatMayApply(t *testing.T) {
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		spread := 2 + r.IntN(40)
		valueOf := func(attribute int) xacml.Value {
			if attribute%2 == 0 {
				return xacml.IntegerValue([]int64{int64(r.IntN(spread)), int64(r.IntN(spread)), math.MaxInt64, math.MinInt64}[r.IntN(2+2*r.IntN(2))])
			}
			return xacml.StringValue(fmt.Sprintf("%b", r.IntN(spread))[r.IntN(2):])
		}
		slotOf := func() Slot { return Slot{Attribute: r.IntN(4), Required: r.IntN(8) == 0, Single: r.IntN(8) == 0} }
		atHand := func(s Slot, bags [][]xacml.Value) bool {
			return bags[s.Attribute] != nil && s.decidableWith(len(bags[s.Attribute]))
		}
		var ruledOut []func([][]xacml.Value) bool
		x := indexOf(t, 1+r.IntN(200), func(b *IndexBuilder, _ int) {
			var needs []Slot
			for r.IntN(5) == 0 {
				needs = append(needs, slotOf())
				b.Needs(needs[len(needs)-1])
			}
			var fails []func([][]xacml.Value) bool
			for range r.IntN(4) {
				slot := slotOf()
				passes := randomGuard(r, b.Guard(slot), func() xacml.Value { return valueOf(slot.Attribute) })
				fails = append(fails, func(bags [][]xacml.Value) bool { return atHand(slot, bags) && !passes(bags[slot.Attribute]) })
			}
			ruledOut = append(ruledOut, func(bags [][]xacml.Value) bool {
				return !slices.ContainsFunc(needs, func(s Slot) bool { return !atHand(s, bags) }) &&
					slices.ContainsFunc(fails, func(f func([][]xacml.Value) bool) bool { return f(bags) })
			})
		})
		for range 30 {
			bags := make([][]xacml.Value, 4)
			for attribute := range bags {
				if r.IntN(10) > 0 {
					bags[attribute] = []xacml.Value{}
					for range []int{1, 1, 1, 1, 0, 2, 3, 40}[r.IntN(8)] {
						bags[attribute] = append(bags[attribute], valueOf(attribute))
					}
				}
			}
			got := candidatesOf(x, bags...)
			require.True(t, slices.IsSorted(got) && len(slices.Compact(slices.Clone(got))) == len(got), "seed %d: %v", seed, got)
			for child, out := range ruledOut {
				if _, found := slices.BinarySearch(got, child); !found && !out(bags) {
					t.Fatalf("seed %d: child %d was left out for %v", seed, child, bags)
				}
			}
		}
	}
}

// randomGuard adds tests to a guard, and returns what they mean.
func randomGuard(r *rand.Rand, b *IndexBuilder, value func() xacml.Value) func([]xacml.Value) bool {
	var tests []func([]xacml.Value) bool
	some := func(test func(xacml.Value) bool) func([]xacml.Value) bool {
		return func(bag []xacml.Value) bool { return slices.ContainsFunc(bag, test) }
	}
	for range 1 + r.IntN(3) {
		low, high := value(), value()
		atLeast := some(func(v xacml.Value) bool { return v.Integer() >= low.Integer() })
		atMost := some(func(v xacml.Value) bool { return v.Integer() <= high.Integer() })
		switch form := r.IntN(6); {
		case form < 3:
			b.Equal(low)
			tests = append(tests, some(func(v xacml.Value) bool { return v == low }))
		case low.Kind() == xacml.KindString:
			b.Prefix(low)
			tests = append(tests, some(func(v xacml.Value) bool { return strings.HasPrefix(v.Text(), low.Text()) }))
		case form == 3:
			b.AtLeast(low)
			tests = append(tests, atLeast)
		case form == 4:
			b.AtMost(high)
			tests = append(tests, atMost)
		default:
			b.Between(low, high)
			tests = append(tests, func(bag []xacml.Value) bool { return atLeast(bag) && atMost(bag) })
		}
	}
	return func(bag []xacml.Value) bool {
		return slices.ContainsFunc(tests, func(test func([]xacml.Value) bool) bool { return test(bag) })
	}
}
