package opt_test

import (
	"flag"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/internal/testsupport/difftest"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var seeds = flag.Uint64("seeds", 300, "number of random policies")

func printed(t *testing.T, p *plan.Plan) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, p.Print(&text))
	return text.String()
}

func TestPassesKeepTheMeaning(t *testing.T) {
	tally, changed := difftest.Tally{}, map[string]int{}
	for seed := range *seeds {
		program, err := difftest.Program(seed)
		require.NoError(t, err)
		plain := plan.Plain(program.IR())
		original := printed(t, plain)

		optimised, before := *plain, original
		for _, pass := range opt.Passes {
			pass.Run(&optimised)
			require.NoError(t, ir.Verify(optimised.Root), "seed %d after %s", seed, pass.Name)
			after := printed(t, &optimised)
			if after != before {
				changed[pass.Name]++
			}
			before = after
		}
		require.Equal(t, original, printed(t, plain), "a pass changed its input")

		require.NoError(t, tally.Compare(program, seed, 40, func(options ...xacml.Option) (difftest.Decider, error) {
			engine, err := interp.New(&optimised, options...)
			return difftest.Evaluating(engine), err
		}))
	}
	t.Log(tally, changed)
	require.Len(t, changed, len(opt.Passes), "some pass never had work to do")
	require.Len(t, tally, 4, "some decision never came up")
}
