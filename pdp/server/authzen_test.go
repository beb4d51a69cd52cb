package server_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestAuthZENMapping(t *testing.T) {
	requests := make(chan *xacml.Request, 2)
	c := start(t, testpdp.Func(func(_ context.Context, request *xacml.Request) xacml.Result {
		requests <- request
		return xacml.Result{Decision: xacml.NotApplicable}
	}), server.Options{})
	c.post(evaluationsPath, `{"future":[1],"evaluations":[{},{"context":{}}],
		"subject":{"properties":{"roles":["a",null,"b"],"gone":null},"type":"user","id":"ann","future":1},
		"resource":{"type":"file","id":"doc","properties":{"owner":{"id":7},"tags":[{"on":true}]}},
		"action":{"name":"read"},"context":{"risk":0.5,"tries":2.0}}`).is(t, http.StatusOK, `[{"decision":false},{"decision":false}]`)

	s, uri, n, f := xacml.StringValue, xacml.AnyURIValue, xacml.IntegerValue, xacml.DoubleValue
	want := new(xacml.Request).
		Add(xacml.CategorySubject, "roles", s("a")).Add(xacml.CategorySubject, "roles", s("b")).
		Add(xacml.CategorySubject, "urn:xacmlc:authzen:type", s("user")).Add(xacml.CategorySubject, xacml.SubjectID, s("ann"), uri("ann")).
		Add(xacml.CategoryResource, "urn:xacmlc:authzen:type", s("file")).Add(xacml.CategoryResource, xacml.ResourceID, s("doc"), uri("doc")).
		Add(xacml.CategoryResource, "owner.id", n(7), f(7)).Add(xacml.CategoryResource, "tags.on", xacml.BooleanValue(true)).
		Add(xacml.CategoryAction, xacml.ActionID, s("read"), uri("read"))
	withoutContext := *want
	want.Add(xacml.CategoryEnvironment, "risk", f(0.5)).Add(xacml.CategoryEnvironment, "tries", n(2), f(2))
	assert.Equal(t, want, <-requests)
	assert.Equal(t, &withoutContext, <-requests, "an evaluation's own context replaces the default")
}

func TestAuthZENSemantics(t *testing.T) {
	c := start(t, readOnly, server.Options{})
	const yes, no = `{"decision":true}`, `{"decision":false}`
	for _, s := range []struct{ semantic, first, want string }{
		{"execute_all", "read", yes + "," + no + "," + yes},
		{"deny_on_first_deny", "read", yes + "," + no},
		{"permit_on_first_permit", "read", yes},
		{"permit_on_first_permit", "write", no + "," + no + "," + yes},
	} {
		body := fmt.Sprintf(`{"evaluations":[{},{"action":{"name":"write"}},{"action":{"name":"read"}}],%s,"action":{"name":%q},
			"options":{"other":1,"evaluations_semantic":%q}}`, annAndDoc, s.first, s.semantic)
		assert.JSONEq(t, `{"evaluations":[`+s.want+`]}`, c.post(evaluationsPath, body).body)
	}
	assert.JSONEq(t, yes, c.post(evaluationsPath, `{"evaluations":[],`+authzenRead[1:]).body)
	assert.JSONEq(t, yes, c.post(evaluationPath, `{"evaluations":7,`+authzenRead[1:]).body)
}

func TestAuthZENBadRequests(t *testing.T) {
	c := start(t, readOnly, server.Options{})
	with := func(more string) string { return `{` + more + `,` + authzenRead[1:] }
	for _, bad := range [][2]string{
		{`[]`, "expected '{'"},
		{authzenRead + "x", "the end of the text"},
		{`{` + annAndDoc + `}`, "the request has no action"},
		{`{"subject":{"id":"ann"}}`, "the subject has no type"},
		{`{"subject":{"type":"user","id":7}}`, "the subject's id must be a string"},
		{`{"action":{"name":null}}`, "the action has no name"},
		{`{"subject":{"properties":{"` + xacml.SubjectID + `":"root"}}}`, "cannot be named"},
		{with(`"action":{"name":"write"}`), `duplicate key "action"`},
		{with(`"context":{"n":9223372036854775808}`), "not a valid integer"},
		{with(`"options":{"evaluations_semantic":"any"}`), "must be execute_all"},
		{with(`"context":{"` + strings.Repeat("k", 1<<20) + `":[` + strings.Repeat("{},", 200) + `{}]}`), "dotted names"},
		{with(`"context":{"k":"` + strings.Repeat("v", 1<<20) + `"},"evaluations":[` + strings.Repeat("{},", 300) + `{}]`), "with their defaults"},
	} {
		c.post(evaluationsPath, bad[0]).is(t, http.StatusBadRequest, bad[1])
	}
	c.post(evaluationPath, authzenRead, "Content-Type", "text/plain").is(t, http.StatusBadRequest, "application/json")
}

