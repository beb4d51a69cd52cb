package opt

import (
	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/ir"
)

const (
	// bulkyText is the size, in bytes, past which a constant is not copied freely.
	bulkyText = 1 << 10
	// maxCopies is how often such a constant is put in place of a variable.
	maxCopies = 16
)

// copies counts the places that each bulky constant was put in. Every place pays for the whole
// constant, in tables and in indexes, so a long list that many rules name stays a variable.
type copies map[ir.Expr]int

// allow reports whether a small expression may be put in one more place, and counts that.
func (made copies) allow(e ir.Expr) bool {
	if isBulky(e) {
		made[e]++
		return made[e] <= maxCopies
	}
	for _, operand := range ir.Operands(e) {
		if !made.allow(operand) {
			return false
		}
	}
	return true
}

func isBulky(e ir.Expr) bool {
	const bytesPerValue = 8
	values, _ := analysis.ConstantValues(e)
	size := 0
	for i := 0; i < len(values) && size <= bulkyText; i++ {
		size += bytesPerValue + len(values[i].Text())
	}
	return size > bulkyText
}
