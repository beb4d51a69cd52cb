//nolint:misspell // The slips are the inputs.
package explain_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestDenyThatMissedByASlip(t *testing.T) {
	var (
		locked  = x.Is("resource.locked", "yes")
		isIn    = x.Apply("string-is-in", x.String("yes"), x.Attribute("resource.locked", "string"))
		oneOnly = x.Apply("string-equal", x.One("resource.locked", "string"), x.String("yes"))
		boolean = x.Match("boolean-equal", x.Value("boolean", true), x.Attribute("resource.locked", "boolean"))
		resouce = strings.Replace(locked, "category:resource", "category:resouce", 1)
		others  []string
		crowd   string
	)
	for i := range 40 {
		others = append(others, x.Is("resource.kind", fmt.Sprint(i)))
		near := x.Target(x.Is("action.verb", "read"), x.Is("subject.role", fmt.Sprint(i)))
		crowd += x.Deny(fmt.Sprint("d", i), near) + x.Permit(fmt.Sprint("p", i), near)
	}
	// Each puts the rule behind a crowd of near misses, and then decides in its own way.
	decisions := map[string]func(rule string) string{
		"Permit":        func(rule string) string { return x.Policy("p", "permit-unless-deny", crowd, rule) },
		"Deny":          func(rule string) string { return x.Policy("p", "deny-overrides", crowd, rule, x.Deny("rest")) },
		"NotApplicable": func(rule string) string { return x.Policy("p", "deny-overrides", crowd, rule) },
		"Indeterminate": func(rule string) string {
			return x.Policy("p", "deny-overrides", crowd, rule, x.Permit("fails", x.Target(x.Is("subject.name!", "a"))))
		},
		"Permit, by another policy": func(rule string) string {
			return x.Set("s", "deny-overrides", x.Policy("a", "deny-overrides", x.Permit("all")), x.Policy("p", "permit-unless-deny", crowd, rule))
		},
	}
	for name, test := range map[string]struct{ content, request, want string }{
		"case":            {x.Target(locked), "resource.Locked=yes", `"Locked"`},
		"type":            {x.Target(boolean), "resource.locked=true", "string"},
		"category":        {x.Target(locked), "subject.locked=yes", xacml.CategorySubject},
		"issuer":          {x.Target(x.Is("resource.locked@hr", "yes")), "resource.locked=yes", "issuer"},
		"policy":          {x.Target(resouce), "resource.locked=yes", xacml.CategoryResource},
		"read elsewhere":  {x.Target(resouce) + x.When(isIn), "resource.locked=yes", xacml.CategoryResource},
		"value":           {x.Target(locked), "resource.locked=Yes", `"yes" and "Yes" differ only`},
		"two slips":       {x.Target(x.Is("action.verb", "READ"), locked), "resource.Locked=yes", `"Locked"`},
		"the last choice": {x.Target(x.AnyOf(append(others, locked)...)), "resource.Locked=yes", `"Locked"`},
		"condition":       {x.When(isIn), "resource.Locked=yes", `"Locked"`},
		"failure":         {x.When(oneOnly), "resource.Locked=yes", `"Locked"`},
		"padding":         {x.When(x.Apply("or", oneOnly, x.Value("boolean", false))), "resource.locked=yes ", `"yes " and "yes" differ only`},
	} {
		for decision, policy := range decisions {
			text := folded(t, policy(x.Deny("slipped", test.content)), "action.verb=read", test.request)
			_, below, shown := strings.Cut(text, "rule slipped (Deny)")
			if assert.True(t, shown, "%s, %s:\n%s", name, decision, text) {
				assert.Contains(t, below, test.want, "%s, %s", name, decision)
			}
		}
	}
}

func TestSlipsThatDidNotMatter(t *testing.T) {
	var (
		locked = x.Is("resource.locked", "yes")
		policy = func(rules ...string) string {
			return x.Policy("p", "first-applicable", append(rules, x.Permit("rest"))...)
		}
	)
	for name, rule := range map[string]string{
		"it fails another test": x.Deny("r", x.Target(locked, x.Is("action.verb", "delete"), x.Is("action.verb", "move"))),
		"it permits":            x.Permit("r", x.Target(locked)),
		"it is plainly missing": x.Deny("r", x.Target(x.Is("resource.sealed", "yes"))),
	} {
		assert.Contains(t, folded(t, policy(rule), "action.verb=read", "resource.Locked=yes"), "1 rule (r): NotApplicable", name)
	}
	assert.Equal(t, 32, strings.Count(folded(t, policy(strings.Repeat(x.Deny("r", x.Target(locked)), 100)), "resource.Locked=yes"), "(Deny)"))
}

func TestPolicyThatMissedByASlip(t *testing.T) {
	policy := x.Set("s", "only-one-applicable",
		x.Policy("admin", "deny-overrides", x.Target(x.Is("resource.area", "admin")), x.Deny("all")), x.Policy("open", "deny-overrides", x.Permit("all")))
	assert.Contains(t, folded(t, policy, "resource.area=Admin"), `"admin" and "Admin" differ only`)
}
