package opt_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
)

func TestWhatEachPassDoes(t *testing.T) {
	roles := x.Attribute("subject.role", "string")
	role := x.Apply("string-one-and-only", roles)
	level := x.Attribute("subject.level", "integer")
	isAdmin := x.Apply("string-is-in", x.String("admin"), roles)
	no := x.Value("boolean", "false")
	when := func(condition string) string { return x.Permit("r", x.When(condition)) }
	matches := func(pattern string) string { return x.Apply("string-regexp-match", x.String(pattern), role) }
	moment := func(text string) string { return x.Value("dateTime", text) }
	fiveRules := func(content func(i int) string) (rules string) {
		for i := range 5 {
			rules += x.Permit(fmt.Sprint("r", i), content(i))
		}
		return rules
	}
	for _, c := range []struct{ name, pass, rules, want, absent string }{
		{"arithmetic is computed", "fold", when(x.Apply("integer-is-in", x.Apply("integer-add", x.Integer(1), x.Integer(2)), level)),
			"integer-is-in(3, subject.level)", ""},
		{"what fails stays", "fold", when(x.Apply("integer-is-in", x.Apply("integer-divide", x.Integer(1), x.Integer(0)), level)),
			"integer-divide(1, 0)", ""},
		{"a time without a zone stays", "fold", when(x.Apply("dateTime-equal", moment("2020-01-01T00:00:00"), moment("2020-01-01T00:00:00Z"))),
			"dateTime-equal(", ""},
		{"what comes before a decisive constant stays", "fold", when(x.Apply("and", isAdmin, no, matches("a"))),
			`when and(string-is-in("admin", subject.role), false)`, ""},
		{"rules after one that always applies go", "prune", x.Deny("always") + x.Permit("late"), "always", "late"},
		{"a false rule goes", "prune", x.Deny("never", x.When(no)) + when(isAdmin), `"r"`, "never"},
		{"unless its target can fail", "prune",
			x.Deny("doubtful", x.Target(x.Match("string-equal", x.String("a"), roles)), x.When(no)), "doubtful", ""},
		{"a small variable goes in place", "inline", x.Let("v", isAdmin) + when(x.Var("v")) + when(x.Var("v")), "when string-is-in(", "$v"},
		{"a pattern becomes a prefix", "specialise", when(matches("^ops-")), `string-starts-with("ops-", `, "regexp"},
		{"or a substring", "specialise", when(matches("ops")), `string-contains("ops", `, "regexp"},
		{"or is compiled", "specialise", when(matches("a+b")), "string-regexp-match/compiled(", ""},
		{"equalities become a set", "specialise",
			when(x.Apply("or", x.Apply("string-equal", role, x.String("a")), x.Apply("string-equal", x.String("b"), role))), `in {"a", "b"}`, "or("},
		{"a costly repeat gets a name", "share", when(matches("a+b")) + when(x.Apply("not", matches("a+b"))), "when not($shared-1)", ""},
		{"two bounds make a range", "index", fiveRules(func(i int) string {
			return x.Target(x.Match("integer-less-than", x.Integer(i), level), x.Match("integer-greater-than", x.Integer(i+9), level))
		}), "guard subject.level: 4..13", ""},
		{"a condition gives a guard", "index", fiveRules(func(i int) string { return x.When(matches(fmt.Sprint("^", i))) }),
			`guard one subject.role: prefix "4"`, ""},
	} {
		policy := x.Policy("p", "first-applicable", c.rules)
		tree := printed(t, opt.Through(drivertest.Load(t, policy).Plain(), c.pass))
		assert.Contains(t, tree, c.want, c.name)
		assert.False(t, c.absent != "" && strings.Contains(tree, c.absent), "%s:\n%s", c.name, tree)
	}
}
