//nolint:misspell // The slips are the inputs.
package lint

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const urn = "urn:oasis:names:tc:xacml:"

// messages returns the warnings about one Deny rule, each with its code.
func messages(t *testing.T, content string, variables ...string) string {
	var found []string
	for _, d := range Check(drivertest.Load(t, x.Policy("p", "deny-overrides", append(variables, x.Deny("r", content))...)).Plain()) {
		require.Contains(t, Summaries, d.Code)
		found = append(found, d.Message+" ["+d.Code+"]")
	}
	return strings.Join(found, "\n")
}

func reading(category, id string) string {
	return x.Target(x.Match("string-equal", x.String("a"), x.Designator(category, id, "string")))
}

func TestMisspeltCategories(t *testing.T) {
	for meant, slips := range map[string][]string{
		xacml.CategoryResource: {
			urn + "3.0:attribute-category:resouce", urn + "1.0:attribute-category:resource", urn + "3.0:attribute-category:Resource",
			urn + "3.0:attribute-catagory:resources", urn + "1.0:resource", urn + "1.0:subject-category:resource", "Resource", "resource",
		},
		xacml.CategorySubject: {
			urn + "3.0:subject-category:access-subject", urn + "3.0:attribute-category:subject", urn + "3.0:attribute-category:access-subject",
			"AccessSubject", "subject",
		},
		xacml.CategoryEnvironment:       {urn + "3.0:attribute-category:enviroment", "urn:oasis:names:xacml:3.0:attribute-category:environment"},
		xacml.CategoryRequestingMachine: {"RequestingMachine"},
	} {
		for _, category := range slips {
			assert.Contains(t, messages(t, reading(category, "a")), `did you mean "`+meant+`"? [misspelt-category]`, category)
		}
	}
	for _, category := range []string{
		xacml.CategoryCodebase, "auction", "device", "urn:example:category:resource", urn + "3.0:attribute-category:custom", "http://example.org/action",
	} {
		assert.Empty(t, messages(t, reading(category, "a")), category)
	}
	selector, path := x.Selector("Resource", "//a"), x.XPath("Resource", "//a")
	for _, test := range []string{x.Apply("string-is-in", x.String("a"), selector), x.Apply("xpath-node-equal", path, path)} {
		assert.Equal(t, 1, strings.Count(messages(t, x.When(test)), "[misspelt-category]"), test)
	}
}

func TestMisspeltAttributes(t *testing.T) {
	for meant, slips := range map[string][]string{
		xacml.SubjectID: {
			urn + "3.0:subject:subject-id", urn + "1.0:subject:subjectId", urn + "1.0:subject:subjet-id", urn + "1.0:subject-id", urn + "1.0:subject:id",
			urn + "1.0:subject-category:subject-id",
		},
		xacml.CurrentDateTime:                    {urn + "1.0:environment:current-datetime", urn + "1.0:enviroment:current-date-time"},
		xacml.CurrentTime:                        {urn + "3.0:environment:current-time"},
		urn + "2.0:subject:role":                 {urn + "1.0:subject:role", urn + "2.0:subject:roles"},
		urn + "2.0:action:purpose":               {urn + "3.0:action:purpose"},
		urn + "3.0:ec-us:subject:nationality":    {urn + "3.0:ec-us:subject:nationalty"},
		urn + "3.0:ipc:subject:subject-id":       {urn + "3.0:ipc:subject:subjectId"},
		urn + "2.0:resource:resource-ancestor":   {urn + "3.0:resource:resource-ancestor"},
		urn + "1.0:subject:subject-id-qualifier": {urn + "1.0:subject:subject-id-qualifer"},
	} {
		for _, id := range slips {
			assert.Contains(t, messages(t, reading("c", id)), `did you mean "`+meant+`"? [misspelt-attribute]`, id)
		}
	}
	for _, id := range []string{
		"role", "subject-id", "urn:example:subject:role", urn + "1.0:example:attribute:role", urn + "1.0:subject:organization",
		"urn:oasis:names:tc:xspa:1.0:subject:subject-id", urn + "1.0:environment:environment-id", urn + "1.0:subject:authn-locality:ip-address",
	} {
		assert.Empty(t, messages(t, reading("c", id)), id)
	}
}

