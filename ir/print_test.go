package ir_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func load(t *testing.T, content ...string) (ir.Printer, *ir.Rule) {
	program := compile(t, x.Policy("p", "deny-overrides", x.Permit("r", content...)))
	var read []xacml.AttributeName
	for _, designator := range program.Attributes() {
		read = append(read, designator.Name)
	}
	return ir.Printer{Names: shortname.NewNames(read)}, program.Root.Children[0].(*ir.Rule)
}

func TestExpressions(t *testing.T) {
	var (
		age, ages   = x.One("subject.age", "integer"), x.Attribute("subject.age", "integer")
		name, roles = x.One("subject.name", "string"), x.Attribute("subject.role!", "string")
		yes, one    = x.Value("boolean", true), x.Integer(1)
		positive    = func(e string) string { return x.Apply("integer-greater-than", e, x.Integer(0)) }
	)
	for want, condition := range map[string]string{
		`one(subject.age) > 1`:                                x.Apply("integer-less-than", one, age),
		`1 - 1 - (1 - 1) > 0`:                                 positive(x.Apply("integer-subtract", x.Apply("integer-subtract", one, one), x.Apply("integer-subtract", one, one))),
		`(1 + 1) * 1 + 1 mod 1 > 0`:                           positive(x.Apply("integer-add", x.Apply("integer-multiply", x.Apply("integer-add", one, one), one), x.Apply("integer-mod", one, one))),
		`(true and true) or not(true or true)`:                x.Apply("or", x.Apply("and", yes, yes), x.Apply("not", x.Apply("or", yes, yes))),
		`(size(subject.role!) > 0) == true`:                   x.Apply("boolean-equal", positive(x.Apply("string-bag-size", roles)), yes),
		`one(subject.name) starts-with "a\n"`:                 x.Apply("string-starts-with", x.String("a\n"), name),
		`"a" contains one(subject.name)`:                      x.Apply("string-contains", name, x.String("a")),
		`one(subject.name) in ["a", "b"]`:                     x.Apply("string-is-in", name, x.Apply("string-bag", x.String("a"), x.String("b"))),
		`"a" in subject.role!`:                                x.Apply("any-of", x.Function("string-equal"), x.String("a"), roles),
		`all(subject.age) <= 1`:                               x.Apply("all-of", x.Function("integer-greater-than-or-equal"), one, ages),
		`any(subject.role!) matches "^a"`:                     x.Apply("any-of", x.Function("string-regexp-match"), x.String("^a"), roles),
		`all-of-any(integer-equal, subject.age, subject.age)`: x.Apply("all-of-any", x.Function("integer-equal"), ages, ages),
		`one(resource.due) < date("2026-01-31")`:              x.Apply("date-less-than", x.One("resource.due", "date"), x.Value("date", "2026-01-31")),
		`and()`:                                               x.Apply("and"),
	} {
		printer, rule := load(t, x.When(condition))
		assert.Equal(t, want, printer.Expr(rule.Condition))
	}
}

func TestTargetInLines(t *testing.T) {
	printer, rule := load(t, x.Target(x.Is("action.verb", "read"), x.AnyOf(x.Is("subject.role", "a")+x.Is("subject.team", "b"), x.Is("subject.role", "c"))))
	assert.Equal(t, `"read" in action.verb
and (
  ("a" in subject.role and "b" in subject.team)
  or "c" in subject.role
)`, printer.TargetLines(rule.Target, 50))
}

func TestWidthCutsWholeCharacters(t *testing.T) {
	for width := 1; width < 12; width++ {
		text := ir.Printer{Width: width}.Value(xacml.StringValue(strings.Repeat("€", 100)))
		assert.True(t, utf8.ValidString(text) && strings.HasSuffix(text, "…") && len(text) <= width+len("…"), text)
	}
}

func TestShortNamesAreDistinct(t *testing.T) {
	printer, rule := load(t, x.Target(x.Is("subject.role", ""), x.Is("subject.urn:a:role", ""), x.Is("subject.urn:b:role@hr", ""),
		x.Is("resource.urn:a:role", ""), x.Is("subject.urn:level:1.0", ""), x.Is("urn:example:subject.role", ""), x.Is("subject.a b", "")))
	var names []string
	rule.Target.Matches(func(match *ir.Match) { names = append(names, printer.Expr(match.Source)) })
	assert.Equal(t, []string{
		"subject.role", "subject.a:role", "subject.b:role@hr", "resource.role", "subject.level:1.0", "example:subject.role", `subject."a b"`,
	}, names)
}
