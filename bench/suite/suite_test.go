package suite

import (
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/bench/measure"
)

func TestGroupsWithoutGeneratedPackagesReportTheirTargets(t *testing.T) {
	t.Chdir("..")
	for name, targets := range map[string]int{"ambra-small": 2, "cores": 1, "json": 1, "server": 1} {
		t.Run(name, func(t *testing.T) {
			r := &run{ctx: t.Context(), Settings: Settings{
				Contenders: regexp.MustCompile(""), Plan: measure.Plan{Rounds: 1, Sample: 2 * time.Millisecond},
			}}
			require.NoError(t, Groups(regexp.MustCompile(name))[0].run(r))
			require.Len(t, r.Targets, targets)
		})
	}
}
