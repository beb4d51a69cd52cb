package codec_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const awkward = "</a> & \"]]>\" '\\ \t\r\n é😀"

// The requests that ask for everything that their format can return.
var (
	fullJSON = strings.Replace(jsonRequest(`"Value":[1,2],"Issuer":"i","IncludeInResult":true`), `{"Resource"`, `{"ReturnPolicyIdList":true,"Resource"`, 1)
	full3    = strings.Replace(request3(resource3(attribute3("a", xacml.TypeInteger, "1"))), `List="false"`, `List="true"`, 1)
	full2    = request2(`<Resource>` + attribute2(xacml.ResourceID, "r&amp;") + `</Resource>`)
)

func permitWith(values ...xacml.Value) xacml.Result {
	duty := xacml.Duty{ID: "urn:duty"}
	for _, value := range values {
		duty.Assignments = append(duty.Assignments, xacml.Assignment{ID: "a", Category: "urn:c", Issuer: awkward, Value: value})
	}
	return xacml.Result{
		Decision:   xacml.Permit,
		Duties:     xacml.NewDuties([]xacml.Duty{duty, {ID: "urn:bare"}}, []xacml.Duty{{ID: "urn:advice"}}),
		Applicable: []xacml.PolicyRef{{ID: "p", Version: "1.0"}, {ID: "q"}, {ID: "s", Version: "2", IsSet: true}},
	}
}

func richResult(t testing.TB) xacml.Result {
	return permitWith(
		xacml.StringValue(awkward), xacml.BooleanValue(true), xacml.IntegerValue(math.MinInt64),
		xacml.DoubleValue(3), xacml.DoubleValue(1e300), xacml.DoubleValue(math.Inf(1)),
		parseValue(t, xacml.TypeDayTimeDuration, "P1D"), parseValue(t, xacml.TypeDateTime, "2024-01-02T03:04:05+06:00"),
		parseValue(t, "urn:t", awkward), parseValue(t, "urn:t", `<p xmlns="urn:p">1 &lt; 2</p>`),
		xacml.XPathExpression{Path: "//m:a", Category: "urn:c", Namespaces: "m=urn:m n=urn:n?a=b"}.Value(),
	)
}

var missingRole = xacml.Result{Status: xacml.NewStatus(xacml.StatusMissingAttribute, errors.New(awkward),
	xacml.AttributeName{Category: xacml.CategorySubject, ID: "role", DataType: xacml.TypeString, Issuer: "hr"})}

func TestResultsSurviveTheRoundTrip(t *testing.T) {
	for _, request := range []string{fullJSON, full3} {
		for _, want := range []xacml.Result{richResult(t), missingRole} {
			got := respond(t, testpdp.Always(want), request)[0]
			assert.Equal(t, want.Decision, got.Decision)
			assert.Equal(t, want.Status, got.Status)
			assert.Equal(t, want.Obligations(), got.Obligations())
			assert.Equal(t, want.Advice(), got.Advice())
			assert.ElementsMatch(t, want.Applicable, got.Applicable)
			assert.Equal(t, decode(t, request).Attributes, got.Attributes)
		}
	}
	assert.NotContains(t, string(codec.Respond(t.Context(), testpdp.Always(richResult(t)), []byte(fullJSON))), "\n")
}

func TestOldVersionsKeepObligationsAndDropAdvice(t *testing.T) {
	response := string(codec.Respond(t.Context(), testpdp.Always(richResult(t)), []byte(full2)))
	assert.Contains(t, response, `<Obligations xmlns="urn:oasis:names:tc:xacml:2.0:policy:schema:os">`)
	assert.Contains(t, response, `<Obligation ObligationId="urn:bare" FulfillOn="Permit"/>`)
	assert.Contains(t, response, `WD-xquery-operators-20020816#dayTimeDuration">P1D<`)
	assert.NotContains(t, response, "urn:advice")
}

