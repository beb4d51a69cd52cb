package compiler_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const attAlgorithm = "urn:com:att:xacml:3.0:policy-combining-algorithm:"

var directoryDown = xacml.FinderFunc(func(_ context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
	if name.ID == "remote" {
		return nil, errors.New("the directory is down")
	}
	return nil, nil
})

// childWith returns a policy with a fixed outcome. An effect carries an obligation named by the place.
func childWith(outcome string, place int) string {
	id := fmt.Sprint(place)
	failing := func(effect xacml.Decision, attribute string) string {
		return x.Rule("r", effect, x.When(x.One("subject."+attribute, "boolean")))
	}
	if outcome == "D-by-fault" {
		return x.Policy(id, "deny-unless-permit", failing(xacml.Permit, "remote"))
	}
	return x.Policy(id, "deny-overrides", map[string]string{
		"P":   x.Permit("r", x.Obligation(id, xacml.Permit)),
		"D":   x.Deny("r", x.Obligation(id, xacml.Deny)),
		"IP":  failing(xacml.Permit, "absent"),
		"ID":  failing(xacml.Deny, "absent"),
		"IDP": failing(xacml.Deny, "absent") + x.Permit("other"),
	}[outcome])
}

func TestAlgorithmsOfProfiles(t *testing.T) {
	for algorithm, cases := range map[string]map[string]string{
		"on-permit-apply-second": {
			"P P": "Permit 0 1", "P D": "Deny 1", "P NA D": "NotApplicable", "P IP D": "Indeterminate{P}", "P ID": "Indeterminate{D}",
			"D P": "NotApplicable", "NA P": "NotApplicable", "ID P": "NotApplicable",
			"D P D": "Deny 0 2", "D D P": "Permit 2", "NA D P": "Permit 2", "ID D P": "Permit 2", "NA P IP": "Indeterminate{P}",
			"IP P P": "Indeterminate{DP}", "IDP P P": "Indeterminate{DP}", "D-by-fault D P": "Indeterminate{DP}", "D-by-fault D": "Indeterminate{DP}",
			"": "Indeterminate{DP}", "P": "Indeterminate{DP}", "P P P P": "Indeterminate{DP}",
		},
		attAlgorithm + "combined-permit-overrides": {
			"P D P IDP P": "Permit 0 2 4", "D P": "Permit 1", "D NA ID D": "Deny 0 3", "D IP": "Indeterminate{DP}", "IP NA": "Indeterminate{P}",
			"ID": "Indeterminate{D}", "NA": "NotApplicable", "": "NotApplicable", "D-by-fault": "Deny",
		},
		attAlgorithm + "combined-deny-overrides": {
			"D P D IDP D": "Deny 0 2 4", "P D": "Deny 1", "P NA IP P": "Permit 0 3", "P ID": "Indeterminate{DP}", "ID NA": "Indeterminate{D}",
			"IP": "Indeterminate{P}", "NA": "NotApplicable",
		},
	} {
		for outcomes, want := range cases {
			var children string
			for i, outcome := range strings.Fields(outcomes) {
				children += childWith(outcome, i)
			}
			set := x.Set("set", algorithm, children)
			decide := func(policy string) xacml.Result {
				return bothInterpreters(t, policy, xacml.WithFinder(directoryDown))(new(xacml.Request))
			}
			result := decide(set)
			got := result.Decision.String()
			assert.Equal(t, result.Decision != xacml.Indeterminate, result.Status.OK(), outcomes)
			for _, obligation := range result.Obligations() {
				got += " " + obligation.ID
			}
			if result.Decision == xacml.Indeterminate {
				// An Indeterminate that could have been an effect keeps the other effect from winning.
				got += "{"
				for _, effect := range [][3]string{{"D", "deny-overrides", "P"}, {"P", "permit-overrides", "D"}} {
					if decide(x.Set("outer", effect[1], set, childWith(effect[2], 9))).Decision == xacml.Indeterminate {
						got += effect[0]
					}
				}
				got += "}"
			}
			assert.Equal(t, want, got, "%s over %s", algorithm, outcomes)
		}
	}
}

func TestAMiscountedConditionalIsReported(t *testing.T) {
	_, err := loadText(t, compiler.Options{Strict: true}, strings.TrimSpace(x.Set("set", "on-permit-apply-second", childWith("P", 0))))
	assert.ErrorContains(t, err, "p.xml:1:1: on-permit-apply-second takes two or three children, not 1")
	_, err = loadText(t, compiler.Options{}, x.Policy("p", attAlgorithm+"combined-deny-overrides"))
	assert.ErrorContains(t, err, "combined-deny-overrides combines policies, not rules")
}

