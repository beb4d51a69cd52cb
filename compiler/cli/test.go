package cli

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/cases"
	"github.com/xacmlc/xacmlc/internal/process/command"
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// caseFlags is what the commands that run test files share.
type caseFlags struct {
	policies policyFlags
	inputs   decisionFlags
	paths    []string
}

func (f *caseFlags) register(cmd *cobra.Command, h *host) {
	f.policies.register(cmd, h)
	f.inputs.registerEngine(cmd)
	f.inputs.storeInCases = true
	cmd.Flags().StringArrayVar(&f.paths, "cases", nil, "`PATH` of a test file, or of a folder of them; may be repeated")
	must(cmd.MarkFlagFilename("cases", "yaml", "yml", "xml", "json", "jsonl"))
}

// run reads the test files and runs them against the program that was loaded from policyPaths.
func (f *caseFlags) run(cmd *cobra.Command, policyPaths []string, program *driver.Program, setup cases.Setup, each func(cases.Outcome)) (err error) {
	location := f.inputs.engine.Location(f.policies.host.Extensions...)
	suite, diagnostics := cases.Loader{Program: program, Location: location, Elsewhere: func(root string) *driver.Program {
		policies := f.policies
		policies.config.Root, policies.config.Combine = root, ""
		program, _, _ := policies.compile(cmd.Context(), policyPaths)
		return program
	}}.Load(f.paths...)
	defer func() { diag.Print(cmd.ErrOrStderr(), diagnostics, colourful(cmd.ErrOrStderr())) }()
	if suite == nil {
		return command.ErrReported
	}
	if setup.Options, err = f.inputs.engineOptions(cmd, &f.policies, program); err != nil {
		return err
	}
	setup.Screen, setup.Children, setup.HasData = f.policies.plan.Screen, f.policies.children(), f.inputs.data != ""
	return suite.Run(cmd.Context(), setup, func(outcome cases.Outcome) {
		diagnostics = append(diagnostics, outcome.Warnings...)
		each(outcome)
	})
}

type testCommand struct {
	caseFlags
	cover, verbose bool
	minCover       float64
	junit          string
}

func newTestCommand(h *host) *cobra.Command {
	var test testCommand
	cmd := &cobra.Command{
		Use:   "test --cases PATH [flags] POLICY...",
		Short: "Run the tests of policies",
		Long: `Test runs tables of cases in YAML, and pairs of NAME.request.EXT and NAME.response.EXT
files. It explains each failure, and then exits with status 1. A table looks like this:

  subjects:
    alice: {id: alice, role: [editor, author]}
  cases:
    - name: an editor may publish
      subject: alice
      resource: {status: draft}
      action: publish
      decision: Permit
      rule: editors-publish

A rule is covered once it has applied, and a condition once it was both true and false.`,
		Example: `  xacmlc test --cases policies/tests policies
  xacmlc test --cases policies/tests --data permissions.nq --cover policies
  xacmlc test --cases policies/tests --min-cover 100 --junit report.xml policies`,
		RunE: command.Action(test.execute),
	}
	test.register(cmd, h)
	flags := cmd.Flags()
	flags.BoolVar(&test.cover, "cover", false, "report the rules never applied and the conditions seen only one way")
	flags.Float64Var(&test.minCover, "min-cover", 0, "fail if coverage is below `PERCENT`; implies --cover")
	flags.StringVar(&test.junit, "junit", "", "write the results to `FILE` as JUnit XML")
	flags.BoolVarP(&test.verbose, "verbose", "v", false, "list the cases that pass too")
	must(cmd.MarkFlagRequired("cases"))
	must(cmd.MarkFlagFilename("junit", "xml"))
	must(cmd.RegisterFlagCompletionFunc("min-cover", cobra.NoFileCompletions))
	return cmd
}

func (t *testCommand) execute(cmd *cobra.Command, paths []string) error {
	if !(t.minCover >= 0 && t.minCover <= 100) {
		return command.UsageError(errors.New("--min-cover takes a percentage from 0 to 100"))
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	outcomes, err := t.runAndReport(cmd, paths, out)
	err = errors.Join(err, out.Flush())
	if t.junit == "" {
		return err
	}
	// If the cases could not run, the report gets a failure. A missing report might leave an older, passing one in place.
	if err != nil && !errors.Is(err, errCasesFailed) {
		reason := err.Error()
		if errors.Is(err, command.ErrReported) {
			reason = "a policy or a test file is invalid"
		}
		outcomes = append(outcomes, cases.Outcome{Name: "xacmlc test", Faults: []string{reason}})
	}
	if writeErr := writeReport(t.junit, func(w io.Writer) error { return cases.WriteJUnit(w, outcomes) }); writeErr != nil {
		return writeErr
	}
	return err
}

var errCasesFailed = fmt.Errorf("a case %w", command.ErrReported)

func (t *testCommand) runAndReport(cmd *cobra.Command, paths []string, out io.Writer) (outcomes []cases.Outcome, _ error) {
	program, err := t.policies.load(cmd, paths)
	if err != nil {
		return nil, err
	}
	setup := cases.Setup{Colour: colourful(cmd.OutOrStdout())}
	if t.cover || cmd.Flags().Changed("min-cover") {
		setup.Coverage = cases.NewCoverage(program.Plain())
	}
	passed, failed := 0, 0
	err = t.run(cmd, paths, program, setup, func(outcome cases.Outcome) {
		if t.junit != "" {
			outcomes = append(outcomes, outcome)
		}
		if outcome.Faults != nil {
			failed++
			printFailure(out, outcome)
		} else if passed++; t.verbose {
			fmt.Fprintf(out, "ok   %s\n", diag.Escape(outcome.Pos.String()+": "+outcome.Name))
		}
	})
	if err != nil {
		return outcomes, err
	}
	if setup.Coverage != nil {
		setup.Coverage.Print(out)
	}
	fmt.Fprintf(out, "%d passed, %d failed\n", passed, failed)
	switch {
	case failed > 0:
		return outcomes, errCasesFailed
	case setup.Coverage != nil && setup.Coverage.Totals().Percent() < t.minCover:
		return outcomes, fmt.Errorf("coverage is %.1f%%, below the minimum of %g%%", setup.Coverage.Totals().Percent(), t.minCover)
	}
	return outcomes, nil
}

func printFailure(out io.Writer, outcome cases.Outcome) {
	fmt.Fprintf(out, "FAIL %s\n", diag.Escape(outcome.Pos.String()+": "+outcome.Name))
	for line := range strings.Lines(outcome.Details()) {
		fmt.Fprintln(out, strings.TrimRight("    "+line, " \n"))
	}
	fmt.Fprintln(out)
}

// writeReport writes a file, and the folders above it, once its content is complete.
func writeReport(path string, fill func(io.Writer) error) error {
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return os.WriteFile(path, content.Bytes(), 0o666)
}
