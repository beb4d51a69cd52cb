package measure

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestAgreeCatchesOneWrongDecisionAndDullWorkloads(t *testing.T) {
	varied := Contender{Name: "varied", Requests: 100, Decide: func(i int) xacml.Decision { return xacml.Permit + xacml.Decision(i%2) }}
	wrong := varied
	wrong.Name, wrong.Decide = "wrong", func(i int) xacml.Decision { return varied.Decide(i + i/99) }
	dull := Contender{Name: "dull", Requests: 100, Decide: func(int) xacml.Decision { return xacml.Deny }}

	require.NoError(t, Agree([]Contender{varied, varied}))
	require.EqualError(t, Agree([]Contender{varied, wrong}), "request 99: wrong gives Permit, but varied gives Deny")
	require.ErrorContains(t, Agree([]Contender{dull, dull}), "nearly every decision is Deny")
}

func TestMedianAndSpread(t *testing.T) {
	require.InDelta(t, 7, Timing{Samples: []float64{7}}.Median(), 1e-9)
	require.InDelta(t, 2.5, Timing{Samples: []float64{4, 1, 3, 2}}.Median(), 1e-9)
	require.InDelta(t, 0.1, Timing{Samples: []float64{1000, 90, 100, 110, 1}}.Spread(), 1e-9)
}

func TestTimeCountsAllocationsAndKeepsTheOrder(t *testing.T) {
	var garbage []byte
	timings := Plan{Rounds: 3}.Time([]Contender{
		{Name: "littering", Requests: 1000, Decide: func(int) xacml.Decision { garbage = make([]byte, 64); return xacml.Deny }},
		{Name: "tidy", Requests: 1000, Decide: func(int) xacml.Decision { return xacml.Deny }},
	})
	require.Len(t, garbage, 64)
	require.Equal(t, "littering", timings[0].Name)
	require.InDeltaSlice(t, []float64{1, 1, 1}, timings[0].Allocations, 0.1)
	require.InDeltaSlice(t, []float64{0, 0, 0}, timings[1].Allocations, 0.1)
}