var (
	numbers = x.Attribute("subject.n", "integer")
	// dividesSix fails for 0.
	dividesSix = x.Apply("integer-equal", x.Apply("integer-mod", x.Integer(6), x.Var("v")), x.Integer(0))
)

func withNumbers(ns ...int64) *xacml.Request {
	request := new(xacml.Request)
	for _, n := range ns {
		request.Add(xacml.CategorySubject, "n", xacml.IntegerValue(n))
	}
	return request
}

func TestQuantifiedExpressions(t *testing.T) {
	greatest := x.Quantified("Select", "a", numbers, x.Quantified("ForAll", "b", numbers, x.Apply("integer-greater-than-or-equal", x.Var("a"), x.Var("b"))))
	for _, c := range []struct {
		expression string
		want       map[string][]int64
	}{
		{x.Quantified("ForAny", "v", numbers, dividesSix), map[string][]int64{"[false]": nil, "[true]": {0, 4, 3}, "fails": {4, 0, 5}}},
		{x.Quantified("ForAll", "v", numbers, dividesSix), map[string][]int64{"[true]": nil, "[false]": {0, 3, 4}, "fails": {2, 0, 3}}},
		{x.Quantified("Select", "v", numbers, dividesSix), map[string][]int64{"[]": nil, "[3 2 3]": {3, 4, 2, 3}, "fails": {3, 0}}},
		{x.Quantified("Map", "v", numbers, dividesSix), map[string][]int64{"[]": nil, "[true false]": {3, 4}, "fails": {3, 0}}},
		{x.Quantified("Map", "v", greatest, x.Apply("string-from-integer", x.Var("v"))), map[string][]int64{"[7 7]": {1, 7, 3, 7}}},
		{x.Quantified("ForAll", "v", x.Attribute("subject.n!", "integer"), x.Value("boolean", "true")), map[string][]int64{"fails": nil, "[true]": {1}}},
		// The variable's own loop has the same name, and must not see the outer value.
		{x.Quantified("Select", "v", numbers, x.Apply("and", x.Var("some"), dividesSix)), map[string][]int64{"[3]": {4, 3}, "[]": {4}}},
	} {
		decide := bothInterpreters(t, x.Policy("p", "first-applicable", x.Let("some", x.Quantified("ForAny", "v", numbers, dividesSix)),
			x.Permit("r", x.Obligation("o", xacml.Permit, c.expression))))
		for want, given := range c.want {
			got := "fails"
			if result := decide(withNumbers(given...)); result.Decision == xacml.Permit {
				var values []xacml.Value
				for _, assignment := range result.Obligations()[0].Assignments {
					values = append(values, assignment.Value)
				}
				got = fmt.Sprint(values)
			}
			assert.Equal(t, want, got, "%s over %v", c.expression, given)
		}
	}
}

func TestBadQuantifiedExpressionsAreRefused(t *testing.T) {
	for want, condition := range map[string]string{
		"<ForAny> takes a bag, and then an expression": x.Quantified("ForAny", "v", numbers),
		"this is a third": x.Quantified("ForAny", "v", numbers, dividesSix, dividesSix),
		"first expression of <ForAll> must be a bag":          x.Quantified("ForAll", "v", x.Integer(1), dividesSix),
		"second expression of <ForAll> must be a boolean":     x.Quantified("ForAll", "v", numbers, x.Var("v")),
		"second expression of <Map> must be a single value":   x.Quantified("Map", "v", numbers, numbers),
		"a condition must be a boolean":                       x.Quantified("Select", "v", numbers, dividesSix),
		`"v" is already that of an enclosing`:                 x.Quantified("ForAny", "v", numbers, x.Quantified("ForAny", "v", numbers, dividesSix)),
		`"defined" of <ForAny> is also defined by the policy`: x.Quantified("ForAny", "defined", numbers, x.Value("boolean", "true")),
		`defines no variable "v"`:                             x.Quantified("ForAny", "v", x.Apply("integer-bag", x.Var("v")), dividesSix),
		`defines no variable "w"`:                             x.Apply("and", x.Quantified("ForAny", "w", numbers, x.Value("boolean", "true")), x.Var("w")),
		"VariableId":                                          x.Element("ForAny", nil, numbers, x.Value("boolean", "true")),
	} {
		_, err := loadText(t, compiler.Options{}, x.Policy("p", "first-applicable",
			x.Permit("r", x.When(condition)), x.Let("defined", numbers)))
		assert.ErrorContains(t, err, want)
	}
}

