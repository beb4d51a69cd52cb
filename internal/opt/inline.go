package opt

import (
	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
)

const (
	// worthKeeping is the cost from which remembering a value is cheaper than computing it again.
	worthKeeping = 16
	// maxInlined bounds what is put in place of a variable used once, and so the depth of the result.
	maxInlined = 256
)

// inline replaces variables that are not worth remembering by their values.
func inline(root *ir.Policy) *ir.Policy {
	uses := map[*ir.Variable]int{}
	ir.Walk(root, ir.Visitor{Expr: func(e ir.Expr) {
		if ref, ok := e.(*ir.Ref); ok {
			uses[ref.Variable]++
		}
	}})
	effects := ir.EffectsOf{}
	costs := map[*ir.Variable]int{}
	return (&rewriter{after: func(e, original ir.Expr) ir.Expr {
		ref, ok := e.(*ir.Ref)
		// A variable is what keeps the host from being called twice.
		if !ok || effects.Expr(ref).Has(function.CallsHost) {
			return e
		}
		price, known := costs[ref.Variable]
		if !known {
			price = cost(ref.Variable.Value)
			costs[ref.Variable] = price
		}
		if price < worthKeeping || (uses[original.(*ir.Ref).Variable] == 1 && price <= maxInlined) {
			return ref.Variable.Value
		}
		return e
	}}).run(root)
}

// cost estimates the time to evaluate an expression, in simple operations.
func cost(e ir.Expr) int {
	total := ownCost(e)
	for _, operand := range ir.Operands(e) {
		total += cost(operand)
	}
	return total
}

func ownCost(e ir.Expr) int {
	switch e := e.(type) {
	case *ir.Selector:
		return worthKeeping
	case *ir.Apply:
		switch f := e.Func; {
		case f.Purity != function.Pure || f.Form == function.Map || e.Called().Prepare != nil || e.Result.Bag:
			return worthKeeping
		case f.Form.HigherOrder():
			return worthKeeping / 2
		}
	}
	return 1
}
