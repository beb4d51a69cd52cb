package front

import (
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/compiler/internal/encode"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// program makes the program of a linked tree. The fingerprint is taken of custom values as they
// were written, so that it is the same whether or not the compiler could call their Normalize.
// Only then do they get their canonical form.
func program(root *ir.Policy, checker *check.Checker) *ir.Program {
	var (
		hash   = sha256.New()
		e      encode.Encoder
		used   = map[string]bool{}
		values []*xacml.Value
		// numbers holds the policies already written. A later use writes only the number.
		numbers = map[*ir.Policy]int{}
	)
	note := func(dataType string, value *xacml.Value) {
		if checker.IsCustomType(dataType) {
			used[dataType], values = true, append(values, value)
		}
	}
	e.OnExpr = func(expr ir.Expr) bool {
		if literal, ok := expr.(*ir.Literal); ok {
			note(literal.Value.DataType(), &literal.Value)
		} else {
			note(expr.Type().DataType, nil)
		}
		return false
	}
	e.OnNode = func(node ir.Node) (written bool) {
		hash.Write(e.Buffer)
		e.Buffer = e.Buffer[:0]
		policy, ok := node.(*ir.Policy)
		if !ok {
			return false
		}
		if e.Number(numbers[policy]); numbers[policy] != 0 {
			return true
		}
		numbers[policy] = len(numbers) + 1
		if policy.Custom != nil {
			for _, parameters := range append([][]xacml.CombinerParameter{policy.Custom.Parameters}, policy.Custom.ChildParameters...) {
				for i := range parameters {
					note(parameters[i].Value.DataType(), &parameters[i].Value)
				}
			}
		}
		return false
	}
	e.Node(root)
	hash.Write(e.Buffer)
	for _, value := range values {
		if value != nil {
			checker.Normalize(value)
		}
	}
	return &ir.Program{Root: root, Fingerprint: hex.EncodeToString(hash.Sum(nil)), DataTypes: slices.Sorted(maps.Keys(used))}
}
