package ir_test

import (
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/ir"
)

// This lists the rules of Ambra's policy that ask the permission store about grants or revokes.
func ExampleWalk() {
	program, err := compiler.Load(compiler.Options{Root: "standard-set"}, "../policies/ambra")
	if err != nil {
		log.Fatal(err)
	}
	var rule *ir.Rule
	ir.Walk(program.IR().Root, ir.Visitor{
		Node: func(node ir.Node) { rule, _ = node.(*ir.Rule) },
		Expr: func(e ir.Expr) {
			if call, ok := e.(*ir.Apply); ok && rule != nil && (call.Func.Op == ir.OpIsGranted || call.Func.Op == ir.OpIsRevoked) {
				fmt.Println(rule.Effect, "when", ir.Printer{}.Expr(call))
			}
		},
	})
	// Output:
	// Deny when is-revoked("store", $resource, $action, $subject)
	// Permit when is-granted("store", $resource, $action, $subject)
}
