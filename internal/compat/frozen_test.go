package compat

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/compat/v1/ambra"
	"github.com/xacmlc/xacmlc/internal/compat/v1/assorted"
	"github.com/xacmlc/xacmlc/internal/testsupport/difftest"
	"github.com/xacmlc/xacmlc/internal/testsupport/randpolicy"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Package assorted is a set of random policies, with tables, indexes and extensions. The results
// are those that the plain interpreter of the same release gave.
func TestFrozenCodeGivesTheRecordedResults(t *testing.T) {
	engine, err := assorted.New(randpolicy.Options()...)
	require.NoError(t, err)
	recorded, err := os.ReadFile("testdata/v1-assorted.jsonl")
	require.NoError(t, err)
	decisions := map[xacml.Decision]bool{}
	for line := range bytes.Lines(recorded) {
		var c struct {
			Document json.RawMessage
			Result   string
		}
		require.NoError(t, json.Unmarshal(line, &c))
		request, err := codec.DecodeRequest(c.Document)
		require.NoError(t, err)
		result := engine.Evaluate(t.Context(), request)
		require.Equal(t, c.Result, difftest.Describe(result), "%s", c.Document)
		decisions[result.Decision] = true
	}
	require.GreaterOrEqual(t, len(decisions), 3)
}

func TestFrozenCodeReadsTheStore(t *testing.T) {
	store := permstore.New()
	engine, err := ambra.New(xacml.WithStore(store))
	require.NoError(t, err)
	in := &ambra.Input{
		SubjectID: xacml.One("urn:user:1"), SubjectAccountState: xacml.One[int64](0),
		ResourceID: xacml.One("urn:figure:1"), ActionID: xacml.One("articles:delete"),
	}
	for _, step := range []struct {
		write  func(*permstore.Batch)
		policy string
		want   xacml.Decision
	}{
		{func(b *permstore.Batch) { b.PropagatePermissions("urn:article:1", "urn:figure:1") }, "permit-bootstrap", xacml.Permit},
		{func(b *permstore.Batch) {
			b.AddFact(permstore.GraphPrefix+"users", "urn:user:0", "http://rdf.topazproject.org/RDF/role", "admin")
		}, "deny-all", xacml.Deny},
		{func(b *permstore.Batch) { b.Grant("urn:article:1", "articles:delete", "urn:user:1") }, "permit-grants", xacml.Permit},
		{func(b *permstore.Batch) { b.Revoke("urn:figure:1", permstore.All, "urn:user:1") }, "deny-revokes", xacml.Deny},
	} {
		var batch permstore.Batch
		step.write(&batch)
		_, err := store.Apply(t.Context(), &batch)
		require.NoError(t, err)
		result := engine.Decide(t.Context(), in)
		require.Equal(t, step.want, result.Decision)
		require.Equal(t, step.policy, result.Obligations()[0].Assignments[0].Value.Text())
	}
}

// Frozen code does not list the attributes that it reads, so it cannot tell a near miss.
func TestFrozenCodeNeverIgnoresStrictAttributes(t *testing.T) {
	_, err := ambra.New(xacml.WithStore(permstore.New()), xacml.WithStrictAttributes())
	require.ErrorContains(t, err, "generate it again")

	engine, err := ambra.New(xacml.WithStore(permstore.New()))
	require.NoError(t, err)
	request := (&ambra.Input{SubjectID: xacml.One("urn:user:1"), SubjectAccountState: xacml.One[int64](0)}).Request()
	require.Equal(t, xacml.Permit, engine.Evaluate(t.Context(), request).Decision)
	request.StrictAttributes = true
	require.Contains(t, engine.Evaluate(t.Context(), request).Status.Message(), "generate it again")
}
