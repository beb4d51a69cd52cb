// Package plan is what the optimiser hands to the interpreter and the generator: a tree, and what
// its passes found out about it. The tree's own nodes hold none of that.
//
//	p := plan.Plain(program)  // as written
//	p := opt.Run(program)     // optimised
package plan

import (
	"io"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
)

// Plan is a program, ready to be evaluated.
type Plan struct {
	// Program is the tree that the front end built. It alone says what the policy asks of its host
	// and which attributes it reads, so that optimising changes neither.
	Program *ir.Program
	// Root is the tree to evaluate.
	Root *ir.Policy
	// Prepared holds the patterns and queries that the specialise pass compiled.
	Prepared function.Prepared
	// Guards holds, for each policy that the index pass chose, the guards of each child.
	Guards map[*ir.Policy][]Guards
}

// Plain returns the plan that evaluates a program as it is written.
func Plain(program *ir.Program) *Plan { return &Plan{Program: program, Root: program.Root} }

// Print writes the tree with its guards, and marks the calls whose constant is compiled.
func (p *Plan) Print(w io.Writer) error {
	return ir.Printer{
		Calls: true,
		CallNote: func(f *ir.Function, args []ir.Expr) string {
			if p.Prepared.Find(f, args...) != nil {
				return "/compiled"
			}
			return ""
		},
		ChildNotes: func(parent *ir.Policy, child int) []string {
			if p.Guards[parent] == nil {
				return nil
			}
			return p.Guards[parent][child].lines()
		},
	}.Fprint(w, p.Root)
}
