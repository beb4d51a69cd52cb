package front_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// setChain returns n policy sets that each refer to the next as many times as given.
func setChain(n, times int) []string {
	var documents []string
	for i := range n - 1 {
		documents = append(documents, set(strconv.Itoa(i), strings.Repeat(setRef(strconv.Itoa(i+1)), times)))
	}
	return append(documents, set(strconv.Itoa(n-1), ""))
}

// variableChain returns n definitions, each of which is made from the next.
func variableChain(n int, from func(next string) string) []string {
	var definitions []string
	for i := range n - 1 {
		definitions = append(definitions, define(strconv.Itoa(i), from(use(strconv.Itoa(i+1)))))
	}
	return append(definitions, define(strconv.Itoa(n-1), yes))
}

func overLimit(t *testing.T, documents ...string) {
	t.Helper()
	program, diagnostics := front.Load(sources(documents...), front.Options{})
	require.Nil(t, program)
	require.Len(t, diagnostics, 1)
	require.Equal(t, "limit", diagnostics[0].Code)
}

func TestSharingIsNotExpanded(t *testing.T) {
	clean(t, front.Options{}, setChain(60, 2)...)
	twice := variableChain(60, func(next string) string { return apply("F1:and", next, next) })
	clean(t, front.Options{}, policy(when(use("0"))+strings.Join(twice, "")))
}

func TestDepthLimitsHoldInEitherOrder(t *testing.T) {
	alias := func(next string) string { return next }
	for _, reorder := range []func([]string){func([]string) {}, slices.Reverse[[]string]} {
		ordered := func(list []string) []string { reorder(list); return list }
		clean(t, front.Options{}, ordered(setChain(front.MaxPolicyDepth, 1))...)
		overLimit(t, ordered(setChain(front.MaxPolicyDepth+1, 1))...)
		clean(t, front.Options{}, policy(strings.Join(ordered(variableChain(front.MaxExpressionDepth, alias)), "")))
		overLimit(t, policy(strings.Join(ordered(variableChain(front.MaxExpressionDepth+1, alias)), "")))
	}
}

func TestXMLLimits(t *testing.T) {
	nested := func(n int) string {
		return policy(when(strings.Repeat(`<Apply FunctionId="F1:not">`, n) + yes + strings.Repeat("</Apply>", n)))
	}
	clean(t, front.Options{}, nested(front.MaxNesting-4))
	overLimit(t, nested(front.MaxNesting-3))

	var attributes strings.Builder
	for i := range front.MaxAttributes {
		fmt.Fprintf(&attributes, ` xmlns:p%d="u"`, i)
	}
	overLimit(t, edit(policy(""), "NS3", "NS3"+attributes.String()))

	selectors := strings.Repeat(`<AttributeSelector Category="c" Path="x:a" DataType="XS:string" MustBePresent="0"/>`, 65)
	overLimit(t, edit(policy(when(apply("F1:and", selectors))), "NS3", `NS3 xmlns:x="`+strings.Repeat("u", 1<<20)+`"`))
}

func TestErrorsAreBounded(t *testing.T) {
	_, diagnostics := front.Load(sources(policy(strings.Repeat("<x/>", 5*diag.MaxKept))), front.Options{})
	require.Len(t, diagnostics, diag.MaxKept)
}

func FuzzLoad(f *testing.F) {
	for _, test := range invalidPolicies {
		f.Add(sources(test.document)[0].Content)
	}
	for _, test := range departures {
		f.Add(sources(test.document)[0].Content)
	}
	f.Add(sources(set("s", setRef("other")+policy(define("v", value("urn:colour", "<c:x xmlns:c='u'/>")))))[0].Content)
	other := sources(set("other", ""))[0]
	options := colour(nil)
	options.Algorithms = []xacml.Algorithm{{ID: "urn:vote"}}
	f.Fuzz(func(t *testing.T, content []byte) {
		program, diagnostics := front.Load([]policyfile.Source{other, {Path: "f.xml", Content: content, Found: true}}, options)
		require.Equal(t, program == nil, len(diag.Errors(diagnostics)) > 0)
		var text strings.Builder
		diag.Print(&text, diagnostics, false)
		require.NotContains(t, text.String(), "\x1b")
		if program != nil {
			require.NoError(t, ir.Verify(program.Root))
		}
	})
}

func BenchmarkLoad(b *testing.B) {
	for _, rules := range []int{1000, 10_000, 100_000} {
		b.Run(strconv.Itoa(rules), func(b *testing.B) {
			var body strings.Builder
			for i := range rules {
				match := "<AnyOf><AllOf>" + strings.Replace(isAdmin, "admin", strconv.Itoa(i), 1) + "</AllOf></AnyOf>\n"
				fmt.Fprintf(&body, `<Rule RuleId="r%d" Effect="Permit"><Target>%s</Target></Rule>`, i, strings.Repeat(match, 3))
			}
			list := sources(policy(body.String()))
			b.SetBytes(int64(len(list[0].Content)))
			b.ReportAllocs()
			for b.Loop() {
				_, diagnostics := front.Load(list, front.Options{})
				require.Empty(b, diagnostics)
			}
		})
	}
}
