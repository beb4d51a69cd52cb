package cli

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/tools/cases"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/htmldoc"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/lint"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

func newDocCommand(h *host) *cobra.Command {
	var (
		tests caseFlags
		out   string
	)
	cmd := &cobra.Command{
		Use:   "doc --out FILE.html [flags] POLICY...",
		Short: "Write a page that shows the policies",
		Long: `Doc writes one self-contained HTML page: the policies in the order they are evaluated,
with their targets and conditions in readable form, the attributes that they read, and the
warnings of check. With --cases it runs the tests and shows what they cover; a case that
fails is shown on the page, and does not fail the command.`,
		Example: `  xacmlc doc --out policies.html policies
  xacmlc doc --out policies.html --cases policies/tests policies`,
		RunE: command.Action(func(cmd *cobra.Command, paths []string) error {
			switch extension := strings.ToLower(filepath.Ext(out)); {
			case extension != ".html" && extension != ".htm" && out != "-":
				// "--out policies/*.xml" must not overwrite a policy.
				return command.UsageError(errors.New("--out takes a file named *.html, or - for standard output"))
			case tests.inputs.data != "" && tests.paths == nil:
				return command.UsageError(errors.New("--data is for the tests, and needs --cases"))
			}
			program, err := tests.policies.load(cmd, paths)
			if err != nil {
				return err
			}
			page := htmldoc.Page{Program: program.Plain(), Warnings: slices.Concat(program.Warnings(), lint.Check(program.Plain()))}
			diag.Sort(page.Warnings)
			if tests.paths != nil {
				page.Coverage = cases.NewCoverage(program.Plain())
				if err := tests.run(cmd, paths, program, cases.Setup{Coverage: page.Coverage}, page.AddOutcome); err != nil {
					return err
				}
			}
			if len(page.Failures) > 0 {
				fmt.Fprintf(cmd.ErrOrStderr(), "xacmlc: warning: %d of the cases failed; the page shows them\n", len(page.Failures))
			}
			if out == "-" {
				return page.Write(cmd.OutOrStdout())
			}
			return writeReport(out, page.Write)
		}),
	}
	tests.register(cmd, h)
	cmd.Flags().StringVar(&out, "out", "", "`FILE` to write the page to, or - for standard output")
	must(cmd.MarkFlagRequired("out"))
	must(cmd.MarkFlagFilename("out", "html"))
	return cmd
}