func TestTextThatAFormatCannotCarry(t *testing.T) {
	control, invalid := testpdp.Always(permitWith(xacml.StringValue("a\x00"))), testpdp.Always(permitWith(xacml.StringValue("a\xff")))
	requireFailure(t, respond(t, control, full3), xacml.StatusProcessingError, "cannot carry")
	requireFailure(t, respond(t, invalid, full2), xacml.StatusProcessingError, "cannot carry")
	requireFailure(t, respond(t, invalid, fullJSON), xacml.StatusProcessingError, "cannot carry")
	assert.Equal(t, "a\x00", respond(t, control, fullJSON)[0].Obligations()[0].Assignments[0].Value.Text())

	failed := testpdp.Always(xacml.Result{Status: xacml.NewStatus(xacml.StatusSyntaxError, errors.New("a\x00"))})
	requireFailure(t, respond(t, failed, full3), xacml.StatusSyntaxError, "a\uFFFD")
}

func TestCustomValuesCannotForgeAResponse(t *testing.T) {
	for _, text := range []string{`<Decision>Deny</Decision>`, `<a/></v><v>`, `<m:a/>`, `<a b="1"c="2"/>`, `<a/><!--`} {
		response := codec.Respond(t.Context(), testpdp.Always(permitWith(parseValue(t, "urn:t", text))), []byte(full3))
		assert.Contains(t, string(response), `DataType="urn:t">&lt;`, text)
	}
}

func TestAFaultyPDPIsIndeterminate(t *testing.T) {
	requireFailure(t, respond(t, testpdp.Func(func(context.Context, *xacml.Request) xacml.Result { panic("bug") }), full3), xacml.StatusProcessingError, "bug")
	requireFailure(t, respond(t, testpdp.Always(xacml.Result{}), fullJSON), xacml.StatusProcessingError, "neither")
	requireFailure(t, respond(t, testpdp.Always(xacml.Result{Decision: 9}), fullJSON), xacml.StatusProcessingError, "neither")

	doubled := permitWith()
	for range 60 {
		doubled.Duties = doubled.Duties.Join(doubled.Duties)
	}
	requireFailure(t, respond(t, testpdp.Always(doubled), fullJSON), xacml.StatusProcessingError, "limit of 1000000 obligations")

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Contains(t, string(codec.Respond(ctx, permitAll, []byte(fullJSON))), "context canceled")
}

// fuzzRequests checks that any input gets a readable response that agrees with DecodeRequest.
func fuzzRequests(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		_, _ = wire.ParseResponse(data)
		original := bytes.Clone(data)
		var pdp recorder
		results := respond(t, &pdp, string(data), cyclicHierarchy)
		if request, err := codec.DecodeRequest(data); err == nil {
			require.Len(t, results, 1)
			require.Equal(t, []*xacml.Request{request}, pdp.requests)
		}
		require.Equal(t, original, data)
	})
}

func FuzzJSON(f *testing.F) {
	fuzzRequests(f, fullJSON,
		string(codec.Respond(f.Context(), testpdp.Always(richResult(f)), []byte(fullJSON))),
		jsonRequest(`"IncludeInResult":true,"DataType":"xpathExpression","Value":{"XPath":".","XPathCategory":"c","Namespaces":{"Prefix":"m","Namespace":"u"}}`),
		`{"Request":{"CombinedDecision":true,"Action":`+groups("a", "b")+`,"MultiRequests":{"RequestReference":[{"ReferenceId":["a","b"]}]}}}`,
		`{"Request":{"Category":[{"CategoryId":"c","Content":"<a xmlns='u'>b</a>"},{"CategoryId":"c","Content":"PGEvPg=="}]}}`)
}

func FuzzXML(f *testing.F) {
	fuzzRequests(f, full3, full2, scoped("Descendants"),
		string(codec.Respond(f.Context(), testpdp.Always(richResult(f)), []byte(full3))),
		request2(`<Subject/><Subject/><Resource>`+attribute2(xacml.ResourceID, "a")+attribute2(scopeID, "Children")+`</Resource><Resource/>`),
		request3(resource3(`<Content xmlns:m="u"><m:a><b/><b/></m:a></Content>`+attribute3("a", "urn:t", `x<p q="1"/>`)+
			`<Attribute AttributeId="`+selectorID+`"><AttributeValue DataType="xpathExpression" XPathCategory="`+xacml.CategoryResource+`">//*</AttributeValue></Attribute>`)),
		request3(`<Attributes xml:id="a" Category="c"/><MultiRequests><RequestReference><AttributesReference ReferenceId="a"/></RequestReference></MultiRequests>`))
}
