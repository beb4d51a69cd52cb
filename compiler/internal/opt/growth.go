package opt

import (
	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
)

// Folding and inlining copy a variable's value to its uses, and each copy takes room in tables and
// indexes. A budget limits that growth: if 200 rules name one list of 500 users, the first few get a
// copy and the others keep the variable.

const (
	// largeConstant is the size, in bytes, past which a constant is not copied freely.
	largeConstant = 1 << 10
	// maxCopies is how often such a constant is put in place of a variable.
	maxCopies = 16
)

// copyBudget counts the copies of each large constant.
type copyBudget map[ir.Expr]int

// allow reports whether the large constants in e may be copied once more, and counts that copy.
func (spent copyBudget) allow(e ir.Expr) bool {
	if isLarge(e) {
		spent[e]++
		return spent[e] <= maxCopies
	}
	for _, operand := range ir.Operands(e) {
		if !spent.allow(operand) {
			return false
		}
	}
	return true
}

func isLarge(e ir.Expr) bool {
	const bytesPerValue = 8
	values, _ := analysis.ConstantValues(e)
	size := 0
	for i := 0; i < len(values) && size <= largeConstant; i++ {
		size += bytesPerValue + len(values[i].Text())
	}
	return size > largeConstant
}
