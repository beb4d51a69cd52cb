// Package testrun is the body of [github.com/xacmlc/xacmlc/xacmltest], which is the one to import.
// It is a package of its own because only packages below compiler may import the compiler's internal ones.
package testrun

import (
	"context"
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/compiler/internal/hostfunc"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/cases"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Options is [github.com/xacmlc/xacmlc/xacmltest.Options].
type Options struct {
	Cases       []string
	Policies    []string
	Compiler    compiler.Options
	Funcs       []string
	Fingerprint string
	Data        string
	Engine      []xacml.Option
}

// Run is [github.com/xacmlc/xacmlc/xacmltest.Run].
func Run[E xacml.PDP](t *testing.T, newEngine func(...xacml.Option) (E, error), options Options) {
	t.Helper()
	generated := func(engine ...xacml.Option) (xacml.PDP, error) { return newEngine(engine...) }
	err := options.run(t.Context(), t.Output(), generated, func(outcome cases.Outcome) {
		t.Run(outcome.Name, func(t *testing.T) {
			if outcome.Skipped != "" {
				t.Skip(outcome.Skipped)
			}
			diag.Print(t.Output(), outcome.Warnings, false)
			if outcome.Faults != nil {
				fmt.Fprintf(t.Output(), "%s: %s", diag.Escape(outcome.Pos.String()), outcome.Details())
				t.Fail()
			}
		})
	})
	if err != nil {
		t.Fatal(err)
	}
}

func (o Options) run(ctx context.Context, warnings io.Writer, generated func(...xacml.Option) (xacml.PDP, error), each func(cases.Outcome)) error {
	if len(o.Policies) == 0 {
		return errors.New("xacmltest.Options names no Policies")
	}
	sources, err := policyfile.ReadPaths(o.Policies...)
	if err != nil {
		return err
	}
	settings := driver.Options{Options: front.Options{Combine: o.Compiler.Combine, Strict: o.Compiler.Strict}}
	if len(o.Funcs) > 0 {
		found, diagnostics := hostfunc.Load(ctx, o.Funcs, "")
		if len(diagnostics) > 0 {
			return errors.New(diag.Text(diagnostics))
		}
		defer found.Close()
		// A helper program would lack what the test has set up, and so explain another decision.
		settings.Extensions = found.Declarations()
	}
	settings.Add(language.Extensions{Functions: o.Compiler.Functions, DataTypes: o.Compiler.DataTypes, Algorithms: o.Compiler.Algorithms})
	load := func(root string) (*driver.Program, []diag.Diagnostic) {
		settings.Root = root
		return driver.Load(sources, settings)
	}
	program, diagnostics := load(o.Compiler.Root)
	if program == nil {
		return errors.New(diag.Text(diagnostics))
	}
	if o.Fingerprint != "" && o.Fingerprint != program.Plain().Fingerprint {
		return errors.New("the package was not generated from these policies and flags; run go generate")
	}
	elsewhere := func(root string) *driver.Program { program, _ := load(root); return program }
	suite, diagnostics := cases.Loader{Program: program, Elsewhere: elsewhere, Location: language.Apply(o.Engine).Location}.Load(o.Cases...)
	if suite == nil {
		return errors.New(diag.Text(diagnostics))
	}
	diag.Print(warnings, diagnostics, false)
	engine, err := o.engineOptions(ctx)
	if err != nil {
		return err
	}
	return suite.Run(ctx, cases.Setup{Options: engine, HasData: o.Data != "", Generated: generated}, each)
}

func (o Options) engineOptions(ctx context.Context) ([]xacml.Option, error) {
	if language.Apply(o.Engine).Store != nil {
		return nil, errors.New("xacmltest.Options.Engine has a store, which the cases would write to; give its triples as Data")
	}
	if o.Data == "" {
		return o.Engine, nil
	}
	store, err := cases.ReadStore(ctx, o.Data)
	return append([]xacml.Option{xacml.WithStore(store)}, o.Engine...), err
}
