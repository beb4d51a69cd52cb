package gen_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/internal/gentest"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/randpolicy"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// inspect generates a program, and visits each node of the Go with the lines of its file. The
// files have the given line ends. It returns all of their text.
func inspect(t *testing.T, program *ir.Program, lineEnd string, visit func(node ast.Node, above, own []string)) (text string) {
	t.Helper()
	files := gentest.New(t).Generate("p", program)
	requireFormatted(t, files)
	for _, file := range files {
		content, positions := strings.ReplaceAll(string(file.Content), "\n", lineEnd), token.NewFileSet()
		parsed, err := parser.ParseFile(positions, file.Name, content, 0)
		require.NoError(t, err)
		lines := strings.Split(content, lineEnd)
		for node := range ast.Preorder(parsed) {
			first := positions.Position(node.Pos()).Line - 1
			visit(node, lines[:first], lines[first:max(first, positions.Position(node.End()).Line)])
		}
		text += string(file.Content)
	}
	return text
}

func TestACommentStandsAboveItsCase(t *testing.T) {
	// Children that read different attributes have different shapes, so none is a row.
	own := func(i int) string { return x.Target(x.Is(fmt.Sprint("subject.a", i), "yes")) }
	rule := func(i int, target string) string {
		return x.Permit(fmt.Sprint("kid", i), x.Element("Description", nil, strings.Repeat("Two lines. ", 12)), target)
	}
	rules := func(n int) string { return all(n, func(i int) string { return rule(i, own(i)) }) }
	policies := all(3, func(i int) string { return x.Policy(fmt.Sprint("kid", i), "first-applicable", own(i), x.Permit("r")) })
	byRole := all(8, func(i int) string { return rule(i, x.Target(x.Is("subject.role", fmt.Sprint(i)))) })
	for _, form := range []struct {
		sign, policy string
		cases        int
	}{
		{"default:\n\t\to = ", x.Policy("p", "first-applicable", rules(2), rule(2, "")), 3},
		{"o.Take(", x.Set("s", "first-applicable", policies), 3},
		{"combined.Add(", x.Policy("p", "deny-overrides", rules(3)), 3},
		{"choice.Made", x.Set("s", "only-one-applicable", policies), 3},
		{"impl.Conditional(", x.Set("s", "urn:oasis:names:tc:xacml:3.0:policy-combining-algorithm:on-permit-apply-second", policies), 3},
		{"c.Combine(", x.Policy("p", randpolicy.Majority.ID, rules(3)), 3},
		{".Pick(", x.Policy("p", "deny-overrides", byRole), 8},
		{"cursor.Next(", x.Policy("p", "deny-overrides", rules(40)), 40},
	} {
		cases, kid := 0, regexp.MustCompile(`(?:d\.k|ruleK)id(\d+)`)
		text := inspect(t, load(t, form.policy), "\n", func(node ast.Node, above, own []string) {
			if _, ok := node.(*ast.CaseClause); !ok || !kid.MatchString(strings.Join(own, "")) {
				return
			}
			cases++
			indent := own[0][:strings.LastIndex(own[0], "\t")+1]
			first := len(above)
			for strings.HasPrefix(above[first-1], indent+"// ") {
				first--
			}
			require.Less(t, first, len(above), "%s: nothing stands above %s", form.sign, own[0])
			require.Contains(t, above[first], `"kid`+kid.FindStringSubmatch(strings.Join(own, ""))[1]+`"`, form.sign)
			require.NotContains(t, strings.Join(own, ""), "//", form.sign)
		})
		require.Contains(t, text, form.sign)
		require.Equal(t, form.cases, cases, form.sign)
	}
}

func TestQueriesAreRawStringsIfThatKeepsThem(t *testing.T) {
	isRaw := map[string]bool{
		"a": true, "\n\t  é日本語 \\n \"b\" %s \ufffd \n\n  ": true, "\n// c\n/* d": true, "\npackage p\n\nimport (\n\"a.b\"\n\"c\"\n)\n": true,
		"`": false, "` + panic(1) + `": false, "\r": false, "\r\n": false, "\ufeff": false, "\u202e": false, "\u2066": false, "\u200b": false,
		"\u2028": false, "\u0085": false, "\u007f": false, "\u00a0": false, "\n//go:generate false\n": false,
	}
	// The function, and whether it names its query by a variable that is too long to copy into every rule.
	for _, function := range []string{"query:itql", "query:sql", "query:oql", "declared query:oql", "variable query:sql"} {
		how, name, _ := strings.Cut(function, "query:")
		for _, copies := range []int{1, 3} { // With three rules for each text, the rules are rows.
			want, body := map[string]bool{}, ""
			for text, raw := range isRaw {
				for i := range copies {
					query := fmt.Sprintf("select $x from <g:%d>\n  where $x <p:p> '%s'", i, strings.ReplaceAll(text, `\n`, `\\n`))
					argument, uses := x.String(query), 1
					if id := fmt.Sprint("v", len(want)); how == "variable " {
						query += strings.Repeat(" ", 1024)
						body, argument, uses = body+x.Let(id, x.String(query)), x.Var(id), 40/copies
					}
					want[query] = raw
					body += all(uses, func(j int) string {
						return x.Permit(fmt.Sprint("r", len(want), "-", j), x.When(x.Apply("string-is-in", x.String("a"), x.Apply("query:"+name, x.String("db"), argument))))
					})
				}
			}
			var options compiler.Options
			if how == "declared " {
				text := xacml.Param{DataType: xacml.TypeString}
				options.Functions = []xacml.Function{{ID: impl.AmbraPrefix + "query:oql", Params: []xacml.Param{text, text}, Result: xacml.Param{DataType: xacml.TypeString, Bag: true}}}
			}
			program, err := compiler.LoadSources(options, compiler.Source{Path: "p.xml", Content: []byte(x.Policy("p", "deny-overrides", body))})
			require.NoError(t, err)
			for _, lineEnd := range []string{"\n", "\r\n"} {
				got := map[string]bool{}
				text := inspect(t, program.IR(), lineEnd, func(node ast.Node, _, _ []string) {
					if literal, ok := node.(*ast.BasicLit); ok && strings.HasPrefix(literal.Value[1:], "select") {
						query, err := strconv.Unquote(literal.Value)
						require.NoError(t, err)
						raw, seen := got[query]
						got[query] = literal.Value[0] == '`' && (raw || !seen)
					}
				})
				require.Equal(t, want, got, function)
				require.NotContains(t, text, "\r", "gen --check would take a CRLF of the query for a line end")
			}
		}
	}
}
