package codec_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	profile1 = "urn:oasis:xacml:2.0:saml:protocol:schema:os"
	profile2 = "urn:oasis:names:tc:xacml:2.0:profile:saml2.0:v2:schema:protocol"
	profile3 = "urn:oasis:names:tc:xacml:3.0:profile:saml2.0:v2:schema:protocol:wd-14"
	soap11   = "http://schemas.xmlsoap.org/soap/envelope/"

	samlHead = `<Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">https://pep.example</Issuer>` +
		`<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignatureValue>AA==</SignatureValue></Signature>` +
		`<Extensions xmlns="urn:oasis:names:tc:SAML:2.0:protocol"><trace xmlns="urn:o">1</trace></Extensions>`
)

func query(profile, attributes, content string) string {
	return `<q:XACMLAuthzDecisionQuery xmlns:q="` + profile + `" ID="_1" Version="2.0" IssueInstant="2024-01-01T00:00:00Z" ` +
		attributes + ">\n" + samlHead + content + `</q:XACMLAuthzDecisionQuery>`
}

// abstractQuery names the query by xsi:type.
func abstractQuery(attributes, content string) string {
	return `<RequestAbstract xmlns="urn:oasis:names:tc:SAML:2.0:protocol" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" xmlns:q="` +
		profile1 + `" i:type="q:XACMLAuthzDecisionQueryType" ` + attributes + `>` + content + `</RequestAbstract>`
}

func envelope(soap, header, body string) string {
	return `<s:Envelope xmlns:s="` + soap + `"><s:Header>` + header + `</s:Header><s:Body> ` + body + ` </s:Body></s:Envelope>`
}

func TestAQueryIsAnsweredLikeItsRequest(t *testing.T) {
	const header = `<To xmlns="http://www.w3.org/2005/08/addressing" s:mustUnderstand="1">pdp</To><Policy xmlns="http://www.w3.org/ns/ws-policy"/>`
	for wrapped, request := range map[string]string{
		query(profile1, `InputContextOnly="false" ReturnContext="true"`, full2):                 full2,
		query(profile3, `CombinePolicies="false"`, full3):                                       full3,
		abstractQuery(`q:InputContextOnly="0"`, full2):                                          full2,
		envelope(soap11, header, query(profile2, "", full2)):                                    full2,
		envelope("http://www.w3.org/2003/05/soap-envelope", header, query(profile3, "", full3)): full3,
		envelope(soap11, "", full3):                                                             full3,
	} {
		assert.Equal(t, decode(t, request).Attributes, decode(t, wrapped).Attributes)
		assert.Equal(t, string(codec.Respond(t.Context(), permitAll, []byte(request))), string(codec.Respond(t.Context(), permitAll, []byte(wrapped))))
	}
}

func TestAWrappedRequestIsADocumentOfItsOwn(t *testing.T) {
	resource := func(id, scope string) string {
		return `<Resource><ResourceContent><m:a/></ResourceContent>` + attribute2(xacml.ResourceID, id) + attribute2(scopeID, scope) + `</Resource>`
	}
	var bare, wrapped recorder
	request := request2(resource("a", "Children") + resource("b", "Immediate"))
	respond(t, &bare, strings.Replace(request, " ", ` xmlns:m="urn:m" `, 1), cyclicHierarchy)
	respond(t, &wrapped, envelope(soap11, "", query(profile2, `xmlns:m="urn:m"`, request)), cyclicHierarchy)
	require.Greater(t, len(bare.requests), 2)
	assert.Equal(t, bare.requests, wrapped.requests)
}

func TestWhatAQueryMayNotBring(t *testing.T) {
	policy := `<Policy xmlns="` + namespace3 + `"/>`
	for request, want := range map[string]string{
		query(profile3, "", full3+policy):                                                   "<Policy> is not supported",
		query(profile2, "", full2+`<PolicySet xmlns="`+policyNamespace2+`"/>`):              "<PolicySet> is not supported",
		query(profile2, "", full2+`<q:ReferencedPolicies/>`):                                "<ReferencedPolicies> is not supported",
		query(profile3, "", `<q:AdditionalAttributes/>`+full3):                              "<AdditionalAttributes> is not supported",
		query(profile3, "", full3+`<q:Extensions>`+policy+`</q:Extensions>`):                "<Policy> is not supported",
		envelope(soap11, `<a>`+policy+`</a>`, query(profile3, "", full3)):                   "<Policy> is not supported",
		query(profile2, `InputContextOnly="yes"`, full2):                                    "true or false",
		query(profile2, `InputContextOnyl="true"`, full2):                                   "unknown attribute InputContextOnyl",
		query(profile2, "", full2+full2):                                                    "more than one <Request>",
		query(profile2, "", ""):                                                             "has no <Request>",
		query(profile2, "", full2+"<q:Other/>"):                                             "unexpected element <Other>",
		query("urn:other", "", full2):                                                       "not XACML's",
		envelope(soap11, "", query(profile2, "", full2)+query(profile2, "", full2)):         "is a second",
		envelope(soap11, query(profile2, "", full2), ""):                                    "has no <XACMLAuthzDecisionQuery>",
		envelope(soap11, "", strings.ReplaceAll(query(profile2, "", ""), "Authz", "Other")): "the SOAP body holds <XACMLOtherDecisionQuery>",
	} {
		requireFailure(t, respond(t, permitAll, request), xacml.StatusSyntaxError, want)
	}
}

func TestInputContextOnlyForbidsFinders(t *testing.T) {
	policy := denying(x.Is("subject.status", "banned"))
	finding := interpret(t, policy, xacml.WithFinder(xacml.FinderFunc(func(context.Context, xacml.AttributeName, *xacml.Request) ([]xacml.Value, error) {
		return []xacml.Value{xacml.StringValue("banned")}, nil
	})))
	const only = `InputContextOnly="true"`
	for _, request := range []string{query(profile2, only, full2), query(profile2, only, request2("<Subject/><Subject/>")), abstractQuery("q:"+only, full2)} {
		assertDecision(t, xacml.Permit, interpret(t, policy), request)
		requireFailure(t, respond(t, finding, request), xacml.StatusProcessingError, "InputContextOnly forbids")
	}
	assertDecision(t, xacml.Deny, finding, query(profile2, "", full2))
	assertDecision(t, xacml.Permit, finding, query(profile2, only, request2("<Subject>"+attribute2("status", "new")+"</Subject>")))
	requireFailure(t, respond(t, permitAll, query(profile2, only, scoped("Children")), cyclicHierarchy), xacml.StatusProcessingError, "InputContextOnly forbids")
}
