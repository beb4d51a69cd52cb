package compiler_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestStrictAttributesRefuseNearMisses(t *testing.T) {
	const role = "urn:oasis:names:tc:xacml:2.0:subject:role"
	subject, resource := xacml.CategorySubject, xacml.CategoryResource
	yes, text := xacml.BooleanValue(true), xacml.StringValue("true")
	denyIf := func(designator string) string {
		return x.Deny("r", x.Target(x.Match("boolean-equal", x.Value("boolean", "true"), designator)))
	}
	rules := denyIf(x.Attribute("subject.banned@CN=HR", "boolean"))
	for _, read := range [][2]string{
		{resource, "locked"}, {resource, "legal-hold"}, {resource, "level1"}, {resource, "tag"}, {resource, "owner"}, {resource, "owners"},
		{subject, role}, {subject, "urn:acme:user:guest"}, {xacml.CategoryRecipientSubject, "foreign"},
	} {
		rules += denyIf(x.Designator(read[0], read[1], "boolean"))
	}
	policy := x.Policy("p", "permit-unless-deny", rules)
	lax, strict := bothInterpreters(t, policy), bothInterpreters(t, policy, xacml.WithStrictAttributes())

	given := func(category, id string, values ...xacml.Value) xacml.Attribute {
		return xacml.Attribute{Category: category, ID: id, Values: values}
	}
	banned := func(issuer string) xacml.Attribute {
		return xacml.Attribute{Category: subject, ID: "banned", Issuer: issuer, Values: []xacml.Value{yes}}
	}
	for _, c := range []struct {
		given xacml.Attribute
		// says is empty if the attribute is no near miss.
		says string
	}{
		{given(resource, "Locked", yes), `has "Locked", not "locked"`},
		{given(resource, "Locked", text), `has "Locked", not "locked"`},
		{given(resource, "locked", text), "has it as string, not boolean"},
		{given(resource, "locked\u00a0", yes), `has "locked\u00a0"`},
		{given(resource, "lockd", yes), `has "lockd"`},
		{given(resource, "lokced", yes), `has "lokced"`},
		{given(resource, "lockes", yes), `has "lockes"`},
		{given(resource, "urn:acme:locked", yes), `has "urn:acme:locked"`},
		{given(resource, "legalHold", yes), `has "legalHold"`},
		{given(resource, "legal_hold", yes), `has "legal_hold"`},
		{given(subject, "role", yes), `has "role", not "` + role},
		{given(subject, strings.Replace(role, "2.0", "1.0", 1), yes), "xacml:1.0:subject:role"},
		{given(subject, "locked", yes), `has "locked" in category "` + subject},
		{given("resource", "locked", yes), `in category "resource"`},
		{given(strings.Replace(resource, "resource", "resoure", 1), "Locked", yes), "resoure"},
		{banned(""), `without the issuer "CN=HR"`},
		{banned("cn=hr"), `from issuer "cn=hr"`},

		{banned("CN=Self"), ""},
		{given(resource, "Locked"), ""},
		{given(resource, "unlocked", yes), ""},
		{given(resource, "level2", yes), ""},
		{given(resource, "level10", yes), ""},
		{given(resource, "tab", yes), ""},
		{given(resource, "owner", xacml.BooleanValue(false)), ""},
		{given(resource, "locked", text, xacml.BooleanValue(false)), ""},
		{given(subject, "urn:acme:host:guest", yes), ""},
		{given(subject, "foreign", yes), ""},
		{given(resource, "", yes), ""},
		{given("", ":", yes), ""},
	} {
		request := &xacml.Request{Attributes: []xacml.Attribute{c.given}}
		assert.Equal(t, xacml.Permit, lax(request).Decision, "%v", c.given)
		result := strict(request)
		if c.says == "" {
			assert.Equal(t, xacml.Permit, result.Decision, "%v: %s", c.given, result.Status.Message())
			continue
		}
		assert.Equal(t, xacml.Indeterminate, result.Decision, "%v", c.given)
		assert.Equal(t, xacml.StatusMissingAttribute, result.Status.Code())
		assert.Len(t, result.Status.Missing(), 1)
		assert.Contains(t, result.Status.Message(), c.says)
		request.StrictAttributes = true
		assert.Equal(t, result.Status.Message(), lax(request).Status.Message())
	}

	both := new(xacml.Request).Add(resource, "Locked", yes).Add(resource, "locked", xacml.BooleanValue(false))
	assert.Equal(t, xacml.Permit, strict(both).Decision, "the request has what the policy reads")

	program, err := loadText(t, compiler.Options{}, policy)
	require.NoError(t, err)
	explainer, err := program.Explainer(xacml.WithStrictAttributes())
	require.NoError(t, err)
	assert.NotContains(t, explainer.Explain(t.Context(), new(xacml.Request).Add(resource, "Locked", yes)).All().String(), "Permit")

	finder := xacml.FinderFunc(func(context.Context, xacml.AttributeName, *xacml.Request) ([]xacml.Value, error) {
		t.Error("a finder was asked about a request that is refused")
		return nil, nil
	})
	finding := bothInterpreters(t, policy, xacml.WithStrictAttributes(), xacml.WithFinder(finder))
	assert.Equal(t, xacml.StatusMissingAttribute, finding(new(xacml.Request).Add(resource, "Locked", yes)).Status.Code())
}
