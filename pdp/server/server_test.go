package server_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestXACMLInEachFormat(t *testing.T) {
	c := start(t, readOnly, server.Options{})
	for _, f := range []struct{ body, sent, want, answered string }{
		{xacmlRead, "application/xacml+json", `{"Response":[{"Decision":"Permit"}]}`, "application/xacml+json"},
		{xacmlRead, "application/json; charset=utf-8", `"Permit"`, "application/json"},
		{xacmlRead, "application/x-www-form-urlencoded", `"Permit"`, "application/xacml+json"},
		{`<Request><Attributes Category="c"/></Request>`, "application/xacml+xml", ">Deny<", "application/xacml+xml; version=3.0"},
		{`<Request><Action/></Request>`, "text/xml", ">Deny<", "application/xacml+xml; version=2.0"},
	} {
		got := c.post("/pdp", f.body, "Content-Type", f.sent, "X-Request-ID", "r1")
		got.is(t, http.StatusOK, f.want)
		assert.Equal(t, f.answered, got.header.Get("Content-Type"))
		assert.Equal(t, "r1", got.header.Get("X-Request-ID"))
	}
	c.post("/pdp", `{"Request":`).is(t, http.StatusBadRequest, xacml.StatusSyntaxError)
	c.get("/pdp").is(t, http.StatusMethodNotAllowed, "")
	c.get("/other").is(t, http.StatusNotFound, "")
}

func TestEntryPointAndMetadata(t *testing.T) {
	c := start(t, readOnly, server.Options{})
	c.get("/").is(t, http.StatusOK, `<atom:link href="/pdp"/>`)
	c.get("/.well-known/authzen-configuration").is(t, http.StatusOK, `"policy_decision_point":"`+c.url+`"`)

	c = start(t, readOnly, server.Options{BaseURL: "https://pdp.example.com/"})
	assert.JSONEq(t, `{"resources":{"http://docs.oasis-open.org/ns/xacml/relation/pdp":{"href":"https://pdp.example.com/pdp"}}}`,
		c.get("/", "Accept", "application/json-home").body)
	assert.JSONEq(t, `{"policy_decision_point":"https://pdp.example.com",
		"access_evaluation_endpoint":"https://pdp.example.com/access/v1/evaluation",
		"access_evaluations_endpoint":"https://pdp.example.com/access/v1/evaluations"}`, c.get("/.well-known/authzen-configuration").body)
}

func TestResourceFinder(t *testing.T) {
	finder := codec.ResourceFinderFunc(func(context.Context, xacml.Value) ([]xacml.Value, error) {
		return []xacml.Value{xacml.StringValue("child")}, nil
	})
	start(t, readOnly, server.Options{ResourceFinder: finder}).post("/pdp", `{"Request":{"Resource":{"Attribute":[
		{"AttributeId":"`+xacml.ResourceID+`","Value":"parent","IncludeInResult":true},
		{"AttributeId":"urn:oasis:names:tc:xacml:2.0:resource:scope","Value":"Children"}]}}}`).is(t, http.StatusOK, `"child"`)
}

func TestLimits(t *testing.T) {
	c := start(t, readOnly, server.Options{MaxRequestBytes: len(xacmlRead), MaxDecisions: 2})
	c.post("/pdp", xacmlRead).is(t, http.StatusOK, "Permit")
	c.post("/pdp", xacmlRead+" ").is(t, http.StatusRequestEntityTooLarge, `"Indeterminate"`)
	unknownLength := io.MultiReader(strings.NewReader(xacmlRead + " "))
	c.do(http.MethodPost, "/pdp", unknownLength).is(t, http.StatusRequestEntityTooLarge, "larger than the limit")
	c.post("/pdp", `{"Request":{"Action":[{},{},{}]}}`).is(t, http.StatusOK, "limit of 2 decisions")
	c.post(evaluationsPath, `{"evaluations":[{},{},{}]}`).is(t, http.StatusBadRequest, "limit of 2 decisions")
}

