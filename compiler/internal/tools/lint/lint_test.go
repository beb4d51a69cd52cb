package lint

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/randpolicy"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// findings returns CODE:LINE for each warning, with >LINE for its related place. The root is on line 2.
func findings(t *testing.T, documents ...string) string {
	var found []string
	for _, d := range Check(drivertest.Load(t, documents...).Plain()) {
		require.Len(t, d.Related, 1, d.Message)
		require.Contains(t, Summaries, d.Code)
		found = append(found, fmt.Sprintf("%s:%d>%d", d.Code, d.Pos.Line, d.Related[0].Pos.Line))
	}
	return strings.Join(found, " ")
}

func TestDeadRules(t *testing.T) {
	var (
		admin, read = x.Is("subject.role", "admin"), x.Is("action.verb", "read")
		age         = x.One("subject.age", "integer")
		over        = func(n int) string { return x.When(x.Apply("integer-greater-than", age, x.Integer(n))) }
		prefix      = x.Match("string-starts-with", x.String("ad"), x.Attribute("subject.role", "string"))
		hosted      = x.When(x.Apply(randpolicy.DividesFunction, x.Integer(2), age))
		mayFail     = x.Obligation("log", xacml.Deny, x.Attribute("subject.name!", "string"))
		first       = func(rules ...string) string { return x.Policy("p", "first-applicable", rules...) }
		denying     = func(rules ...string) string { return x.Policy("p", "deny-overrides", rules...) }
	)
	for name, test := range map[string]struct{ policy, want string }{
		"after a catch-all":      {first(x.Permit("a"), x.Deny("b", x.Target(admin))), "unreachable-rule:4>3"},
		"narrower":               {first(x.Permit("a", x.Target(admin)), x.Deny("b", x.Target(read, admin))), "shadowed-rule:4>3"},
		"wider":                  {first(x.Permit("a", x.Target(read, admin)), x.Deny("b", x.Target(admin))), ""},
		"one of the choices":     {first(x.Permit("a", x.Target(x.AnyOf(read, admin))), x.Deny("b", x.Target(admin))), "shadowed-rule:4>3"},
		"one more choice":        {first(x.Permit("a", x.Target(admin)), x.Deny("b", x.Target(x.AnyOf(admin, read)))), ""},
		"under a prefix":         {first(x.Permit("a", x.Target(prefix)), x.Deny("b", x.Target(admin))), "shadowed-rule:4>3"},
		"in a range":             {first(x.Permit("a", over(17)), x.Deny("b", over(20))), "shadowed-rule:4>3"},
		"out of a range":         {first(x.Permit("a", over(20)), x.Deny("b", over(17))), ""},
		"two values of one bag":  {first(x.Permit("a", x.Target(admin, x.Is("subject.role", "guest")))), ""},
		"must be present":        {first(x.Permit("a", x.Target(admin)), x.Deny("b", x.Target(x.Is("subject.role!", "admin")))), ""},
		"another issuer":         {first(x.Permit("a", x.Target(x.Is("subject.role@hr", "admin"))), x.Deny("b", x.Target(admin))), ""},
		"the host may differ":    {first(x.Permit("a", hosted), x.Deny("b", hosted)), ""},
		"a later Deny":           {denying(x.Permit("a", x.Target(admin)), x.Deny("b")), "unreachable-rule:3>4"},
		"an earlier Permit":      {denying(x.Permit("a"), x.Deny("b", x.Target(admin))), ""},
		"Permits gather duties":  {denying(x.Permit("a"), x.Permit("b", x.Target(admin))), ""},
		"a Deny that may fail":   {denying(x.Deny("a", mayFail), x.Deny("b", x.Target(admin))), ""},
		"repeats the default":    {x.Policy("p", "deny-unless-permit", x.Deny("a", x.Target(admin))), "unreachable-rule:3>2"},
		"but has an obligation":  {x.Policy("p", "deny-unless-permit", x.Deny("a", x.Target(admin), mayFail)), ""},
		"spells the default out": {x.Policy("p", "deny-unless-permit", x.Permit("a", x.Target(admin)), x.Deny("b")), ""},
		"after a policy that always answers": {
			x.Set("s", "first-applicable", x.Policy("a", "deny-unless-permit"), first(x.Permit("b"))), "unreachable-policy:4>3",
		},
		"after one that may not": {x.Set("s", "first-applicable", denying(x.Deny("a", over(1))), x.Policy("q", "deny-unless-permit")), ""},
	} {
		assert.Equal(t, test.want, findings(t, test.policy), name)
	}
}

