package driver

import (
	"sync"

	"github.com/xacmlc/xacmlc/compiler/internal/opt"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

// Below returns the program whose root is a policy of p's plain tree. The two share that tree's
// nodes. It has no fingerprint.
func (p *Program) Below(root *ir.Policy) *Program {
	plain := &ir.Program{Root: root, DataTypes: p.plain.DataTypes}
	return &Program{
		plain:      plain,
		optimised:  sync.OnceValues(func() (*plan.Plan, error) { return opt.Run(plain, "") }),
		registered: p.registered,
	}
}
