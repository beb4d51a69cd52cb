// This file runs in a scratch module, beside the packages generated from the policies of
// ../behaviour_test.go.
package scratch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/scratch/doubling"
	"github.com/xacmlc/xacmlc/compiler/scratch/every"
	"github.com/xacmlc/xacmlc/compiler/scratch/hostile"
	"github.com/xacmlc/xacmlc/compiler/scratch/issued"
	"github.com/xacmlc/xacmlc/compiler/scratch/large"
	"github.com/xacmlc/xacmlc/compiler/scratch/long"
	"github.com/xacmlc/xacmlc/compiler/scratch/looping"
	"github.com/xacmlc/xacmlc/compiler/scratch/reading"
	"github.com/xacmlc/xacmlc/compiler/scratch/selecting"
	"github.com/xacmlc/xacmlc/compiler/scratch/small"
	"github.com/xacmlc/xacmlc/compiler/scratch/wide"
	"github.com/xacmlc/xacmlc/internal/testsupport/difftest"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// checked returns a function that evaluates a request in generated code, and requires both
// interpreters to agree.
func checked(t *testing.T, pkg string, compiled xacml.PDP) func(*xacml.Request) xacml.Result {
	program := must(compiler.Load(compiler.Options{}, "policies/"+pkg))
	interpreters := []xacml.PDP{must(program.PlainInterpreter()), must(program.Interpreter())}
	return func(request *xacml.Request) xacml.Result {
		got := compiled.Evaluate(t.Context(), request)
		for _, interpreter := range interpreters {
			assert.Equal(t, difftest.Describe(interpreter.Evaluate(t.Context(), request)), difftest.Describe(got))
		}
		return got
	}
}

func vault(roles ...string) *small.Input {
	return &small.Input{ResourceID: xacml.One("vault"), SubjectRole: xacml.BagOf(roles...)}
}

func TestDecidingAllocatesNothing(t *testing.T) {
	ctx, few, many := t.Context(), must(small.New()), must(large.New())
	role := strings.ToLower("GUEST")
	severalRoles := vault("clerk", "guest").Request()
	indexed := (&large.Input{
		ResourceID: xacml.One("doc42"), SubjectRole: xacml.BagOf("role3", "role4"), SubjectLevel: xacml.BagOf[int64](0, 9),
	}).Request()
	for name, decide := range map[string]func() bool{
		"Decide, with the duties of a rule and its policy": func() bool {
			return few.Decide(ctx, &small.Input{ResourceID: xacml.One("vault"), SubjectRole: xacml.One(role)}).Duties.Len() == 2
		},
		"Evaluate, with many values": func() bool { return few.Evaluate(ctx, severalRoles).Decision == xacml.Deny },
		"Decide, through an index": func() bool {
			in := large.Input{ResourceID: xacml.One("doc42"), SubjectRole: xacml.One("role3"), SubjectLevel: xacml.One[int64](9)}
			return many.Decide(ctx, &in).RuleID == "r423"
		},
		"Evaluate, through an index": func() bool { return many.Evaluate(ctx, indexed).RuleID == "r423" },
	} {
		assert.True(t, decide(), name)
		assert.Zero(t, testing.AllocsPerRun(100, func() { decide() }), name)
	}
}

func TestResultsShareNothingThatCanChange(t *testing.T) {
	engine := must(small.New())
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 100 {
				result := engine.Decide(t.Context(), vault("guest"))
				duties := result.Obligations()
				assert.Equal(t, "small/no-guests [{alert [{value   guest}]} {log [{value   denied}]}]",
					fmt.Sprint(result.PolicyID, "/", result.RuleID, " ", duties))
				duties[0].ID, duties[1].Assignments[0].Value = "changed", xacml.IntegerValue(1)
			}
		})
	}
	group.Wait()
}

