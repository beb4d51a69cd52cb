// Package opt is the optimiser: named passes from IR to IR.
//
//	optimised, err := opt.Run(program, "")    // every pass
//	folded, err := opt.Run(program, "fold")   // as "xacmlc ir --after fold" prints it
//
// No pass changes a decision, status code, obligation, advice or policy list, and none makes a
// finder or host call that the plain tree would not. Any designator can fail, because a finder
// can, so a pass may drop or reorder one only where its failure could not be seen.
package opt

import (
	"fmt"
	"strings"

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

// Run applies the passes up to and including the named one, or all of them if through is empty.
func Run(program *ir.Program, through string) (*plan.Plan, error) {
	count, err := passesThrough(through)
	if err != nil {
		return nil, err
	}
	p := plan.Plain(program)
	for _, pass := range Passes[:count] {
		pass.Run(p)
	}
	return p, nil
}

func passesThrough(name string) (int, error) {
	if name == "" {
		return len(Passes), nil
	}
	var names []string
	for i, pass := range Passes {
		if pass.Name == name {
			return i + 1, nil
		}
		names = append(names, pass.Name)
	}
	return 0, fmt.Errorf("unknown pass %q: the passes are %s", name, strings.Join(names, ", "))
}
