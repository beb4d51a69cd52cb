package interp

import (
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Tracer watches one decision. The bags that it is given are valid only until the decision ends.
type Tracer interface {
	// Enter and Leave bracket a rule or a policy, its target included.
	Enter(node ir.Node)
	Leave(node ir.Node, outcome impl.Outcome)
	// Target reports the value of a node's target. Under only-one-applicable it comes before Enter.
	Target(node ir.Node, matched bool, failure xacml.Status)
	// Match reports a match and the bag that it saw.
	Match(match *ir.Match, bag function.Datum, matched bool, failure xacml.Status)
	// Iterate reports that the body of a quantified expression is about to be evaluated for a value.
	Iterate(e *ir.Quantified, value xacml.Value)
	// Expr reports an expression after its operands. The context is the decision's own.
	Expr(c *impl.Context, e ir.Expr, value function.Datum, failure xacml.Status)
}