func TestNilInputIsIndeterminate(t *testing.T) {
	engine := must(small.New())
	assert.Equal(t, xacml.StatusSyntaxError, engine.Decide(t.Context(), nil).Status.Code())
	assert.Equal(t, xacml.Indeterminate, engine.Evaluate(t.Context(), nil).Decision)
}

func TestDecideTakesTheContextOfASelector(t *testing.T) {
	engine := must(selecting.New())
	for path, want := range map[string]xacml.Decision{"/all/a": xacml.Deny, "/all/b": xacml.Permit} {
		result := engine.Decide(t.Context(), &selecting.Input{
			ResourceRecord: xacml.One(xacml.XPathExpression{Path: path, Category: xacml.CategoryResource}),
			Contents:       []xacml.Content{{Category: xacml.CategoryResource, XML: `<all><a class="secret"/><b/></all>`}},
		})
		assert.Equal(t, want, result.Decision, path)
	}
}

func TestVeryManyArgumentsKeepTheirOrder(t *testing.T) {
	result := checked(t, "wide", must(wide.New()))((&wide.Input{SubjectLevel: xacml.One[int64](2)}).Request())
	require.Equal(t, xacml.Permit, result.Decision)
	assigned := result.Obligations()[0].Assignments
	require.Len(t, assigned, 1+301+1)
	assert.Equal(t, int64(5000), assigned[0].Value.Integer())
}

func TestFindersSeeAnIssuedValueOnce(t *testing.T) {
	engine := must(issued.New(xacml.WithFinder(xacml.FinderFunc(
		func(_ context.Context, _ xacml.AttributeName, request *xacml.Request) ([]xacml.Value, error) {
			return []xacml.Value{xacml.StringValue(fmt.Sprint(len(request.Values(xacml.CategorySubject, "role"))))}, nil
		}))))
	assert.Equal(t, xacml.Permit, engine.Decide(t.Context(), &issued.Input{SubjectRoleFromHr: xacml.One("clerk")}).Decision)
}

func TestFindersAreAskedLazilyAndOnce(t *testing.T) {
	var asked []string
	engine := must(small.New(xacml.WithFinder(xacml.FinderFunc(
		func(_ context.Context, name xacml.AttributeName, request *xacml.Request) ([]xacml.Value, error) {
			asked = append(asked, fmt.Sprint(name.ID, request.Values(xacml.CategoryResource, xacml.ResourceID)))
			return []xacml.Value{xacml.StringValue("robot")}, nil
		}))))
	assert.Equal(t, xacml.Permit, engine.Decide(t.Context(), &small.Input{ResourceID: xacml.One("lobby")}).Decision)
	assert.Equal(t, xacml.Permit, engine.Decide(t.Context(), vault("clerk")).Decision)
	assert.Empty(t, asked)
	assert.Equal(t, "no-robots", engine.Decide(t.Context(), vault()).RuleID)
	assert.Equal(t, []string{"role[vault]"}, asked)
}

func TestABrokenFinderNeverPermits(t *testing.T) {
	down := errors.New("the directory is down")
	for name, c := range map[string]struct {
		find  func(cancel func()) error
		cause error
	}{
		"fails":                {func(func()) error { return down }, down},
		"panics":               {func(func()) error { panic("broken") }, nil},
		"outlives the context": {func(cancel func()) error { cancel(); return nil }, context.Canceled},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		engine := must(small.New(xacml.WithFinder(xacml.FinderFunc(
			func(context.Context, xacml.AttributeName, *xacml.Request) ([]xacml.Value, error) {
				return nil, c.find(cancel)
			}))))
		result := engine.Decide(ctx, vault())
		assert.Equal(t, xacml.Indeterminate, result.Decision, name)
		assert.Equal(t, xacml.StatusProcessingError, result.Status.Code(), name)
		if c.cause != nil {
			assert.ErrorIs(t, result.Status.Err(), c.cause, name)
		}
		cancel()
	}
}

