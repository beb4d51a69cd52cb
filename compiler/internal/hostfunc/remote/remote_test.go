package remote

import (
	"context"
	"errors"
	"math"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// TestMain is the server when Start runs the test binary, with two descriptors in place of flags.
func TestMain(m *testing.M) {
	if len(os.Args) != 3 || strings.HasPrefix(os.Args[1], "-") {
		m.Run()
		return
	}
	function := func(id string, call func(args [][]xacml.Value) ([]xacml.Value, error)) xacml.Option {
		return xacml.WithFunction(xacml.Function{ID: id, Call: func(_ context.Context, args [][]xacml.Value) ([]xacml.Value, error) { return call(args) }})
	}
	var leaked xacml.Child
	Serve([]xacml.Option{
		function("echo", func(args [][]xacml.Value) ([]xacml.Value, error) { return args[0], nil }),
		function("fail", func([][]xacml.Value) ([]xacml.Value, error) { return nil, errors.New("") }),
		function("panic", func([][]xacml.Value) ([]xacml.Value, error) { panic(42) }),
		function("goexit", func([][]xacml.Value) ([]xacml.Value, error) { runtime.Goexit(); return nil, nil }),
		function("exit", func([][]xacml.Value) ([]xacml.Value, error) { os.Exit(3); return nil, nil }),
		function("hang", func([][]xacml.Value) ([]xacml.Value, error) { select {} }),
		function("late", func([][]xacml.Value) ([]xacml.Value, error) {
			return []xacml.Value{xacml.StringValue(leaked.Evaluate().String())}, nil
		}),
		xacml.WithAlgorithm(xacml.Algorithm{ID: "first", Combine: func(_ context.Context, _ []xacml.CombinerParameter, children []xacml.Child) (xacml.Decision, error) {
			leaked = children[0]
			return leaked.Evaluate(), nil
		}}),
		xacml.WithAlgorithm(xacml.Algorithm{ID: "parallel", Combine: func(_ context.Context, _ []xacml.CombinerParameter, children []xacml.Child) (xacml.Decision, error) {
			var (
				running sync.WaitGroup
				errs    = make([]error, len(children))
			)
			for i, child := range children {
				running.Go(func() {
					if child.Evaluate().String() != child.ID {
						errs[i] = errors.New("a child got the decision of another")
					}
				})
			}
			running.Wait()
			return xacml.Deny, errors.Join(errs...)
		}}),
	})
}

func start(t *testing.T) *Client {
	self, err := os.Executable()
	require.NoError(t, err)
	client, err := Start(t.Context(), self)
	require.NoError(t, err)
	t.Cleanup(client.Close)
	return client
}

func TestValuesCrossExactly(t *testing.T) {
	odd := time.Date(-44, time.March, 15, 23, 59, 59, 1, time.FixedZone("", 3208))
	values := []xacml.Value{
		xacml.StringValue(" \x00\xff\r\n"), xacml.AnyURIValue(" a b\n"), xacml.IntegerValue(math.MinInt64), xacml.BooleanValue(true),
		xacml.DoubleValue(math.Copysign(0, -1)), xacml.DoubleValue(math.Float64frombits(0xfff8_0000_0000_beef)), xacml.DoubleValue(math.Inf(-1)),
		xacml.TimeOf(odd).Value(), xacml.DateOf(odd).Value(), xacml.DateTimeOf(odd).Value(), xacml.DateTimeOf(time.Time{}).Value(),
		xacml.DayTimeDurationOf(math.MinInt64).Value(), xacml.YearMonthDurationOf(math.MinInt64).Value(),
		xacml.XPathExpression{Path: " //a:b ", Category: "c", Namespaces: "a=urn:a"}.Value(),
		xacml.XMLValue(xacml.TypeString, "<a/>"), xacml.XMLValue(xacml.TypeDouble, "<a/>"), xacml.XMLValue("urn:example:t", "<a/>"),
	}
	for dataType, texts := range map[string][]string{
		xacml.TypeTime: {"24:00:00", "09:30:00.5-00:30"}, xacml.TypeDate: {"-999999999-01-01", "2026-01-31+14:00"},
		xacml.TypeDateTime: {"2026-01-31T24:00:00Z", "2026-01-31T09:30:00"}, xacml.TypeDayTimeDuration: {"-PT0.000000001S"},
		xacml.TypeHexBinary: {"00ff"}, xacml.TypeBase64Binary: {"AP8="}, xacml.TypeRFC822Name: {"Ann@EXAMPLE.com"},
		xacml.TypeX500Name: {`CN=Ann , o=Example\ `}, xacml.TypeIPAddress: {"[2001:DB8::1]:80-"}, xacml.TypeDNSName: {"*.Example.com:443"},
		"urn:example:t": {"", " \xff "},
	} {
		for _, text := range texts {
			v, err := xacml.ParseValue(dataType, text)
			require.NoError(t, err)
			values = append(values, v)
		}
	}
	for kind := range xacml.KindCustom {
		zero, _ := xacml.ParseValue(kind.DataType(), "") // which returns the zero value with its error
		values = append(values, zero)
	}
	client := start(t)
	for _, v := range values {
		echoed, err := client.Call(t.Context(), "echo", [][]xacml.Value{{v}})
		assert.NoError(t, err)
		assert.Equal(t, []xacml.Value{v}, echoed)
	}
	echoed, err := client.Call(t.Context(), "echo", [][]xacml.Value{nil, values})
	require.NoError(t, err)
	assert.Nil(t, echoed)
}

func TestFailures(t *testing.T) {
	client := start(t)
	call := func(id string) error { _, err := client.Call(t.Context(), id, nil); return err }
	assert.EqualError(t, call("fail"), "", "an error without text is still an error")
	assert.PanicsWithValue(t, "42", func() { _ = call("panic") })
	assert.ErrorContains(t, call("goexit"), "runtime.Goexit")
	assert.ErrorContains(t, call("absent"), "lacks absent")
	assert.False(t, client.Ended())
	assert.ErrorContains(t, call("exit"), "ended without an answer (exit status 3)")
	assert.True(t, client.Ended())
	assert.ErrorContains(t, call("fail"), "ended without an answer")
}

func TestTheEndOfAContextKillsAStuckCall(t *testing.T) {
	client := start(t)
	ctx, cancel := context.WithCancel(t.Context())
	_, err := client.Combine(t.Context(), "first", nil, []xacml.Child{{Evaluate: func() xacml.Decision {
		go cancel()
		_, err := client.Call(ctx, "hang", nil)
		assert.ErrorIs(t, err, context.Canceled)
		return xacml.Permit
	}}})
	assert.ErrorContains(t, err, "ended without an answer")
	assert.True(t, client.Ended())
}

func TestAlgorithmsThatBreakTheRules(t *testing.T) {
	client := start(t)
	var children []xacml.Child
	for i := range 40 {
		decision := []xacml.Decision{xacml.Permit, xacml.NotApplicable}[i%2]
		children = append(children, xacml.Child{ID: decision.String(), Evaluate: func() xacml.Decision { return decision }})
	}
	decision, err := client.Combine(t.Context(), "parallel", nil, children)
	require.NoError(t, err)
	assert.Equal(t, xacml.Deny, decision)

	decision, err = client.Combine(t.Context(), "first", nil, children)
	require.NoError(t, err)
	assert.Equal(t, xacml.Permit, decision)
	late, err := client.Call(t.Context(), "late", nil)
	require.NoError(t, err)
	assert.Equal(t, []xacml.Value{xacml.StringValue("Indeterminate")}, late)
}
