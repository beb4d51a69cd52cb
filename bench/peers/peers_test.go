package peers_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/bench/handwritten"
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/bench/peers"
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestPeersAndHandWrittenCodeAgreeWithTheInterpreter(t *testing.T) {
	for w, rivals := range map[workload.Workload]int{
		workload.Journal(200): 5, workload.Ranges(20): 4, workload.Prefixes(40): 4, workload.Apps(2): 6,
		workload.Rules{Count: 48, Algorithm: workload.DenyOverrides}:   6,
		workload.Rules{Count: 48, Algorithm: workload.FirstApplicable}: 6,
	} {
		t.Run(w.Name(), func(t *testing.T) {
			t.Parallel()
			pdp, requests := interpreter(t, w), w.Requests()
			contenders, err := peers.Contenders(t.Context(), w)
			require.NoError(t, err)
			contenders = append(contenders, handwritten.Contenders(w)...)
			require.Len(t, contenders, rivals)
			reference := measure.Contender{Name: "the interpreter", Requests: len(requests), Decide: func(i int) xacml.Decision {
				return pdp.Evaluate(t.Context(), requests[i]).Decision
			}}
			require.NoError(t, measure.Agree(append([]measure.Contender{reference}, contenders...)))
		})
	}
}

func interpreter(t *testing.T, w workload.Workload) xacml.PDP {
	var options []xacml.Option
	program, err := workload.AmbraPolicy("../..")
	require.NoError(t, err)
	switch w := w.(type) {
	case workload.Journal:
		store, err := w.Store(t.Context())
		require.NoError(t, err)
		options = append(options, xacml.WithStore(store))
	case workload.Standalone:
		program, err = compiler.LoadSources(compiler.Options{}, compiler.Source{Path: "policy.xml", Content: []byte(w.Policy())})
		require.NoError(t, err)
	}
	pdp, err := program.PlainInterpreter(options...)
	require.NoError(t, err)
	return pdp
}
