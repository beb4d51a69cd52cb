package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/tools/lint"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/internal/process/version"
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

func newCheckCommand(h *host) *cobra.Command {
	var (
		policies      policyFlags
		ignored       []string
		asJSON, sarif bool
	)
	codes, help := slices.Sorted(maps.Keys(lint.Summaries)), ""
	for _, code := range codes {
		help += fmt.Sprintf("\n  %-19s %s", code, lint.Summaries[code])
	}
	cmd := &cobra.Command{
		Use:   "check [flags] POLICY...",
		Short: "Report errors and warnings in policies",
		Long: `Check reads, links and type-checks the policies, and reports every error and warning
as file:line:column: message. It prints nothing if there is none. With --strict, a warning
fails the check. It also warns of what is valid but probably a mistake:
` + help,
		Example: `  xacmlc check policies
  xacmlc check --strict --root standard-set policies shared/common.xml
  xacmlc check --strict --ignore unused-variable --sarif policies > xacmlc.sarif`,
		RunE: command.Action(func(cmd *cobra.Command, paths []string) error {
			for _, code := range ignored {
				if lint.Summaries[code] == "" {
					return command.UsageError(fmt.Errorf("--ignore does not take %q; the codes are %s", code, strings.Join(codes, ", ")))
				}
			}
			program, diagnostics, err := policies.compile(cmd.Context(), paths)
			if err != nil {
				return err
			}
			if program != nil {
				diagnostics = append(diagnostics, lint.Check(program.Plain(), ignored...)...)
				diag.Sort(diagnostics)
			}
			diagnostics = slices.DeleteFunc(diagnostics, func(d diag.Diagnostic) bool { return slices.Contains(ignored, d.Code) })
			for i, d := range diagnostics {
				if policies.config.Strict && lint.Summaries[d.Code] != "" {
					diagnostics[i] = d.AsError()
				}
			}
			switch {
			case asJSON:
				err = lint.WriteJSON(cmd.OutOrStdout(), diagnostics)
			case sarif:
				err = lint.WriteSARIF(cmd.OutOrStdout(), diagnostics, version.String())
			default:
				diag.Print(cmd.ErrOrStderr(), diagnostics, colourful(cmd.ErrOrStderr()))
			}
			if err == nil && (program == nil || len(diag.Errors(diagnostics)) > 0) {
				return command.ErrReported
			}
			return err
		}),
	}
	policies.register(cmd, h)
	cmd.Flags().StringSliceVar(&ignored, "ignore", nil, "leave out the warnings with this `CODE`; may be repeated")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the findings as a JSON array, on standard output")
	cmd.Flags().BoolVar(&sarif, "sarif", false, "print the findings as SARIF 2.1.0, on standard output")
	cmd.MarkFlagsMutuallyExclusive("json", "sarif")
	must(cmd.RegisterFlagCompletionFunc("ignore", cobra.FixedCompletions(codes, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}
