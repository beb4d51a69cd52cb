package gen_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/gen"
	"github.com/xacmlc/xacmlc/compiler/internal/gentest"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var (
	role  = x.Attribute("subject.role", "string")
	level = x.Attribute("subject.level", "integer")
)

const resource = "resource." + xacml.ResourceID

func times(count int, each func(i int) string) []string {
	all := make([]string, count)
	for i := range all {
		all[i] = each(i)
	}
	return all
}

func all(count int, each func(i int) string) string { return strings.Join(times(count, each), "") }

func load(t *testing.T, documents ...string) *ir.Program {
	t.Helper()
	return drivertest.Load(t, documents...).Plain()
}

// behaviours are the policies that testdata/behaviour_test.go tries in their compiled form.
func behaviours() map[string][]string {
	return map[string][]string{
		"small": {x.Policy("small", "permit-unless-deny",
			x.Deny("no-guests", x.Target(x.Is(resource, "vault")+x.Is("subject.role", "guest")), x.Obligation("alert", xacml.Deny, x.String("guest"))),
			x.Deny("no-interns", x.Target(x.Is(resource, "vault")+x.Is("subject.role", "intern"))),
			x.Deny("no-robots", x.Target(x.Is(resource, "vault")+x.Is("subject.role", "robot"))),
			x.Deny("not-after-2030", x.Target(x.Is(resource, "offer")), x.When(x.Apply("dateTime-greater-than",
				x.One("environment."+xacml.CurrentDateTime, "dateTime"),
				x.Value("dateTime", "2030-01-01T00:00:00")))),
			x.Obligation("log", xacml.Deny, x.String("denied")))},
		"large": {x.Policy("large", "deny-overrides", all(3000, func(i int) string {
			return x.Permit(fmt.Sprint("r", i), x.Target(x.Is(resource, fmt.Sprint("doc", i/10))+x.Is("subject.role", fmt.Sprint("role", i%10))),
				x.When(x.Apply("any-of", x.Function("integer-less-than"), x.Integer(i%7), level)))
		}))},
		"issued": {x.Policy("issued", "deny-overrides", x.Permit("r",
			x.Target(x.Is("subject.role", "clerk")+x.Is("subject.role@hr", "clerk")+x.Is(resource, "1"))))},
		"selecting": {x.Policy("selecting", "permit-unless-deny", x.Deny("secret",
			x.Target(x.Match("string-equal", x.String("secret"), x.With(x.Selector(xacml.CategoryResource, "@class"), "ContextSelectorId", "record")))))},
		"wide": {x.Policy("wide", "deny-overrides", x.Permit("r", x.Obligation("all", xacml.Permit,
			x.Apply("integer-add", times(2500, func(int) string { return x.Apply("integer-one-and-only", level) })...),
			x.Apply("integer-bag", all(300, x.Integer), x.Apply("integer-one-and-only", level)),
			x.Apply("integer-union", times(200, func(int) string { return level })...))))},
		"doubling": doubling(),
		"looping":  {looping()},
		"reading":  {rowsThatRead()},
		"long":     {long()},
		"hostile":  hostile(),
		"every":    {everyFunction()},
	}
}

// doubling has 60 sets that each refer twice to the next, over 60 variables that each use the next twice.
func doubling() []string {
	const depth = 60
	variables := x.Doublings(depth, "and", x.Apply("string-is-in", x.String("admin"), role))
	return x.Diamonds(depth, x.Policy("p", "deny-overrides", variables, x.Permit("r", x.When(x.Var("v0")))))
}

// looping has loops whose bodies are too long for one function, and whose variables have names that Go uses.
func looping() string {
	tests := times(200, func(i int) string {
		return x.Apply("and", x.Apply("integer-equal", x.Var("func"), x.Integer(i)), x.Apply("string-equal", x.Var("c"), x.String(fmt.Sprint("role", i))))
	})
	positive := x.Quantified("Select", "in", level, x.Apply("integer-greater-than", x.Var("in"), x.Integer(0)))
	return x.Policy("looping", "first-applicable",
		x.Deny("or", x.When(x.Quantified("ForAll", "c", role, x.Quantified("ForAny", "func", level, x.Apply("or", tests...))))),
		x.Permit("n-of", x.When(x.Quantified("ForAny", "c", role, x.Quantified("ForAny", "func", positive,
			x.Apply("n-of", append([]string{x.Integer(1)}, tests...)...))))))
}

// rowsThatRead has rows that differ in their queries, selectors and cached bags.
func rowsThatRead() string {
	query := func(i int) string {
		return x.Apply("query:itql", x.String(""), x.String(fmt.Sprint("select $x from <g:1> where <?> <p:", i, "> $x")), x.Integer(i))
	}
	return x.Policy("reading", "first-applicable", all(120, func(i int) string {
		bag := []string{
			query(i),
			x.Apply("cached-bag", x.String("cache"), x.String("key"), query(i)),
			x.Selector(xacml.CategoryResource, fmt.Sprint("//e", i)),
		}[i%3]
		return x.Permit(fmt.Sprint("r", i), x.When(x.Apply("string-at-least-one-member-of", role, bag)))
	}))
}

// long has a target, conditions and duties that are each far too long for one function, and more
// attributes than one function loads.
func long() string {
	const count = 300
	above := func(i int) string {
		return x.Apply("any-of", x.Function("integer-less-than"), x.Integer(i), level)
	}
	nested := above(0)
	for i := range count {
		nested = x.Apply([]string{"and", "or"}[i%2], above(i*(i%2)), nested)
	}
	return x.Policy("long", "first-applicable",
		x.Deny("target", x.Target(x.AnyOf(times(count, func(i int) string {
			return x.Is("subject.role", fmt.Sprint("role", i)) + x.Is(fmt.Sprint("resource.tag", i), "yes")
		})...))),
		x.Permit("and", x.When(x.Apply("and", times(count, above)...)),
			x.Obligation("levels", xacml.Permit, times(count, func(int) string { return level })...)),
		x.Permit("n-of", x.When(x.Apply("n-of", x.Integer(count-50), all(count, above)))),
		x.Permit("nested", x.When(nested)))
}

