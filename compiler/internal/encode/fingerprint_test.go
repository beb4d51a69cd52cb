package encode_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Users' generated packages carry fingerprints, by which a PDP finds the package for its policies.
// The value here is the released compiler's, so a failure means that the encoding must be put back.
func TestTheFingerprintStaysAsReleased(t *testing.T) {
	const colour = "urn:example:colour"
	program, err := compiler.Load(compiler.Options{
		Combine:   "deny-overrides",
		Functions: []xacml.Function{{ID: "urn:example:warm", Params: []xacml.Param{{DataType: colour}}, Result: xacml.Param{DataType: xacml.TypeBoolean}}},
		DataTypes: []xacml.DataType{{ID: colour, Normalize: func(text string) (string, error) { return strings.ToLower(text), nil }}},
		Algorithms: []xacml.Algorithm{{ID: "urn:example:vote", Combine: func(context.Context, []xacml.CombinerParameter, []xacml.Child) (xacml.Decision, error) {
			return xacml.Deny, nil
		}}},
	}, "testdata/pinned")
	require.NoError(t, err)
	require.Equal(t, "4d781c81c34a8de7e3dfb6d1e2bda0002c8567a40618076537bd670e6ea88949", program.Fingerprint())
}