func TestInvalidEntitiesAreNeverTrue(t *testing.T) {
	c := start(t, permitWith(), server.Options{})
	invalid := map[string]string{
		`"subject":"ann"`:                                     "the subject must be an object",
		`"context":[]`:                                        "the context must be an object",
		`"subject":{"type":"user","id":null}`:                 "the subject has no id",
		`"subject":{"type":"user","id":["ann","root"]}`:       "the subject's id must be a string",
		`"resource":{"type":null,"id":"doc"}`:                 "the resource has no type",
		`"action":{"name":"read","properties":7}`:             "the properties must be an object",
		`"context":{"n":9223372036854775808}`:                 "not a valid integer",
		`"subject":{"type":"user","properties":{"id":"ann"}}`: "the subject has no id",
	}
	for _, blank := range []string{``, ` `, `\t\r\n`, `\u00a0`, `\u200b\ufeff`, `\u0000`, `\u3164`} {
		invalid[`"subject":{"type":"user","id":"`+blank+`"}`] = "the subject's id is empty or blank"
		invalid[`"subject":{"type":"`+blank+`","id":"ann"}`] = "the subject's type is empty or blank"
		invalid[`"resource":{"type":"file","id":"`+blank+`"}`] = "the resource's id is empty or blank"
		invalid[`"resource":{"type":"`+blank+`","id":"doc"}`] = "the resource's type is empty or blank"
		invalid[`"action":{"name":"`+blank+`"}`] = "the action's name is empty or blank"
	}
	for _, property := range []string{
		`"` + xacml.SubjectID + `":["root"]`, `"urn:oasis:names:tc:xacml:1":[{"0:subject:subject-id":"root"}]`, `"urn:xacmlc:authzen:typ\u0065":"admin"`,
	} {
		invalid[`"subject":{"type":"user","id":"ann","properties":{`+property+`}}`] = "a property cannot be named"
	}
	for member, want := range invalid {
		c.post(evaluationPath, object(member)).is(t, http.StatusBadRequest, want)
		c.post(evaluationsPath, object(each(authzenRead), member)).is(t, http.StatusBadRequest, want)
		got := c.post(evaluationsPath, object(alice, reads, record1, each(object(), object(member), object())))
		assert.Equal(t, []bool{true, false, true}, got.decisions(t), member)
		assert.Regexp(t, `"status":400,.*"evaluations\[1\]: .*`+want, got.body)
	}
}

func TestFaultsInABatch(t *testing.T) {
	c := start(t, permitWith(), server.Options{})
	batch := func(members ...string) response {
		return c.post(evaluationsPath, object(append(members, alice, reads, record1)...))
	}
	for _, key := range []string{"subject", "resource", "action", "context"} {
		got := batch(atNoon, each(`{"`+key+`":null}`, `{"other":null}`))
		assert.Equal(t, []bool{false, true}, got.decisions(t))
		got.is(t, http.StatusOK, "the "+key+" is null")
	}
	assert.Equal(t, []bool{true, false, false}, batch(`"context":null`, each(`{"context":null}`, `null`, `[{}]`)).decisions(t))
	assert.Equal(t, []bool{true, false}, batch(`"options":{"evaluations_semantic":"deny_on_first_deny"}`, each(`{}`, `7`, `{}`)).decisions(t))
	assert.Equal(t, []bool{false, true}, batch(`"options":{"evaluations_semantic":"permit_on_first_permit"}`, each(`7`, `{}`, `{}`)).decisions(t))
	batch(each(`{}`, `{"subject":nobody}`)).is(t, http.StatusBadRequest, "expected a value")
	batch(each(`{}`, object(alice, bob))).is(t, http.StatusBadRequest, "duplicate key")
}

func permitWith(obligations ...string) xacml.PDP {
	var duties []xacml.Duty
	for _, id := range obligations {
		duties = append(duties, xacml.Duty{ID: id, Assignments: []xacml.Assignment{{ID: "policy", Value: xacml.StringValue("step")}}})
	}
	return testpdp.Always(xacml.Result{Decision: xacml.Permit, Duties: xacml.NewDuties(duties, []xacml.Duty{{ID: "hint"}})})
}

func TestAPermitNeedsItsObligationsKnown(t *testing.T) {
	const header = "Xacml-Known-Obligations"
	c := start(t, permitWith("mask", "notify"), server.Options{})
	c.post(evaluationPath, authzenRead).is(t, http.StatusOK, `{"decision":false`)
	c.post(evaluationPath, authzenRead, header, "mask").is(t, http.StatusOK, `"reason":"the obligation notify is not listed`)
	c.post(evaluationPath, authzenRead, header, "mask, notify").is(t, http.StatusOK,
		`{"decision":true,"context":{"obligations":[{"Id":"mask","AttributeAssignment":[{"AttributeId":"policy","Value":"step"}]}`)
	assert.JSONEq(t, `{"decision":true,"context":{"advice":[{"Id":"hint"}]}}`,
		start(t, permitWith(), server.Options{}).post(evaluationPath, authzenRead).body)
}

func serveJSON(s *server.Server, path, body string, headers ...string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodPost, path, strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	recorder := httptest.NewRecorder()
	s.ServeHTTP(recorder, request)
	return recorder
}

func FuzzBodies(f *testing.F) {
	f.Add(authzenRead)
	f.Add(`{"evaluations":[{"context":{"a":[1,2.5,{"b":null}]}}],"options":{"evaluations_semantic":"execute_all"},` + authzenRead[1:])
	f.Add(grantToAnn)
	f.Add(`{"writes":[{"operation":"addFact","graph":"","subject":"s","predicate":"p","object":"o"}]}`)
	s := newServer(f, readOnly, server.Options{Store: permstore.New(), WriteToken: token})
	f.Fuzz(func(t *testing.T, body string) {
		for _, path := range []string{evaluationPath, evaluationsPath, writesPath} {
			if got := serveJSON(s, path, body, "Authorization", "Bearer "+token); got.Code == http.StatusOK {
				require.True(t, json.Valid(got.Body.Bytes()), got.Body.String())
			} else {
				require.Equal(t, http.StatusBadRequest, got.Code, got.Body.String())
			}
		}
	})
}
