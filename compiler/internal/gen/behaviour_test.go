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

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/compiler/internal/gen"
	"github.com/xacmlc/xacmlc/compiler/internal/gentest"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policytext"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var (
	role     = x.Attribute(xacml.CategorySubject, "role", xacml.TypeString)
	level    = x.Attribute(xacml.CategorySubject, "level", xacml.TypeInteger)
	resource = x.Attribute(xacml.CategoryResource, xacml.ResourceID, xacml.TypeString)
)

func is(attribute, value string) string { return x.Match("string-equal", x.String(value), attribute) }

func where(matches ...string) string { return x.Target(x.AnyOf(strings.Join(matches, ""))) }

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
	var sources []policyfile.Source
	for i, document := range documents {
		name := fmt.Sprint("policy", i, ".xml")
		sources = append(sources, policyfile.Source{Path: name, Name: name, Content: []byte(document)})
	}
	program, diagnostics := front.Load(sources, front.Options{})
	require.NotNil(t, program, "%v", diagnostics)
	return program
}

// behaviours are the policies that testdata/behaviour_test.go tries in their compiled form.
func behaviours() map[string][]string {
	return map[string][]string{
		"small": {x.Policy("small", "permit-unless-deny", x.Target(),
			x.Rule("no-guests", xacml.Deny, where(is(resource, "vault"), is(role, "guest")), x.Obligation("alert", xacml.Deny, x.String("guest"))),
			x.Rule("no-interns", xacml.Deny, where(is(resource, "vault"), is(role, "intern"))),
			x.Rule("no-robots", xacml.Deny, where(is(resource, "vault"), is(role, "robot"))),
			x.Rule("not-after-2030", xacml.Deny, where(is(resource, "offer")), x.Condition(x.Apply("dateTime-greater-than",
				x.Apply("dateTime-one-and-only", x.Attribute(xacml.CategoryEnvironment, xacml.CurrentDateTime, xacml.TypeDateTime)),
				x.Value(xacml.TypeDateTime, "2030-01-01T00:00:00")))),
			x.Obligation("log", xacml.Deny, x.String("denied")))},
		"large": {x.Policy("large", "deny-overrides", x.Target(), all(3000, func(i int) string {
			return x.Rule(fmt.Sprint("r", i), xacml.Permit, where(is(resource, fmt.Sprint("doc", i/10)), is(role, fmt.Sprint("role", i%10))),
				x.Condition(x.Apply("any-of", x.Function("integer-less-than"), x.Integer(i%7), level)))
		}))},
		"issued": {x.Policy("issued", "deny-overrides", x.Target(), x.Rule("r", xacml.Permit,
			where(is(role, "clerk"), is(strings.Replace(role, " ", ` Issuer="hr" `, 1), "clerk"), is(resource, "1"))))},
		"selecting": {x.Policy("selecting", "permit-unless-deny", x.Target(), x.Rule("secret", xacml.Deny,
			where(is(x.Element("AttributeSelector", []string{
				"Category", xacml.CategoryResource, "ContextSelectorId", "record", "Path", "@class",
				"DataType", xacml.TypeString, "MustBePresent", "false",
			}), "secret"))))},
		"wide": {x.Policy("wide", "deny-overrides", x.Target(), x.Rule("r", xacml.Permit, x.Obligation("all", xacml.Permit,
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
	documents := times(depth, func(i int) string {
		next := x.Element("PolicySetIdReference", nil, fmt.Sprint("s", i+1))
		return x.PolicySet(fmt.Sprint("s", i), "deny-overrides", x.Target(), next, next)
	})
	variables := all(depth, func(i int) string {
		return x.Define(fmt.Sprint("v", i), x.Apply("and", x.Variable(fmt.Sprint("v", i+1)), x.Variable(fmt.Sprint("v", i+1))))
	}) + x.Define(fmt.Sprint("v", depth), x.Apply("string-is-in", x.String("admin"), role))
	return append(documents, x.PolicySet(fmt.Sprint("s", depth), "deny-overrides", x.Target(),
		x.Policy("p", "deny-overrides", x.Target(), variables, x.Rule("r", xacml.Permit, x.Condition(x.Variable("v0"))))))
}

// looping has loops whose bodies are too long for one function, and whose variables have names that Go uses.
func looping() string {
	loop := func(element, id, domain, body string) string {
		return x.Element(element, []string{"VariableId", id}, domain, body)
	}
	tests := times(200, func(i int) string {
		return x.Apply("and", x.Apply("integer-equal", x.Variable("func"), x.Integer(i)), x.Apply("string-equal", x.Variable("c"), x.String(fmt.Sprint("role", i))))
	})
	positive := loop("Select", "in", level, x.Apply("integer-greater-than", x.Variable("in"), x.Integer(0)))
	return x.Policy("looping", "first-applicable", x.Target(),
		x.Rule("or", xacml.Deny, x.Condition(loop("ForAll", "c", role, loop("ForAny", "func", level, x.Apply("or", tests...))))),
		x.Rule("n-of", xacml.Permit, x.Condition(loop("ForAny", "c", role, loop("ForAny", "func", positive,
			x.Apply("n-of", append([]string{x.Integer(1)}, tests...)...))))))
}

// rowsThatRead has rows that differ in their queries, selectors and cached bags.
func rowsThatRead() string {
	const ambra = "urn:topazproject:names:tc:xacml:1.0:function:"
	query := func(i int) string {
		return x.Apply(ambra+"query:itql", x.String(""), x.String(fmt.Sprint("select $x from <g:1> where <?> <p:", i, "> $x")), x.Integer(i))
	}
	return x.Policy("reading", "first-applicable", x.Target(), all(120, func(i int) string {
		bag := []string{
			query(i),
			x.Apply(ambra+"cached-bag", x.String("cache"), x.String("key"), query(i)),
			x.Element("AttributeSelector", []string{
				"Category", xacml.CategoryResource, "Path", fmt.Sprint("//e", i), "DataType", xacml.TypeString, "MustBePresent", "false",
			}),
		}[i%3]
		return x.Rule(fmt.Sprint("r", i), xacml.Permit, x.Condition(x.Apply("string-at-least-one-member-of", role, bag)))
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
	return x.Policy("long", "first-applicable", x.Target(),
		x.Rule("target", xacml.Deny, x.Target(x.AnyOf(times(count, func(i int) string {
			return is(role, fmt.Sprint("role", i)) + is(x.Attribute(xacml.CategoryResource, fmt.Sprint("tag", i), xacml.TypeString), "yes")
		})...))),
		x.Rule("and", xacml.Permit, x.Condition(x.Apply("and", times(count, above)...)),
			x.Obligation("levels", xacml.Permit, times(count, func(int) string { return level })...)),
		x.Rule("n-of", xacml.Permit, x.Condition(x.Apply("n-of", x.Integer(count-50), all(count, above)))),
		x.Rule("nested", xacml.Permit, x.Condition(nested)))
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
		return x.Rule(text, xacml.Permit, x.Element("Description", nil, x.Escape(text+"\n"+text)), where(is(attribute, text+"\n\t\r")),
			x.Condition(x.Variable(text)), x.Obligation(text, xacml.Permit, x.String(text)))
	}
	define := func(text string) string {
		return x.Define(text, x.Apply("not", x.Apply("string-is-in", x.String(text), role)))
	}
	var groups []string
	for group := range slices.Chunk(texts, 8) {
		groups = append(groups, x.PolicySet(fmt.Sprint("group", len(groups)), "first-applicable", x.Target(), all(len(group), func(i int) string {
			text := group[i]
			return x.Policy(text, "first-applicable", x.Element("Description", nil, x.Escape(text)), x.Target(), define(text),
				rule(text, x.Attribute(text, text, xacml.TypeString)))
		})))
	}
	table := x.Policy("table", "first-applicable", x.Target(), all(len(texts), func(i int) string { return define(texts[i]) }),
		all(len(texts), func(i int) string { return rule(texts[i], resource) }))
	return []string{x.PolicySet("hostile", "first-applicable", x.Target(), strings.Join(groups, ""), table)}
}

// everyFunction has, for each standard function, a rule that returns its result on attributes.
func everyFunction() string {
	var rules []string
	for _, f := range function.All() {
		if f.Form != function.Strict || f.Purity > function.ReadsRequest {
			continue
		}
		args := times(len(f.Params), func(i int) string {
			bag := x.Attribute(xacml.CategorySubject, fmt.Sprint("arg", i), f.Params[i].DataType)
			if f.Params[i].Bag {
				return bag
			}
			// A bag of xpathExpressions has no one-and-only.
			if f.Params[i].Kind() == xacml.KindXPathExpression {
				return x.Element("AttributeValue", []string{"DataType", xacml.TypeXPathExpression, "XPathCategory", xacml.CategoryResource}, "//a")
			}
			return x.Apply(ir.TypeName(f.Params[i].DataType)+"-one-and-only", bag)
		})
		rules = append(rules, x.Rule(f.ID, xacml.Permit, where(is(resource, f.ID)), x.Obligation("result", xacml.Permit, x.Apply(f.ID, args...))))
	}
	return x.Policy("every", "first-applicable", x.Target(), strings.Join(rules, ""))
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
