// Package driver runs the stages of the compiler. Package compiler is its public face: a
// *compiler.Program converts to a *Program, which is what the tools of this module take.
//
//	sources ─► front.Load ─► plain tree ─► opt.Run, on first use ─► gen.Generate or interp.New
package driver

import (
	"slices"
	"sync"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/gen"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Options is the front end's options, with the Go names of the extensions that generated code calls directly.
type Options struct {
	front.Options
	Symbols function.Symbols
}

// Program is a checked program. It is safe for concurrent use.
type Program struct {
	plain      *ir.Program
	optimised  func() *plan.Plan
	warnings   []diag.Diagnostic
	registered []xacml.Option
	symbols    function.Symbols
}

// Load checks the sources. The diagnostics are in source order, and the program is nil if any
// of them is an error.
func Load(sources []policyfile.Source, options Options) (*Program, []diag.Diagnostic) {
	plain, diagnostics := front.Load(sources, options.Options)
	if plain == nil {
		return nil, diagnostics
	}
	for _, d := range opt.Warnings(plain) {
		if options.Strict {
			d = d.AsError()
		}
		diagnostics = append(diagnostics, d)
	}
	if diag.Sort(diagnostics); len(diag.Errors(diagnostics)) > 0 {
		return nil, diagnostics
	}
	p := newProgram(plain, options.Extensions.Options())
	p.warnings, p.symbols = diagnostics, options.Symbols
	return p, slices.Clone(diagnostics)
}

func newProgram(plain *ir.Program, registered []xacml.Option) *Program {
	return &Program{plain: plain, registered: registered, optimised: sync.OnceValue(func() *plan.Plan { return opt.Run(plain) })}
}

// WithRoot returns the program whose root is a policy of p's plain tree. The two share that tree's
// nodes. It has no fingerprint.
func (p *Program) WithRoot(root *ir.Policy) *Program {
	return newProgram(&ir.Program{Root: root, DataTypes: p.plain.DataTypes}, p.registered)
}

// Supply adds options that every engine of the program gets. It must precede any other use.
func (p *Program) Supply(options ...xacml.Option) { p.registered = append(p.registered, options...) }

// Plain returns the tree as the front end built it. It must not be changed.
func (p *Program) Plain() *ir.Program { return p.plain }

// Warnings returns the warnings of Load. They must not be changed.
func (p *Program) Warnings() []diag.Diagnostic { return p.warnings }

// Interpreter returns an engine over the optimised or the plain tree, with the registered extensions.
func (p *Program) Interpreter(optimise bool, options ...xacml.Option) (*interp.Engine, error) {
	tree := plan.Plain(p.plain)
	if optimise {
		tree = p.optimised()
	}
	return interp.New(tree, slices.Concat(p.registered, options)...)
}

// Generate returns the files of a Go package.
func (p *Program) Generate(pkg string) ([]gen.File, error) {
	return gen.Generate(p.optimised(), pkg, gen.Options{Symbols: p.symbols})
}
