// Package opt is the optimiser: named passes from IR to IR.
//
//	optimised := opt.Run(program)             // every pass
//	folded := opt.Through(program, "fold")    // as "xacmlc ir --after fold" prints it
//
// No pass changes a decision, status code, obligation, advice or policy list, and none makes a
// finder or host call that the plain tree would not. Any designator can fail, because a finder
// can, so a pass may drop or reorder one only where its failure could not be seen.
package opt

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

// Pass is one step of the optimiser. Run gives the plan a new tree, and leaves the old one as it is.
type Pass struct {
	Name, Doc string
	Run       func(*plan.Plan)
}

// Passes lists the passes in the order they run.
var Passes = []Pass{
	{"fold", "compute constant expressions and simplify and, or and not", fold},
	{"prune", "remove rules and policies that can never decide", prune},
	{"inline", "put small variables, and those used once, in place", inline},
	{"specialise", "turn constant patterns into text tests or compile them, and constant bags into sets", specialise},
	{"share", "name costly expressions that occur more than once", share},
	{"index", "find the guards by which a decision skips children", index},
}

// Run applies every pass.
func Run(program *ir.Program) *plan.Plan { return Through(program, Passes[len(Passes)-1].Name) }

// Through applies the passes up to and including the named one, and none if no pass has that name.
func Through(program *ir.Program, last string) *plan.Plan {
	p := plan.Plain(program)
	for _, pass := range Passes[:slices.IndexFunc(Passes, func(pass Pass) bool { return pass.Name == last })+1] {
		pass.Run(p)
	}
	return p
}
