package encode

import (
	"crypto/sha256"

	"github.com/xacmlc/xacmlc/ir"
)

// Digest is equal for two expressions when they are written alike, variables expanded.
type Digest [16]byte

// Digests computes digests, and memoises those of calls and variables so that a whole tree takes linear time.
type Digests map[ir.Expr]Digest

// Of returns the digest of an expression.
func (known Digests) Of(expr ir.Expr) Digest {
	if digest, ok := known[expr]; ok {
		return digest
	}
	if ref, ok := expr.(*ir.Ref); ok {
		known[ref.Variable.Value] = known.Of(ref.Variable.Value)
		return known[ref.Variable.Value]
	}
	var e Encoder
	e.OnExpr = func(operand ir.Expr) bool {
		if operand != expr {
			digest := known.Of(operand)
			e.Buffer = append(e.Buffer, digest[:]...)
		}
		return operand != expr
	}
	e.Expr(expr)
	sum := sha256.Sum256(e.Buffer)
	digest := Digest(sum[:len(Digest{})])
	if len(ir.Operands(expr)) > 0 {
		known[expr] = digest
	}
	return digest
}