func TestWrongCategories(t *testing.T) {
	assert.Contains(t, messages(t, reading(xacml.CategoryResource, xacml.ActionID)), xacml.CategoryAction+`" [wrong-category]`)
	assert.Contains(t, messages(t, reading(xacml.CategoryCodebase, xacml.CurrentTime)), xacml.CategoryEnvironment+`" [wrong-category]`)
	assert.Empty(t, messages(t, reading(xacml.CategoryRecipientSubject, xacml.SubjectID)))
	assert.Empty(t, messages(t, reading("urn:example:owner", xacml.SubjectID)))
	assert.Empty(t, messages(t, reading(xacml.CategoryAction, urn+"3.0:content-selector")))
}

func TestUnsupportedProfiles(t *testing.T) {
	assert.Contains(t, messages(t, reading(urn+"3.0:attribute-category:delegate", xacml.SubjectID)), "Administration and Delegation")
	assert.Contains(t, messages(t, reading(xacml.CategoryResource, urn+"3.0:sod:attribute:history")), "Separation of Duties")
	assert.Contains(t, messages(t, x.Obligation(urn+"3.0:daa:obligation:include", xacml.Deny, x.String("a"))), "Dynamic Attribute Authority")
}

func TestEndOfDay(t *testing.T) {
	var (
		at        = func(text string) string { return x.Value("time", text) }
		times     = x.Attribute("environment.now", "time")
		now, end  = x.One("environment.now", "time"), at("24:00:00")
		within    = func(from, to string) string { return x.When(x.Apply("time-in-range", now, from, to)) }
		commented = strings.Replace(end, "24", "\n<!-- late --><![CDATA[24]]>", 1)
	)
	warned := []string{
		within(at("00:00:00"), end), within(at("18:00:00"), commented), within(at("09:00:00"), x.Apply("time-from-string", x.String("24:00:00"))),
		x.When(x.Apply("any-of", x.Function("time-less-than"), now, x.Apply("time-bag", at("12:00:00"), end))),
		x.When(x.Apply("time-in-recurring-range", now, at("09:00:00"), end)),
	}
	for _, name := range []string{"time-less-than", "time-less-than-or-equal", "time-greater-than", "time-greater-than-or-equal"} {
		warned = append(warned, x.When(x.Apply(name, now, end)), x.When(x.Apply(name, end, now)), x.Target(x.Match(name, end, times)))
	}
	for _, content := range warned {
		assert.Contains(t, messages(t, content), "23:59:59.999999999 as an inclusive bound [end-of-day]", content)
	}
	assert.Contains(t, messages(t, within(at("09:00:00"), x.Var("v")), x.Let("v", at("24:00:00.0+01:00"))), "23:59:59.999999999+01:00")
	for _, content := range []string{
		within(at("22:00:00"), at("00:00:00")), within(end, at("06:00:00")), x.When(x.Apply("time-equal", now, end)),
		x.When(x.Apply("dateTime-less-than", x.One("environment.now", "dateTime"), x.Value("dateTime", "2026-01-31T24:00:00"))),
	} {
		assert.Empty(t, messages(t, content), content)
	}
}

func TestOverlappingRoots(t *testing.T) {
	var (
		admin, read = x.Is("subject.role", "admin"), x.Is("action.verb", "read")
		prefix      = x.Match("string-starts-with", x.String("ad"), x.Attribute("subject.role", "string"))
		all         = x.Target()
	)
	for name, test := range map[string]struct {
		targets       []string
		combine, want string
	}{
		"always":          {[]string{all, all, all}, "", "1.xml>0.xml 2.xml>0.xml"},
		"equal":           {[]string{x.Target(admin, read), x.Target(read, admin)}, "", "1.xml>0.xml"},
		"narrower":        {[]string{x.Target(admin, read), x.Target(admin)}, "", "0.xml>1.xml"},
		"under any":       {[]string{all, x.Target(admin)}, "", "1.xml>0.xml"},
		"must be present": {[]string{x.Target(x.Is("subject.role!", "admin")), x.Target(prefix)}, "", "0.xml>1.xml"},
		"different":       {[]string{x.Target(admin), x.Target(read)}, "", ""},
		"combined":        {[]string{all, all}, "deny-overrides", ""},
	} {
		var sources []policyfile.Source
		for i, target := range test.targets {
			policy := x.Policy(fmt.Sprint("p", i), "deny-overrides", target, x.Permit("r"))
			sources = append(sources, policyfile.Source{Path: fmt.Sprint(i, ".xml"), Content: []byte(policy)})
		}
		program, _ := front.Load(sources, front.Options{Combine: test.combine})
		var found []string
		for _, d := range Check(program) {
			require.Equal(t, codeOverlappingRoots, d.Code)
			found = append(found, d.Pos.File.Path+">"+d.Related[0].Pos.File.Path)
		}
		assert.Equal(t, test.want, strings.Join(found, " "), name)
	}
}