// hostileTexts returns text that could break out of a Go comment, string or identifier.
func hostileTexts() []string {
	texts := []string{
		"*/ func init() { panic(1) } /*", "\"); panic(`", "a\nfunc init() { panic(2) }", "+build ignore", "//go:build ignore", "go:embed x",
		"func", "type", "nil", "string", "decision", "Engine", "New", "in", "c", "row", "impl", "context", "probe", "load", "Request",
		"_", "-", "1", "é", "日本語", "ǅ", "ß", "\u202e\u2028\ufeff\u0085", "%s%!d", "{{.}}", `\`, "a b", "a-b", "a_b", "A B", "aB", "# x", "- x", "`` ''",
		"Code generated by hand. DO NOT EDIT.", strings.Repeat("long ", 400),
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 40 {
		texts = append(texts, all(1+r.IntN(4), func(int) string { return texts[r.IntN(len(texts)-1)%42] + []string{"", ":", " ", "/"}[r.IntN(4)] }))
	}
	for i := range texts {
		texts[i] = strings.Join(strings.Fields(texts[i]), " ")
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

// hostile uses each text as every kind of name and literal: once in policies with code of their
// own, and once in the rows of a table.
func hostile() []string {
	texts := hostileTexts()
	rule := func(text, attribute string) string {
		return x.Permit(text, x.Element("Description", nil, x.Text(text+"\n"+text)), x.Target(x.Match("string-equal", x.String(text+"\n\t\r"), attribute)),
			x.When(x.Var(text)), x.Obligation(text, xacml.Permit, x.String(text)))
	}
	define := func(text string) string {
		return x.Let(text, x.Apply("not", x.Apply("string-is-in", x.String(text), role)))
	}
	var groups []string
	for group := range slices.Chunk(texts, 8) {
		groups = append(groups, x.Set(fmt.Sprint("group", len(groups)), "first-applicable", all(len(group), func(i int) string {
			text := group[i]
			return x.Policy(text, "first-applicable", x.Element("Description", nil, x.Text(text)), x.Target(), define(text),
				rule(text, x.Designator(text, text, "string")))
		})))
	}
	table := x.Policy("table", "first-applicable", all(len(texts), func(i int) string { return define(texts[i]) }),
		all(len(texts), func(i int) string { return rule(texts[i], x.Attribute(resource, "string")) }))
	return []string{x.Set("hostile", "first-applicable", strings.Join(groups, ""), table)}
}

// everyFunction has, for each standard function, a rule that returns its result on attributes.
func everyFunction() string {
	var rules []string
	for _, f := range function.All() {
		if !f.Op.Strict() || f.Purity > ir.ReadsRequest {
			continue
		}
		args := times(len(f.Params), func(i int) string {
			bag := x.Attribute(fmt.Sprint("subject.arg", i), f.Params[i].DataType)
			if f.Params[i].Bag {
				return bag
			}
			// A bag of xpathExpressions has no one-and-only.
			if f.Params[i].Kind() == xacml.KindXPathExpression {
				return x.XPath(xacml.CategoryResource, "//a")
			}
			return x.Apply(shortname.Type(f.Params[i].DataType)+"-one-and-only", bag)
		})
		rules = append(rules, x.Permit(f.ID, x.Target(x.Is(resource, f.ID)), x.Obligation("result", xacml.Permit, x.Apply(f.ID, args...))))
	}
	return x.Policy("every", "first-applicable", strings.Join(rules, ""))
}

// maxFunctionNodes bounds the syntax tree of a generated function.
const maxFunctionNodes = 8000

func requireBounded(t *testing.T, files []gen.File) {
	t.Helper()
	for _, file := range files {
		parsed, err := parser.ParseFile(token.NewFileSet(), file.Name, file.Content, 0)
		require.NoError(t, err)
		for _, declaration := range parsed.Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok {
				require.NotEqual(t, "init", f.Name.Name)
				require.Less(t, len(slices.Collect(ast.Preorder(f))), maxFunctionNodes, "%s in %s", f.Name.Name, file.Name)
			}
		}
		require.NotRegexp(t, regexp.MustCompile(`(?m)^\s*//(go:| \+build)`), string(file.Content))
	}
}

func TestGeneratedPackagesBehave(t *testing.T) {
	module := gentest.New(t)
	for pkg, documents := range behaviours() {
		files := module.Generate(pkg, load(t, documents...))
		requireFormatted(t, files)
		requireBounded(t, files)
		for i, document := range documents {
			module.Write(fmt.Sprint("policies/", pkg, "/", i, ".xml"), document)
		}
	}
	module.Write("texts", strings.Join(hostileTexts(), "\n"))
	tests, err := os.ReadFile("testdata/behaviour_test.go")
	require.NoError(t, err)
	module.Write("behaviour_test.go", string(tests))
	require.Contains(t, module.Go("test", "-v", "."), "--- PASS: TestDecidingAllocatesNothing")
	module.Go("vet", "./...")

	linked := module.Go("list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", "./small", "./large")
	for _, path := range strings.Fields(linked) {
		require.Regexp(t, `/xxhash/|/xacmlc/(compiler/scratch/|runtime/(xacml|impl|internal/)|permstore($|/itql|/internal/))`, path)
		require.NotContains(t, path, "xmlpath", "XPath is linked although the policy has none")
	}
}