func TestTheClockAndTheZoneAreOptions(t *testing.T) {
	clock := xacml.WithClock(func() time.Time { return time.Date(2029, 12, 31, 23, 0, 0, 0, time.UTC) })
	offer := &small.Input{ResourceID: xacml.One("offer")}
	assert.Equal(t, xacml.Permit, must(small.New(clock)).Decide(t.Context(), offer).Decision)
	east := xacml.WithLocation(time.FixedZone("", 2*3600))
	assert.Equal(t, xacml.Deny, must(small.New(clock, east)).Decide(t.Context(), offer).Decision)
}

func TestSharedPoliciesAndVariablesAreEvaluatedOnce(t *testing.T) {
	evaluate := checked(t, "doubling", must(doubling.New()))
	assert.Equal(t, xacml.Permit, evaluate((&doubling.Input{SubjectRole: xacml.One("admin")}).Request()).Decision)
	assert.Equal(t, xacml.NotApplicable, evaluate(new(xacml.Request)).Decision)
}

func TestRowsKeepTheirOwnQueriesAndSelectors(t *testing.T) {
	store, content := permstore.New(), ""
	var facts permstore.Batch
	for i := range 120 {
		facts.AddFact("g:1", fmt.Sprint(i), fmt.Sprint("p:", i), fmt.Sprint("role", i))
		content += fmt.Sprintf("<e%d>role%[1]d</e%[1]d>", i)
	}
	must(store.Apply(t.Context(), &facts))
	engine := must(reading.New(xacml.WithStore(store)))
	for i := range 120 {
		in := reading.Input{
			SubjectRole: xacml.One(fmt.Sprint("role", i)),
			Contents:    []xacml.Content{{Category: xacml.CategoryResource, XML: "<all>" + content + "</all>"}},
		}
		assert.Equal(t, fmt.Sprint("r", i), engine.Decide(t.Context(), &in).RuleID)
	}
}

func TestLongExpressionsKeepTheirMeaning(t *testing.T) {
	evaluate := checked(t, "long", must(long.New()))
	for level, rule := range map[int64]string{300: "and", 299: "n-of", 250: "n-of", 249: "nested", 1: "nested", 0: ""} {
		assert.Equal(t, rule, evaluate((&long.Input{SubjectLevel: xacml.One(level)}).Request()).RuleID, level)
	}
	for i := range 300 {
		request := (&long.Input{SubjectRole: xacml.One(fmt.Sprint("role", i))}).Request()
		request.Add(xacml.CategoryResource, fmt.Sprint("tag", i), xacml.StringValue("yes"))
		assert.Equal(t, "target", evaluate(request).RuleID, i)
	}
}

func TestTextStaysText(t *testing.T) {
	evaluate := checked(t, "hostile", must(hostile.New()))
	for text := range strings.SplitSeq(string(must(os.ReadFile("texts"))), "\n") {
		value := xacml.StringValue(text + "\n\t\r")
		for policy, request := range map[string]*xacml.Request{
			text:    new(xacml.Request).Add(text, text, value),
			"table": new(xacml.Request).Add(xacml.CategoryResource, xacml.ResourceID, value),
		} {
			result := evaluate(request)
			require.Equal(t, []string{policy, text}, []string{result.PolicyID, result.RuleID})
			require.Equal(t, []xacml.Duty{{ID: text, Assignments: []xacml.Assignment{{ID: "value", Value: xacml.StringValue(text)}}}},
				result.Obligations())
		}
	}
}

