package server_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// These tests follow the Basic, Batch and Discovery levels of OpenID's AuthZEN 1.0 certification
// scenario. Each subtest is named after the scenario's cases.

// The members of the scenario's requests.
const (
	alice    = `"subject":{"type":"user","id":"alice"}`
	bob      = `"subject":{"type":"user","id":"bob"}`
	admin    = `"subject":{"type":"user","id":"bob","properties":{"role":"admin"}}`
	reads    = `"action":{"name":"read"}`
	writes   = `"action":{"name":"write"}`
	record1  = `"resource":{"type":"record","id":"record-1"}`
	record2  = `"resource":{"type":"record","id":"record-2"}`
	active   = `"resource":{"type":"record","id":"record-1","properties":{"status":"active"}}`
	archived = `"resource":{"type":"record","id":"record-2","properties":{"status":"archived"}}`
	atNoon   = `"context":{"time":"2026-05-04T12:00+02:00","ip":"192.0.2.7"}`
)

func object(members ...string) string { return "{" + strings.Join(members, ",") + "}" }

func each(evaluations ...string) string {
	return `"evaluations":[` + strings.Join(evaluations, ",") + "]"
}

// recordsPolicy gives the decisions of c-1-4 for the subjects, resources and actions of c-1-1 to c-1-3.
func recordsPolicy(t *testing.T) xacml.PDP {
	isAlice, isArchived := x.Is("subject."+xacml.SubjectID, "alice"), x.Is("resource.status", "archived")
	does := func(action string) string { return x.Is("action."+xacml.ActionID, action) }
	program, err := compiler.LoadSources(compiler.Options{}, compiler.Source{Content: []byte(x.Policy("records", "first-applicable",
		x.Permit("all-read", x.Target(does("read"))),
		x.Permit("admins-amend-archives", x.Target(does("write"), isArchived, x.Is("subject.role", "admin"))),
		x.Deny("archives-are-closed", x.Target(isArchived)),
		x.Permit("alice-writes", x.Target(isAlice, does("write"))),
		x.Permit("alice-deletes-softly", x.Target(isAlice, does("delete"),
			x.Match("boolean-equal", x.Value("boolean", true), x.Attribute("action.soft", "boolean")))),
	))})
	require.NoError(t, err)
	engine, err := program.Interpreter()
	require.NoError(t, err)
	return engine
}

// startTLS serves the policy over HTTPS (c-5). The client's URL is the base URL, which has the path.
func startTLS(t *testing.T, path string) client {
	running := httptest.NewUnstartedServer(nil)
	origin := "https://" + running.Listener.Addr().String()
	var options server.Options
	if path != "" {
		options.BaseURL = origin + path
	}
	running.Config.Handler = newServer(t, recordsPolicy(t), options)
	running.StartTLS()
	t.Cleanup(running.Close)
	return client{t: t, url: origin + path, transport: running.Client().Transport}
}

func TestCertificationBasic(t *testing.T) {
	c := startTLS(t, "")
	for _, s := range []struct {
		name, body string
		want       bool
	}{
		{"c-1-4 rule 2", object(alice, writes, record1), true},
		{"c-1-4 rule 3", object(bob, reads, record1), true},
		{"c-2-1 c-2-2-1 c-2-3-1", object(alice, reads, record1), true},
		{"c-2-2-2", object(bob, writes, record1), false},
		{"c-1-6 c-2-2-3", object(alice, reads, record1, atNoon), true},
		{"c-2-2-4", object(alice, writes, archived), false},
		{"c-2-2-5", object(admin, writes, archived), true},
		{"c-2-2-6", object(alice, `"action":{"name":"delete","properties":{"soft":true}}`, record1), true},
		{"c-2-2-7", object(alice, `"action":{"name":"delete","properties":{"soft":false}}`, record1), false},
		{"c-2-2-8", object(`"subject":{"type":"user","id":"alice","properties":{"team":"north","role":"clerk"}}`,
			`"action":{"name":"read","properties":{"verb":"GET"}}`,
			`"resource":{"type":"record","id":"record-1","properties":{"status":"active","keeper":"bob"}}`), true},
		{"c-2-2-9", object(alice, reads, record1, `"extra":"text"`, `"later":{"deep":[true]}`), true},
	} {
		t.Run(s.name+" c-2-6", func(t *testing.T) {
			for range 3 {
				assert.Equal(t, s.want, c.post(evaluationPath, s.body).decision(t))
			}
		})
	}
	t.Run("c-2-3-2", func(t *testing.T) {
		got := start(t, permitWith(), server.Options{}).post(evaluationPath, object(alice, reads, record1))
		assert.True(t, got.decision(t))
		assert.Contains(t, got.body, `"context":{`)
	})
}

