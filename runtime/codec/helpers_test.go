package codec_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	namespace3 = "urn:oasis:names:tc:xacml:3.0:core:schema:wd-17"
	namespace2 = "urn:oasis:names:tc:xacml:2.0:context:schema:os"
	namespace1 = "urn:oasis:names:tc:xacml:1.0:context"
	scopeID    = "urn:oasis:names:tc:xacml:2.0:resource:scope"
	selectorID = "urn:oasis:names:tc:xacml:3.0:profile:multiple:content-selector"
)

var permitAll = testpdp.Always(xacml.Result{Decision: xacml.Permit})

// recorder permits everything, and keeps the requests.
type recorder struct{ requests []*xacml.Request }

func (r *recorder) Evaluate(_ context.Context, request *xacml.Request) xacml.Result {
	r.requests = append(r.requests, request)
	return xacml.Result{Decision: xacml.Permit}
}

// seen returns the values of each request, separated by spaces.
func (r *recorder) seen() (all []string) {
	for _, request := range r.requests {
		var texts []string
		for _, a := range request.Attributes {
			for _, value := range a.Values {
				texts = append(texts, value.String())
			}
		}
		all = append(all, strings.Join(texts, " "))
	}
	return all
}

func respond(t testing.TB, pdp xacml.PDP, request string, options ...codec.Option) []wire.Result {
	t.Helper()
	response := codec.Respond(t.Context(), pdp, []byte(request), options...)
	results, err := wire.ParseResponse(response)
	require.NoError(t, err, "%.2000s", response)
	return results
}

func requireFailure(t *testing.T, results []wire.Result, code, message string) {
	t.Helper()
	require.Len(t, results, 1)
	require.Equal(t, xacml.Indeterminate, results[0].Decision, message)
	require.Contains(t, results[0].Status.Message(), message)
	require.Equal(t, code, results[0].Status.Code(), message)
}

func decode(t *testing.T, request string) *xacml.Request {
	t.Helper()
	decoded, err := codec.DecodeRequest([]byte(request))
	require.NoError(t, err, request)
	return decoded
}

func parseValue(t testing.TB, dataType, text string) xacml.Value {
	t.Helper()
	value, err := xacml.ParseValue(dataType, text)
	require.NoError(t, err)
	return value
}

// jsonRequest has one resource attribute, "a", with the given further members.
func jsonRequest(members string) string {
	return `{"Request":{"Resource":{"Attribute":[{"AttributeId":"a",` + members + `}]}}}`
}

func request3(body string) string {
	return `<Request xmlns="` + namespace3 + `" ReturnPolicyIdList="false" CombinedDecision="false">` + body + `</Request>`
}

func resource3(body string) string {
	return `<Attributes Category="` + xacml.CategoryResource + `">` + body + `</Attributes>`
}

func attribute3(id, dataType, text string) string {
	return fmt.Sprintf(`<Attribute AttributeId=%q IncludeInResult="true"><AttributeValue DataType=%q>%s</AttributeValue></Attribute>`,
		id, dataType, text)
}

func request2(body string) string {
	return `<Request xmlns="` + namespace2 + `">` + body + `</Request>`
}

func attribute2(id, text string) string {
	return fmt.Sprintf(`<Attribute AttributeId=%q DataType=%q><AttributeValue>%s</AttributeValue></Attribute>`, id, xacml.TypeString, text)
}
