package server_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	writesPath = "/store/writes"
	token      = "a-token-for-tests"
	grant      = `{"operation":"grant","resource":"doc","permission":"read","subjects":["ann"]}`
	grantToAnn = `{"writes":[` + grant + `]}`
)

func (c client) write(writes ...string) response {
	c.t.Helper()
	return c.post(writesPath, `{"writes":[`+strings.Join(writes, ",")+`]}`, "Authorization", "Bearer "+token)
}

func TestWritesNeedTheToken(t *testing.T) {
	store := permstore.New()
	start(t, readOnly, server.Options{Store: store}).post(writesPath, grantToAnn, "Authorization", "Bearer ").is(t, http.StatusNotFound, "off")
	c := start(t, readOnly, server.Options{Store: store, WriteToken: token})
	for _, wrong := range []string{"", "Bearer", token, "Basic " + token, "Bearer " + token + "x", "Bearer " + token[1:]} {
		got := c.post(writesPath, grantToAnn, "Authorization", wrong)
		got.is(t, http.StatusUnauthorized, "token")
		assert.Contains(t, got.header.Get("WWW-Authenticate"), "Bearer")
	}
	assert.Zero(t, store.Status().Triples)
	c.post(writesPath, grantToAnn, "Authorization", "bearer "+token).is(t, http.StatusOK, `{"revision":1}`)
}

func TestEachWriteAndItsUndoing(t *testing.T) {
	store := permstore.New()
	c := start(t, readOnly, server.Options{Store: store, WriteToken: token})
	const permission, fact = `"resource":"a","permission":"p","subjects":["b"]`, `"graph":"urn:g","subject":"a","predicate":"p","object":"b"`
	for _, w := range []struct{ do, undo, members, graph, predicate string }{
		{"grant", "cancelGrants", permission, permstore.GrantsGraph, "p"},
		{"revoke", "cancelRevokes", permission, permstore.RevokesGraph, "p"},
		{"implyPermissions", "cancelImplyPermissions", `"permission":"a","implied":"b"`, permstore.PPGraph, permstore.Implies},
		{"propagatePermissions", "cancelPropagatePermissions", `"resource":"a","targets":["b"]`, permstore.PPGraph, permstore.PropagatesTo},
		{"addMembers", "removeMembers", `"group":"b","members":["a"]`, permstore.PPGraph, permstore.MemberOf},
		{"addFact", "removeFact", fact, "urn:g", "p"},
		{"addLink", "removeFact", fact, "urn:g", "p"},
	} {
		c.write(`{"operation":"`+w.do+`",`+w.members+`}`).is(t, http.StatusOK, "revision")
		triples, err := store.Match(t.Context(), permstore.Triple{})
		require.NoError(t, err)
		assert.Equal(t, []permstore.Triple{{Graph: w.graph, Subject: "a", Predicate: w.predicate, Object: "b"}}, triples)
		c.write(`{"operation":"`+w.undo+`",`+w.members+`}`).is(t, http.StatusOK, "revision")
		assert.Zero(t, store.Status().Triples, w.undo)
	}
}

func TestABadWriteChangesNothing(t *testing.T) {
	store := permstore.New()
	c := start(t, readOnly, server.Options{Store: store, WriteToken: token})
	for write, want := range map[string]string{
		`{"operation":"give"}`:                                       `unknown operation "give"`,
		`{"operation":"addMembers","group":"g"}`:                     "needs members",
		`{"operation":"addMembers","group":["g","h"],"members":"a"}`: "needs one group",
		`{"operation":"addMembers","group":"g","member":"a"}`:        `no key "member"`,
		`{"operation":"addMembers","group":"g","group":"h"}`:         "duplicate key",
		`{"operation":"addMembers","group":"","members":"a"}`:        "empty",

		`{"operation":"revoke","resource":"r","permission":"topaz:permissions#all","subjects":"a"}`: permstore.All,
		`{"operation":"removeFact","graph":"users","subject":"a","predicate":"p","object":"admin"}`: permstore.GraphPrefix + "users",
		`{"operation":"removeFact","graph":"","subject":"a","predicate":"topaz:role","object":"b"}`: "http://rdf.topazproject.org/RDF/role",
	} {
		c.write(grant, write).is(t, http.StatusBadRequest, want)
	}
	c.write().is(t, http.StatusBadRequest, "no writes")
	assert.Zero(t, store.Status().Triples)
	require.NoError(t, store.Close())
	c.write(grant).is(t, http.StatusServiceUnavailable, "")
}

func TestDemandingARevision(t *testing.T) {
	const header = "Xacml-Min-Revision"
	store := permstore.New()
	pdp := testpdp.Func(func(ctx context.Context, _ *xacml.Request) xacml.Result {
		switch granted, err := store.IsGranted(ctx, "doc", "read", "ann"); {
		case err != nil:
			return xacml.Result{Status: xacml.NewStatus(xacml.StatusProcessingError, err)}
		case granted:
			return xacml.Result{Decision: xacml.Permit}
		}
		return xacml.Result{Decision: xacml.Deny}
	})
	const timeout = 200 * time.Millisecond
	c := start(t, pdp, server.Options{Store: store, WriteToken: token, Timeout: timeout})
	c.write(grant).is(t, http.StatusOK, `{"revision":1}`)
	c.post("/pdp", xacmlRead, header, "1").is(t, http.StatusOK, "Permit")
	c.post("/pdp", xacmlRead, header, "2").is(t, http.StatusServiceUnavailable, "Indeterminate")
	c.post(evaluationPath, authzenRead, header, "2").is(t, http.StatusServiceUnavailable, "revision")
	for _, bad := range []string{"", "-1", "1, 2", "new"} {
		c.post("/pdp", xacmlRead, header, bad).is(t, http.StatusBadRequest, header)
	}
	// The demand reaches a store that only the PDP knows.
	start(t, pdp, server.Options{Timeout: timeout}).post("/pdp", xacmlRead, header, "2").is(t, http.StatusOK, "Indeterminate")
}