// TestCertificationErrorsAndHeaders covers the cases that apply at every level.
func TestCertificationErrorsAndHeaders(t *testing.T) {
	c, valid := startTLS(t, ""), object(alice, reads, record1)
	for _, path := range []string{evaluationPath, evaluationsPath} {
		for _, s := range []struct{ name, body, want string }{
			{"c-2-4-1", object(reads, record1), "has no subject"},
			{"c-2-4-1", object(alice, record1), "has no action"},
			{"c-2-4-1", object(alice, reads), "has no resource"},
			{"c-2-4-2", object(`"subject":{"id":"alice"}`, reads, record1), "the subject has no type"},
			{"c-2-4-2", object(`"subject":{"type":"user"}`, reads, record1), "the subject has no id"},
			{"c-2-4-2", object(alice, `"action":{}`, record1), "the action has no name"},
			{"c-2-4-2", object(alice, reads, `"resource":{"id":"record-1"}`), "the resource has no type"},
			{"c-2-4-2", object(alice, reads, `"resource":{"type":"record"}`), "the resource has no id"},
			{"c-2-4-4", valid[:len(valid)-1], "expected ',' or '}'"},
			{"c-2-4-5", "", "found the end of the text"},
			{"c-2-4-6", object(`"subject":"alice"`, reads, record1), "the subject must be an object"},
			{"c-2-4-6", object(alice, `"action":{"name":5}`, record1), "the action's name must be a string"},
		} {
			t.Run(s.name, func(t *testing.T) { c.post(path, s.body).is(t, http.StatusBadRequest, s.want) })
		}
		t.Run("c-2-4-3", func(t *testing.T) {
			c.post(path, valid, "Content-Type", "text/plain").is(t, http.StatusBadRequest, "must be application/json")
		})
		t.Run("c-2-5-1", func(t *testing.T) {
			for _, body := range []string{valid, "{"} {
				assert.Equal(t, "trace 7", c.post(path, body, "X-Request-ID", "trace 7").header.Get("X-Request-ID"))
			}
		})
		t.Run("c-2-5-2", func(t *testing.T) { assert.True(t, c.post(path, valid).decision(t)) })
	}
}

func TestCertificationBatch(t *testing.T) {
	c := startTLS(t, "")
	for _, s := range []struct {
		name, body string
		want       []bool
	}{
		{"c-3-1 c-3-2-1", object(alice, reads, each(object(record1), object(record2))), []bool{true, true}},
		{"c-3-2-2", object(bob, record1, each(object(reads), object(writes))), []bool{true, false}},
		{"c-3-2-3", object(alice, writes, each(object(active), object(archived))), []bool{true, false}},
		{"c-3-2-4", object(writes, archived, each(object(alice), object(admin))), []bool{false, true}},
		{"c-3-2-5", object(each(object(alice, reads, record1), object(bob, writes, record1))), []bool{true, false}},
		{"c-3-2-6", object(alice, reads, atNoon, each(object(record1), object(record2, `"context":{"via":"batch"}`))), []bool{true, true}},
		{"c-3-2-7", object(alice, writes, active, each(object(), object(archived))), []bool{true, false}},
		{"c-3-2-7 without merging", object(alice, writes, archived, each(object(), object(record1))), []bool{false, true}},
		{"c-3-3-1 c-3-3-2 c-3-3-3 c-3-3-4", object(writes, record1, each(object(bob), object(alice), object(alice), object(bob), object(bob))),
			[]bool{false, true, true, false, false}},
		{"c-3-4-1", object(alice, reads, `"options":{"evaluations_semantic":"execute_all"}`, each(object(record1), object())), []bool{true, false}},
	} {
		t.Run(s.name, func(t *testing.T) { assert.Equal(t, s.want, c.post(evaluationsPath, s.body).decisions(t)) })
	}
	t.Run("c-3-4-2", func(t *testing.T) { assert.True(t, c.post(evaluationsPath, object(alice, reads, record1)).decision(t)) })
	t.Run("c-3-4-3", func(t *testing.T) {
		assert.True(t, c.post(evaluationsPath, object(alice, reads, record1, each())).decision(t))
	})
}

func TestCertificationDiscovery(t *testing.T) {
	const wellKnown = "/.well-known/authzen-configuration"
	for _, path := range []string{"", "/tenant1", "/tenant1/", "/eu/a%20b%2F%7Bc%7D", "/pdp", "/access/v1"} {
		t.Run("c-6-1 c-6-2 c-6-3 c-6-4 c-6-5 c-6-6 "+path, func(t *testing.T) {
			c := startTLS(t, path)
			base := c.url
			c.url = strings.TrimSuffix(base, path)
			got := c.get(wellKnown + path)
			got.is(t, http.StatusOK, "")
			assert.Equal(t, "application/json", got.header.Get("Content-Type"))
			var metadata map[string]string
			require.NoError(t, json.Unmarshal([]byte(got.body), &metadata))
			below := strings.TrimSuffix(base, "/")
			assert.Equal(t, map[string]string{
				"policy_decision_point": base, "access_evaluation_endpoint": below + evaluationPath, "access_evaluations_endpoint": below + evaluationsPath,
			}, metadata)
			c.get(wellKnown+"/tenant2").is(t, http.StatusNotFound, "")

			// A proxy may keep the path or strip it.
			for _, c.url = range []string{below, c.url} {
				assert.True(t, c.post(evaluationPath, object(alice, reads, record1)).decision(t))
				assert.Equal(t, []bool{false}, c.post(evaluationsPath, object(each(object(bob, writes, record1)))).decisions(t))
				c.post("/pdp", xacmlRead).is(t, http.StatusOK, "Permit")
				c.get("/").is(t, http.StatusOK, strings.TrimSuffix(path, "/")+`/pdp"`)
			}
		})
	}
}
