package handwritten

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestJournalIsDecidedByTheSameStepAsThePolicy(t *testing.T) {
	const w workload.Journal = 1000
	store, err := w.Store(t.Context())
	require.NoError(t, err)
	engine, err := ambra.New(xacml.WithStore(store))
	require.NoError(t, err)
	byRelation, visits, steps := newRelations(w), w.Visits(), map[string]bool{}
	byResource := newRecords(w, byRelation)
	for i, request := range w.Requests() {
		want := engine.Evaluate(t.Context(), request)
		steps[want.PolicyID] = true
		for _, decide := range []func(*workload.Visit) (xacml.Decision, string){byRelation.decide, byResource.decide} {
			decision, step := decide(&visits[i])
			require.Equal(t, want.PolicyID, step, visits[i])
			require.Equal(t, want.Decision, decision, visits[i])
		}
	}
	require.Len(t, steps, 12, "every step but permit-bootstrap decides some request")
}
