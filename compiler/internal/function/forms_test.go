package function_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// formCalls is for the functions that have no Eval, so that only a policy can call them. An argument
// is a function's name, a boolean, an integer, a bag of integers, or ! for a boolean that fails.
var formCalls = map[string][]struct{ args, want string }{
	"and": {{"", "true"}, {"true true", "true"}, {"false !", "false"}, {"! false", "!"}},
	"or":  {{"", "false"}, {"false false", "false"}, {"true !", "true"}, {"! true", "!"}},
	"n-of": {
		{"0", "true"}, {"2 true false true !", "true"}, {"2 false false !", "false"}, {"2 true", "!"}, {"1 ! true", "!"},
	},
	"any-of": {
		{"integer-less-than 2 {1,3}", "true"}, {"integer-less-than {2,3} 2", "false"}, {"integer-less-than 2 {}", "false"},
	},
	"all-of": {
		{"integer-less-than 2 {1,3}", "false"}, {"integer-less-than {0,1} 2", "true"}, {"integer-less-than 2 {}", "true"},
	},
	"any-of-any": {
		{"integer-less-than {3,1} {0,2}", "true"}, {"integer-less-than {3,2} 2", "false"}, {"n-of {2,1} true false", "true"},
	},
	"all-of-any": {{"integer-equal {1,2} {2,1,3}", "true"}, {"integer-equal {1,4} {1}", "false"}},
	"any-of-all": {{"integer-greater-than {3,5} {1,4}", "true"}, {"integer-greater-than {3,5} {1,5}", "false"}},
	"all-of-all": {{"integer-greater-than {6,5} {1,4}", "true"}, {"integer-greater-than {6,4} {1,4}", "false"}},
	// A map is true if its result is the set {1,2}.
	"map": {{"integer-subtract {4,5} 3", "true"}, {"integer-subtract 3 {4,5}", "false"}, {"integer-divide 2 {1,0}", "!"}},
}

func arguments(words ...string) (elements []string) {
	for _, word := range words {
		element := x.Value("integer", word)
		switch {
		case word == "true" || word == "false":
			element = x.Value("boolean", word)
		case word == "!":
			element = x.Apply("boolean-one-and-only", x.Apply("boolean-bag"))
		case word[0] == '{':
			members := strings.FieldsFunc(word, func(r rune) bool { return strings.ContainsRune("{,}", r) })
			element = x.Apply("integer-bag", arguments(members...)...)
		case named(word) != nil:
			element = x.Function(word)
		}
		elements = append(elements, element)
	}
	return elements
}

func decide(t *testing.T, f *function.Definition, args string) string {
	t.Helper()
	condition := x.Apply(f.ID, arguments(strings.Fields(args)...)...)
	if f.Op == ir.OpMap {
		condition = x.Apply("integer-set-equals", condition, arguments("{1,2}")[0])
	}
	policy := x.Policy("p", "deny-overrides", x.Permit("r", x.When(condition)))
	program, err := compiler.LoadSources(compiler.Options{}, compiler.Source{Path: "policy.xml", Content: []byte(policy)})
	require.NoError(t, err)
	engine, err := program.PlainInterpreter()
	require.NoError(t, err)
	results := map[xacml.Decision]string{xacml.Permit: "true", xacml.NotApplicable: "false", xacml.Indeterminate: "!"}
	return results[engine.Evaluate(t.Context(), &xacml.Request{}).Decision]
}

// The builder resolves short names without this package's table.
func TestThePolicyBuilderKnowsEveryName(t *testing.T) {
	for _, f := range function.All() {
		require.Equal(t, x.Function(named(f.Name).ID), x.Function(f.Name))
	}
}
