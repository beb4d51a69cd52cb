package opt

import (
	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

const (
	// worthKeeping is the cost from which remembering a value is cheaper than computing it again.
	worthKeeping = 16
	// maxInlined bounds what is put in place of a variable used once, and so the depth of the result.
	maxInlined = 256
)

// inline replaces variables that are not worth remembering by their values.
func inline(to *plan.Plan) {
	uses := map[*ir.Variable]int{}
	ir.Walk(to.Root, ir.Visitor{Expr: func(e ir.Expr) {
		switch e := e.(type) {
		case *ir.Ref:
			uses[e.Variable]++
		case *ir.Quantified:
			countAgain(e.Body, uses)
		default:
		}
	}})
	effects := analysis.EffectsOf{}
	prices, copied := costs{}, copies{}
	to.Root = (&rewriter{after: func(e, original ir.Expr) ir.Expr {
		ref, ok := e.(*ir.Ref)
		// A variable is what keeps the host from being called twice.
		if !ok || effects.Expr(ref).Has(ir.CallsHost) {
			return e
		}
		value := ref.Variable.Value
		price, once := prices.of(value), uses[original.(*ir.Ref).Variable] == 1
		if (once && price <= maxInlined) || (price < worthKeeping && copied.allow(value)) {
			return value
		}
		return e
	}}).run(to.Root)
}

// countAgain counts a second use of the variables in the body of a loop, which may run many times.
func countAgain(body ir.Expr, uses map[*ir.Variable]int) {
	switch e := body.(type) {
	case *ir.Ref:
		uses[e.Variable]++
	case *ir.Quantified:
		countAgain(e.Domain, uses) // The walk comes to this loop's body too.
	default:
		for _, operand := range ir.Operands(e) {
			countAgain(operand, uses)
		}
	}
}

// costs estimates the time to evaluate expressions, in simple operations. It remembers the larger
// estimates, so that asking at every level of a tree takes linear time.
type costs map[ir.Expr]int

func (known costs) of(e ir.Expr) int {
	if total, ok := known[e]; ok {
		return total
	}
	total := ownCost(e)
	for _, operand := range ir.Operands(e) {
		total += known.of(operand)
	}
	if total > 2*worthKeeping {
		known[e] = total
	}
	return total
}

func ownCost(e ir.Expr) int {
	switch e := e.(type) {
	case *ir.Selector, *ir.Quantified:
		return worthKeeping
	case *ir.Apply:
		switch f := e.Func; {
		case f.Purity != ir.Pure || f.Op == ir.OpMap || function.PreparationOf(e.Called()) != nil || e.Result.Bag:
			return worthKeeping
		case f.Op.HigherOrder():
			return worthKeeping / 2
		}
	default:
	}
	return 1
}
