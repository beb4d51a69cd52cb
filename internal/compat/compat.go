// Package compat holds the project to what its releases promised: the exported API, the commands'
// flags, and code that was generated earlier. The packages below v1 were written by v1.0.0 and must
// never be regenerated or edited.
package compat

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"github.com/stretchr/testify/require"
)

var extend = flag.Bool("extend", false, "add what is new to the baselines, as a release does")

// RequireFlags fails if a command has lost a subcommand or a flag that the baseline file lists, or
// changed a flag's type.
func RequireFlags(t *testing.T, root *cobra.Command, baseline string) {
	t.Helper()
	current := usage(root)
	promised, err := os.ReadFile(baseline)
	require.NoError(t, err)
	for line := range strings.Lines(string(promised)) {
		require.True(t, slices.Contains(current, strings.TrimSpace(line)), "%q was released, and is gone", line)
	}
	if *extend {
		require.NoError(t, os.WriteFile(baseline, []byte(strings.Join(current, "\n")+"\n"), 0o644))
	} else {
		require.NotEmpty(t, promised)
	}
}

func usage(command *cobra.Command) []string {
	lines := []string{command.CommandPath()}
	command.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, command.CommandPath()+" --"+f.Name+" "+f.Value.Type())
		if f.Shorthand != "" {
			lines = append(lines, command.CommandPath()+" -"+f.Shorthand+" "+f.Value.Type())
		}
	})
	for _, below := range command.Commands() {
		lines = append(lines, usage(below)...)
	}
	return lines
}