func TestOtherWarnings(t *testing.T) {
	var (
		yes, no = x.Value("boolean", true), x.Value("boolean", false)
		isAdmin = x.Apply("string-is-in", x.String("admin"), x.Attribute("subject.role", "string"))
		single  = x.Apply("string-equal", x.One("subject.role", "string"), x.String("x"))
		guard   = x.Apply("integer-equal", x.Apply("string-bag-size", x.Attribute("subject.role", "string")), x.Integer(1))
		policy  = func(content ...string) string { return x.Policy("p", "deny-overrides", content...) }
		when    = func(e string) string { return policy(x.Permit("r", x.When(e))) }
		open    = func(content ...string) string { return x.Policy("p", "permit-unless-deny", content...) }
	)
	for name, test := range map[string]struct{ policy, want string }{
		"computed":           {when(x.Apply("integer-less-than", x.Integer(1), x.Integer(2))), "constant-condition:3>3"},
		"through a variable": {policy(x.Let("v", no), x.Permit("r", x.When(x.Var("v")))), "constant-condition:4>4"},
		"and false":          {when(x.Apply("and", no, isAdmin)), "constant-condition:3>3"},
		"or true":            {when(x.Apply("or", isAdmin, yes)), "constant-condition:3>3"},
		"and true":           {when(x.Apply("and", isAdmin, yes)), ""},
		"used by the unused": {policy(x.Let("a", yes), x.Let("b", x.Var("a"))), "unused-variable:3>2 unused-variable:4>2"},
		"used by a duty":     {policy(x.Let("a", yes), x.Obligation("log", xacml.Deny, x.Var("a"))), ""},
		"two types": {
			policy(x.Permit("a", x.When(isAdmin)), x.Permit("b", x.Target(x.Match("anyURI-equal", x.Value("anyURI", "a"), x.Attribute("subject.role", "anyURI"))))),
			"attribute-types:4>3",
		},
		"padded":                {policy(x.Permit("r", x.Target(x.Is("subject.role", "admin ")))), "padded-string:3>3"},
		"a space in a prefix":   {when(x.Apply("string-starts-with", x.String("Dr "), x.One("subject.name", "string"))), ""},
		"a laid-out prefix":     {when(x.Apply("string-starts-with", x.String("\n Dr\n"), x.One("subject.name", "string"))), "padded-string:3>3"},
		"a padded message":      {policy(x.Obligation("log", xacml.Deny, x.String(" a "))), ""},
		"swallowed":             {open(x.Deny("r", x.When(single))), "swallowed-deny:3>3"},
		"swallowed target":      {open(x.Deny("r", x.Target(x.Is("subject.role!", "x")))), "swallowed-deny:3>3"},
		"swallowed obligation":  {open(x.Deny("r", x.Obligation("log", xacml.Deny, x.One("subject.name", "string")))), "swallowed-deny:3>3"},
		"swallowed from below":  {x.Set("s", "permit-unless-deny", policy(x.Let("v", single), x.Deny("r", x.When(x.Var("v"))))), "swallowed-deny:5>4"},
		"settled below":         {x.Set("s", "permit-unless-deny", x.Policy("p", "deny-unless-permit", x.Permit("r", x.When(single)))), ""},
		"cannot fail":           {open(x.Deny("r", x.When(isAdmin))), ""},
		"guarded":               {open(x.Deny("r", x.When(x.Apply("and", guard, single)))), ""},
		"guarded too late":      {open(x.Deny("r", x.When(x.Apply("and", single, guard)))), "swallowed-deny:3>3"},
		"the failure is passed": {policy(x.Deny("r", x.When(single))), ""},
	} {
		assert.Equal(t, test.want, findings(t, test.policy), name)
	}
}

func TestSpellings(t *testing.T) {
	for pair, alike := range map[[2]string]bool{
		{"user-id", "userId"}: true, {"role", "roles"}: true, {"urn:x:department", "urn:x:deparmtent"}: true,
		{"clearance", "clearence"}: true, {"urn:example:a", "urn:exmple:a"}: true,
		{"urn:oasis:names:tc:xacml:1.0:subject:team", "urn:oasis:names:tc:xacml:2.0:subject:team"}: true,
		{"level1", "level2"}: false, {"zone-a", "zone-b"}: false, {"role", "rule"}: false, {"id", "uid"}: false,
		{"urn:a:role", "urn:b:role"}: false, {"v1-1", "v11"}: false,
	} {
		got := findings(t, x.Policy("p", "deny-overrides", x.Permit("r", x.Target(x.Is("subject."+pair[0], ""), x.Is("subject."+pair[1], "")))))
		assert.Equal(t, alike, got == "attribute-spelling:3>3", "%s: %s", pair, got)
	}
}

