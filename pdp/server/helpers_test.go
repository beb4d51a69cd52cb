package server_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	evaluationPath  = "/access/v1/evaluation"
	evaluationsPath = "/access/v1/evaluations"

	xacmlRead = `{"Request":{"AccessSubject":{"Attribute":{"AttributeId":"` + xacml.SubjectID + `","Value":"ann"}},` +
		`"Resource":{"Attribute":{"AttributeId":"` + xacml.ResourceID + `","Value":"doc"}},` +
		`"Action":{"Attribute":{"AttributeId":"` + xacml.ActionID + `","Value":"read"}}}}`
	annAndDoc   = `"subject":{"type":"user","id":"ann"},"resource":{"type":"file","id":"doc"}`
	authzenRead = `{` + annAndDoc + `,"action":{"name":"read"}}`
)

// readOnly permits the action "read" and denies the others.
var readOnly = testpdp.Func(func(_ context.Context, request *xacml.Request) xacml.Result {
	for _, a := range request.Attributes {
		if a.ID == xacml.ActionID && len(a.Values) > 0 && a.Values[0].Text() == "read" {
			return xacml.Result{Decision: xacml.Permit, PolicyID: "files", RuleID: "read"}
		}
	}
	return xacml.Result{Decision: xacml.Deny}
})

func newServer(t testing.TB, pdp xacml.PDP, options server.Options) *server.Server {
	t.Helper()
	s, err := server.New(pdp, options)
	require.NoError(t, err)
	return s
}

// client calls a server on loopback.
type client struct {
	t   *testing.T
	url string
	// transport is nil for plain HTTP.
	transport http.RoundTripper
}

func start(t *testing.T, pdp xacml.PDP, options server.Options) client {
	t.Helper()
	running := httptest.NewServer(newServer(t, pdp, options))
	t.Cleanup(running.Close)
	return client{t: t, url: running.URL}
}

type response struct {
	status int
	header http.Header
	body   string
}

// do sends a request with headers given as names and values in turn.
func (c client) do(method, path string, body io.Reader, headers ...string) response {
	c.t.Helper()
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, body)
	require.NoError(c.t, err)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	got, err := (&http.Client{Transport: c.transport}).Do(request)
	require.NoError(c.t, err)
	text, err := io.ReadAll(got.Body)
	require.NoError(c.t, err)
	require.NoError(c.t, got.Body.Close())
	return response{got.StatusCode, got.Header, string(text)}
}

func (c client) get(path string, headers ...string) response {
	c.t.Helper()
	return c.do(http.MethodGet, path, nil, headers...)
}

func (c client) post(path, body string, headers ...string) response {
	c.t.Helper()
	return c.do(http.MethodPost, path, strings.NewReader(body), append([]string{"Content-Type", "application/json"}, headers...)...)
}

func (r response) is(t *testing.T, status int, text string) {
	t.Helper()
	require.Contains(t, r.body, text)
	require.Equal(t, status, r.status, r.body)
}

// answer is an AuthZEN response.
type answer struct {
	Decision    *bool
	Context     map[string]json.RawMessage
	Evaluations []answer
}

func (r response) answer(t *testing.T) (a answer) {
	t.Helper()
	require.Equal(t, http.StatusOK, r.status, r.body)
	require.Equal(t, "application/json", r.header.Get("Content-Type"))
	require.NoError(t, json.Unmarshal([]byte(r.body), &a))
	return a
}

func (r response) decision(t *testing.T) bool {
	t.Helper()
	a := r.answer(t)
	require.NotNil(t, a.Decision, r.body)
	require.Nil(t, a.Evaluations, r.body)
	return *a.Decision
}

func (r response) decisions(t *testing.T) (decisions []bool) {
	t.Helper()
	batch := r.answer(t)
	require.Nil(t, batch.Decision, r.body)
	for _, a := range batch.Evaluations {
		require.NotNil(t, a.Decision, r.body)
		decisions = append(decisions, *a.Decision)
	}
	return decisions
}
