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