func TestSlowAndPanickingPDPs(t *testing.T) {
	c := start(t, testpdp.Func(func(ctx context.Context, _ *xacml.Request) xacml.Result {
		<-ctx.Done()
		return xacml.Result{Status: xacml.NewStatus(xacml.StatusProcessingError, ctx.Err())}
	}), server.Options{Timeout: time.Millisecond})
	c.post("/pdp", xacmlRead).is(t, http.StatusOK, "deadline exceeded")

	c = start(t, testpdp.Func(func(context.Context, *xacml.Request) xacml.Result { panic("bug") }), server.Options{})
	c.post("/pdp", xacmlRead).is(t, http.StatusOK, `"Indeterminate"`)
	c.post(evaluationPath, authzenRead).is(t, http.StatusOK, `{"decision":false,"context":{"error":{"status":500`)
}

func TestReadinessAndMetrics(t *testing.T) {
	store := permstore.New()
	_, err := store.Grant(t.Context(), "doc", "read", "ann", "bob")
	require.NoError(t, err)
	var loaded atomic.Bool
	c := start(t, readOnly, server.Options{Store: store, Ready: func() error {
		if !loaded.Load() {
			return errors.New("no policy")
		}
		return nil
	}})
	c.get("/readyz").is(t, http.StatusServiceUnavailable, "no policy")
	loaded.Store(true)
	c.get("/readyz").is(t, http.StatusOK, "ready")

	c.post("/pdp", `{"Request":{"Action":[{},{}]}}`)
	c.post("/pdp", "{")
	c.post(evaluationPath, authzenRead)
	metrics := c.get("/metrics")
	for _, line := range []string{
		`decisions_total{api="xacml",decision="Deny"} 2`, `decisions_total{api="xacml",decision="Indeterminate"} 1`,
		`decisions_total{api="authzen",decision="Permit"} 1`, `http_requests_total{code="400",route="/pdp"} 1`,
		`http_request_duration_seconds_count{route="/pdp"} 2`,
		"store_revision 1", "store_triples 2", "store_lag_seconds 0", "store_ready 1",
	} {
		metrics.is(t, http.StatusOK, "\nxacmlc_"+line+"\n")
	}

	require.NoError(t, store.Close())
	c.get("/readyz").is(t, http.StatusServiceUnavailable, "not ready")
	c.get("/metrics").is(t, http.StatusOK, "xacmlc_store_ready 0")
	c.get("/healthz").is(t, http.StatusOK, "ok")
}

func TestDecisionLog(t *testing.T) {
	var log strings.Builder
	s := newServer(t, readOnly, server.Options{DecisionLog: slog.New(slog.NewJSONHandler(&log, nil))})
	serveJSON(s, evaluationPath, strings.Replace(authzenRead, "ann", `a\n\"nn`, 1), "X-Request-ID", "r1")

	var record map[string]json.RawMessage
	require.NoError(t, json.Unmarshal([]byte(log.String()), &record))
	delete(record, "time")
	delete(record, "remote")
	got, err := json.Marshal(record)
	require.NoError(t, err)
	assert.JSONEq(t, `{"level":"INFO","msg":"decision","route":"/access/v1/evaluation","request_id":"r1","decision":"Permit",
		"allowed":true,"subject":["a\n\"nn"],"action":["read"],"resource":["doc"],"policy":"files","rule":"read"}`, string(got))
}

func TestBadConfigurations(t *testing.T) {
	for want, options := range map[string]server.Options{
		"no store":    {WriteToken: "secret"},
		"white space": {WriteToken: "secret\n", Store: permstore.New()},
		"negative":    {Timeout: -1},
		"bytes":       {MaxRequestBytes: 1 << 30},
		"decisions":   {MaxDecisions: -1},
		"base URL":    {BaseURL: "pdp.example.com"},
		"metadata":    {BaseURL: "https://pdp.example.com/.well-known/authzen-configuration"},
	} {
		_, err := server.New(readOnly, options)
		assert.ErrorContains(t, err, want)
	}
}
