package impl_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// newEnv returns the environment of a policy that uses the given store functions.
func newEnv(tb testing.TB, functions []string, options ...xacml.Option) *impl.Env {
	tb.Helper()
	var needs impl.Needs
	for _, name := range functions {
		needs.Uses = append(needs.Uses, impl.AmbraPrefix+name)
	}
	env, err := impl.NewEnv(needs, options...)
	require.NoError(tb, err)
	return env
}

func beginOn(tb testing.TB, env *impl.Env) *impl.Context {
	c := new(impl.Context)
	c.Begin(tb.Context(), env, nil)
	return c
}

func functionContext(tb testing.TB, options ...xacml.Option) *impl.Context {
	return beginOn(tb, newEnv(tb, nil, options...))
}

func TestPredicatesDoNotAllocate(t *testing.T) {
	now := time.Date(2026, time.July, 1, 12, 0, 0, 0, time.UTC)
	mail, _ := xacml.ParseRFC822Name("a@B.org")
	name, _ := xacml.ParseX500Name("CN=A, C=US")
	for _, location := range []*time.Location{time.UTC, time.FixedZone("", 3600)} {
		env := newEnv(t, nil, xacml.WithLocation(location))
		assert.Zero(t, testing.AllocsPerRun(10, func() {
			var c impl.Context
			c.Begin(context.Background(), env, nil)
			roles, days := xacml.BagOf("a", "b", "c"), xacml.BagOf(xacml.DateOf(now), xacml.Date{})
			all := impl.IsIn("c", roles) && impl.Subset(&c, roles, roles) && impl.SetEquals(&c, days, days) &&
				impl.AtLeastOneMemberOf(&c, xacml.One(mail), xacml.One(mail)) && impl.EqualIsIn(&c, xacml.Date{}, days) &&
				impl.OneAndOnly(&c, xacml.One(impl.BagSize(roles))) == 3 && impl.IntegerAdd(&c, 1, 2, 3) == 6 &&
				impl.Before(&c, xacml.DateTime{}, impl.DateTimeAddMonths(&c, xacml.DateTimeOf(now), xacml.YearMonthDurationOf(1))) &&
				impl.After(&c, xacml.TimeOf(now), xacml.Time{}) && impl.TimeInRange(&c, xacml.Time{}, xacml.Time{}, xacml.Time{}) &&
				impl.EqualIgnoreCase("ÉΣ", "éς") && impl.StartsWith("a", impl.Substring(&c, "ñab", 1, -1)) &&
				impl.RFC822NameMatch(".ORG", mail) && impl.X500NameMatch(name, name) &&
				impl.Key(&c, name.Value()) != impl.Key(&c, mail.Value())
			if impl.OneAndOnly(&c, roles); !all || !c.Failed() {
				t.Error("a predicate is wrong")
			}
		}))
	}
}

// Large bags take another path than small ones, so both are held to the definitions.
func TestSetFunctionsAtEverySize(t *testing.T) {
	c, random := functionContext(t), rand.New(rand.NewPCG(1, 2))
	checkSetFunctions(t, c, random, strconv.Itoa, impl.Same)
	checkSetFunctions(t, c, random, func(n int) xacml.DateTime {
		return xacml.DateTimeOf(time.Unix(int64(n), 0).In(time.FixedZone("", 3600*random.IntN(3))))
	}, func(a, b xacml.DateTime) bool { return impl.Simultaneous(c, a, b) })
}

func checkSetFunctions[T comparable](t *testing.T, c *impl.Context, random *rand.Rand, value func(int) T, equal func(a, b T) bool) {
	t.Helper()
	draw := func() []T {
		values, spread, from := make([]T, random.IntN(200)), 1+random.IntN(60), 60*random.IntN(2)
		for i := range values {
			values[i] = value(from + random.IntN(spread))
		}
		return values
	}
	in := func(values []T, v T) bool { return slices.ContainsFunc(values, func(w T) bool { return equal(v, w) }) }
	for range 100 {
		a, b := draw(), draw()
		var union, common []T
		subset := true
		for i, v := range slices.Concat(a, b) {
			subset = subset && in(b, v)
			if !in(union, v) {
				if union = append(union, v); i < len(a) && in(b, v) {
					common = append(common, v)
				}
			}
		}
		x, y := xacml.BagOf(a...), xacml.BagOf(b...)
		require.Equal(t, union, impl.Union(c, x, y).Slice())
		require.Equal(t, union, impl.Union(c, xacml.Bag[T]{}, xacml.Bag[T]{}, x, y, x).Slice())
		require.Equal(t, common, impl.Intersection(c, x, y).Slice())
		require.Equal(t, subset, impl.Subset(c, x, y))
		require.Equal(t, common != nil, impl.AtLeastOneMemberOf(c, x, y))
	}
}

func TestDoublingSixtyTimes(t *testing.T) {
	c, text, bag := functionContext(t), "ab", xacml.BagOf("a", "b")
	for range 60 {
		text, bag = impl.Concatenate(c, text, text), impl.Union(c, bag, bag)
	}
	assert.Equal(t, 2, bag.Len())
	assert.Contains(t, c.TakeFailure().Message(), "more than 16 MiB")

	assert.Len(t, impl.Concatenate(c, "", "", strings.Repeat("a", 16<<20)), 16<<20)
	assert.False(t, c.Failed())
}

func TestMapBoundsItsText(t *testing.T) {
	c, long, calls := functionContext(t), strings.Repeat("a", 1<<20), 0
	impl.Map(c, xacml.BagOf(make([]string, 10_000)...), func(string) string {
		calls++
		return long
	})
	assert.Equal(t, 129, calls)
	assert.Contains(t, c.TakeFailure().Message(), "more than 128 MiB")
}

func TestRequestCannotChooseAnEndlessMatch(t *testing.T) {
	c, long := functionContext(t), strings.Repeat("a", 1<<20)
	assert.True(t, impl.RegexpMatch(c, "^a{1,500}", long))
	assert.False(t, impl.RegexpMatch(c, "a{1,5000}b", long))
	assert.Contains(t, c.TakeFailure().Message(), "too large for a text of 1048576 bytes")
}

func TestCurrentDateOnTheDayTheClocksChange(t *testing.T) {
	location, err := time.LoadLocation("America/New_York")
	require.NoError(t, err)
	now := func() time.Time { return time.Date(2026, time.March, 9, 2, 0, 0, 0, time.UTC) }
	c := functionContext(t, xacml.WithLocation(location), xacml.WithClock(now))
	for kind, text := range map[xacml.Kind]string{
		xacml.KindDate: "2026-03-08", xacml.KindTime: "22:00:00", xacml.KindDateTime: "2026-03-08T22:00:00",
	} {
		written, err := xacml.ParseValue(kind.DataType(), text)
		require.NoError(t, err)
		current := impl.Current(c, kind)
		assert.True(t, impl.Equal(c, written, current), "%s and %s", written, current)
		assert.True(t, impl.Zoneless(written))
		assert.False(t, impl.Zoneless(current))
	}
}

func BenchmarkSetEquals(b *testing.B) {
	for _, size := range []int{3, 30, 1000, 100_000} {
		values := make([]string, size)
		for i := range values {
			values[i] = fmt.Sprint("role", i)
		}
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			c, bag := functionContext(b), xacml.BagOf(values...)
			for b.Loop() {
				impl.SetEquals(c, bag, bag)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size), "ns/value")
		})
	}
}