var samples = map[xacml.Kind][]string{
	xacml.KindString: {"12", "a@b.org", "true", "2020-02-29", "//a"}, xacml.KindBoolean: {"true", "false"},
	xacml.KindInteger: {"1", "2", "0", "-7"}, xacml.KindDouble: {"2.5", "NaN", "-0", "1e300"},
	xacml.KindTime: {"12:00:00", "13:00:00+01:00"}, xacml.KindDate: {"2020-01-31", "2020-01-31Z", "2019-12-01"},
	xacml.KindDateTime:        {"2020-01-31T12:00:00", "2020-01-31T13:00:00+01:00"},
	xacml.KindDayTimeDuration: {"P1DT1S", "PT24H1S"}, xacml.KindYearMonthDuration: {"P1M", "-P1Y"},
	xacml.KindAnyURI: {"urn:12", "urn:b"}, xacml.KindHexBinary: {"0A", "0a", "FF"}, xacml.KindBase64Binary: {"YQ==", "Yg=="},
	xacml.KindRFC822Name: {"a@b.org", "a@B.org"}, xacml.KindX500Name: {"O=b", "cn=a, o=B"},
	xacml.KindIPAddress: {"10.0.0.12", "[::1]:80"}, xacml.KindDNSName: {"a12.example.org", "*.example.org:80"},
	xacml.KindCustom: {"1", "5+10:00"},
}

func TestEveryFunctionCompilesToWhatTheInterpreterDoes(t *testing.T) {
	evaluate := checked(t, "every", must(every.New()))
	computed, functions := map[string]bool{}, 0
	for _, f := range function.All() {
		if !f.Op.Strict() || f.Purity > ir.ReadsRequest {
			continue
		}
		functions++
		for round := range 25 {
			request := new(xacml.Request).Add(xacml.CategoryResource, xacml.ResourceID, xacml.StringValue(f.ID))
			request.Contents = []xacml.Content{{Category: xacml.CategoryResource, XML: "<a><a/></a>"}, {XML: "<a/>"}}
			for i, param := range f.Params {
				texts := samples[param.Kind()]
				for n := 0; texts != nil && (n == 0 || param.Bag && n < round%3); n++ {
					text := texts[(n+round/[]int{1, 5, 2}[i%3])%len(texts)]
					request.Add(xacml.CategorySubject, fmt.Sprint("arg", i), must(xacml.ParseValue(param.DataType, text)))
				}
			}
			if evaluate(request).Decision == xacml.Permit {
				computed[f.ID] = true
			}
		}
	}
	// The few others read a string that no sample spells.
	assert.Greater(t, len(computed), functions-10)
}

func TestLoopsSeeTheirVariablesInEveryPart(t *testing.T) {
	engine := must(looping.New())
	evaluate := checked(t, "looping", engine)
	for want, in := range map[xacml.Decision]*looping.Input{
		xacml.Deny:          {SubjectRole: xacml.BagOf("role0", "role199"), SubjectLevel: xacml.BagOf[int64](199, 0)},
		xacml.Permit:        {SubjectRole: xacml.BagOf("role0", "role199"), SubjectLevel: xacml.BagOf[int64](199, 1)},
		xacml.NotApplicable: {SubjectRole: xacml.BagOf("role0", "role199"), SubjectLevel: xacml.BagOf[int64](198, 0)},
	} {
		assert.Equal(t, want, evaluate(in.Request()).Decision)
		assert.Zero(t, testing.AllocsPerRun(20, func() { engine.Decide(t.Context(), in) }))
	}
}

func TestStrictAttributes(t *testing.T) {
	request := new(xacml.Request).Add(xacml.CategoryResource, xacml.ResourceID, xacml.StringValue("vault")).
		Add(xacml.CategorySubject, "Role", xacml.StringValue("guest"))
	assert.Equal(t, xacml.Permit, must(small.New()).Evaluate(t.Context(), request).Decision)
	strict := must(small.New(xacml.WithStrictAttributes()))
	assert.Contains(t, strict.Evaluate(t.Context(), request).Status.Message(), `the request has "Role", not "role"`)
	exact := vault("guest").Request()
	assert.Equal(t, xacml.Deny, strict.Evaluate(t.Context(), exact).Decision)
	assert.Zero(t, testing.AllocsPerRun(20, func() { strict.Evaluate(t.Context(), exact) }))
}