func TestNestedLoopsAreBounded(t *testing.T) {
	program, err := loadText(t, compiler.Options{}, x.Policy("p", "permit-unless-deny", x.Deny("r",
		x.When(x.Quantified("ForAny", "a", numbers, x.Quantified("ForAny", "b", numbers, x.Quantified("ForAny", "c", numbers, x.Value("boolean", "false"))))))))
	require.NoError(t, err)
	engine, err := program.Interpreter()
	require.NoError(t, err)
	request := withNumbers(make([]int64, 10_000)...)
	assert.Contains(t, engine.Evaluate(t.Context(), request).Status.Message(), "more than 10000000 values")

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, engine.Evaluate(ended, request).Status.Err(), context.Canceled)
}

func TestAnExplanationNamesTheValueThatSettledALoop(t *testing.T) {
	program, err := loadText(t, compiler.Options{}, x.Policy("p", "first-applicable",
		x.Permit("r", x.When(x.Quantified("ForAny", "v", numbers, dividesSix)))))
	require.NoError(t, err)
	explainer, err := program.Explainer()
	require.NoError(t, err)
	text := explainer.Explain(t.Context(), withNumbers(4, 3, 5)).String()
	assert.Contains(t, text, "ForAny($v in subject.n: 6 mod $v == 0): true")
	assert.Contains(t, text, "$v = 3")
	assert.NotContains(t, explainer.Explain(t.Context(), withNumbers(4, 5)).All().String(), "$v = 5")
}

func TestDayOfWeekIsBuiltIn(t *testing.T) {
	policy := func(last string) string {
		return x.Policy("p", "permit-unless-deny", x.Deny("r", x.When(x.Apply("dateTime-in-dayOfWeek-range",
			x.Value("dateTime", "2026-03-07T12:00:00Z"),
			x.Apply("dayOfWeek-one-and-only", x.Attribute("resource.first", xacml.TypeDayOfWeek)), x.Value(xacml.TypeDayOfWeek, last)))))
	}
	decide := bothInterpreters(t, policy(" 7 "))
	for first, want := range map[string]xacml.Decision{"6": xacml.Deny, "7": xacml.Permit, "Saturday": xacml.Indeterminate} {
		value, err := xacml.ParseValue(xacml.TypeDayOfWeek, first)
		require.NoError(t, err)
		assert.Equal(t, want, decide(new(xacml.Request).Add(xacml.CategoryResource, "first", value)).Decision, first)
	}
	_, err := loadText(t, compiler.Options{}, policy("0"))
	assert.ErrorContains(t, err, "want a day from 1, Monday, to 7, Sunday")
}

func TestTheHostMayKeepItsOwnOfAProfile(t *testing.T) {
	const function = "urn:oasis:names:tc:xacml:3.0:function:recurring-time-equal"
	day := xacml.Param{DataType: xacml.TypeDayOfWeek}
	program, err := loadText(t, compiler.Options{
		DataTypes: []xacml.DataType{{ID: xacml.TypeDayOfWeek}},
		Functions: []xacml.Function{{ID: function, Params: []xacml.Param{day}, Result: xacml.Param{DataType: xacml.TypeBoolean},
			Call: func(_ context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
				return []xacml.Value{xacml.BooleanValue(args[0][0].Text() == "Monday")}, nil
			}}},
		Algorithms: []xacml.Algorithm{{ID: "urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:on-permit-apply-second",
			Combine: func(_ context.Context, _ []xacml.CombinerParameter, children []xacml.Child) (xacml.Decision, error) {
				return children[0].Evaluate(), nil
			}}},
	}, x.Set("set", "on-permit-apply-second", x.Policy("p", "first-applicable",
		x.Deny("r", x.When(x.Apply(function, x.Value(xacml.TypeDayOfWeek, "Monday")))))))
	require.NoError(t, err)
	engine, err := program.Interpreter()
	require.NoError(t, err)
	assert.Equal(t, xacml.Deny, engine.Evaluate(t.Context(), new(xacml.Request)).Decision)
}