func TestPatterns(t *testing.T) {
	for want, patterns := range map[string][]string{
		"regexp-glob:3>3":   {"profiles:*", "/docs/*", "admin*", "^/a/*/b$", `report\.*`, "(read*|write)"},
		"regexp-prefix:3>3": {"anonymous:", "/docs/.*", "http://example.org/", "admin.*", `example\.org/.+`},
		"":                  {"^/docs/.*", "^a:", `^\d*$`, "^[a-z:]*$", ".*secret.*", `^a\*$`, "^(ab)*$", "needle", `^\p{Lu}*$`, `\.pdf$`, `^x\s*$`},
	} {
		for _, pattern := range patterns {
			match := x.Match("string-regexp-match", x.String(pattern), x.Attribute("resource.path", "string"))
			assert.Equal(t, want, findings(t, x.Policy("p", "deny-overrides", x.Permit("r", x.Target(match)))), pattern)
		}
	}
}

func TestSharingDoesNotMultiply(t *testing.T) {
	test := x.Apply("string-equal", x.One("subject.role", "string"), x.String("a"))
	documents := x.Diamonds(60, x.Policy("p", "deny-overrides", x.Doublings(60, "boolean-equal", test), x.Deny("r", x.When(x.Var("v0")))))
	documents = slices.Insert(documents, 0, x.Set("top", "permit-unless-deny", x.SetReference("s0")))
	assert.Equal(t, "swallowed-deny:65>64", findings(t, documents...))
}

// manyRules returns rules that shadow no other, and then one that repeats the middle one.
func manyRules(count int, target func(i int) string) string {
	rules := make([]string, count)
	for i := range rules {
		rules[i] = x.Permit(fmt.Sprint("r", i), target(i))
	}
	return x.Policy("p", "first-applicable", append(rules, x.Deny("again", target(count/2)))...)
}

var shapes = map[string]func(i int) string{
	"grid": func(i int) string {
		return x.Target(x.Is("subject.role", fmt.Sprint(i%47)), x.Is("action.verb", fmt.Sprint(i/47%47)), x.Is("resource.kind", fmt.Sprint(i/47/47)))
	},
	"choices": func(i int) string {
		return x.Target(x.Is("action.verb", "read"), x.AnyOf(x.Is("resource.kind", fmt.Sprint(i)), x.Is("resource.kind", fmt.Sprint(-i))))
	},
	"ranges": func(i int) string {
		size := x.Attribute("resource.size", "integer")
		return x.Target(x.Match("integer-less-than", x.Integer(10*i), size), x.Match("integer-greater-than", x.Integer(10*i+9), size))
	},
}

func TestShadowAmongManyRules(t *testing.T) {
	for _, shape := range []string{"grid", "choices"} {
		assert.Equal(t, "shadowed-rule:3003>1503", findings(t, manyRules(3000, shapes[shape])), shape)
	}
}

func BenchmarkCheck(b *testing.B) {
	for shape, target := range shapes {
		for _, count := range []int{10_000, 100_000} {
			b.Run(fmt.Sprint(shape, "/", count), func(b *testing.B) {
				program := drivertest.Load(b, manyRules(count, target)).Plain()
				for b.Loop() {
					Check(program)
				}
			})
		}
	}
}

func TestSARIFKeepsText(t *testing.T) {
	pos := diag.Pos{File: &diag.File{Path: "./my policies/a#1.xml"}, Line: 2, Column: 3}
	var out bytes.Buffer
	require.NoError(t, WriteSARIF(&out, []diag.Diagnostic{
		diag.Diagnostic{Pos: pos, Severity: diag.Warning, Code: "c", Message: "{0} [a](b)\x1b"}.AsError(), {Code: "c", Message: "nowhere"},
	}, "1"))
	var log sarifLog
	require.NoError(t, json.Unmarshal(out.Bytes(), &log))
	results := log.Runs[0].Results
	assert.Equal(t, `{{0}} \[a\](b)\\x1b`, results[0].Message.Text)
	assert.Equal(t, "error", results[0].Level)
	assert.Equal(t, "my%20policies/a%231.xml", results[0].Locations[0].Physical.Artifact.URI)
	assert.Empty(t, results[1].Locations)
	assert.Len(t, log.Runs[0].Tool.Driver.Rules, 1)
}
