package ir_test

import (
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func compile(t *testing.T, documents ...string) *ir.Program {
	t.Helper()
	sources := make([]compiler.Source, len(documents))
	for i, document := range documents {
		sources[i] = compiler.Source{Path: fmt.Sprint(i, ".xml"), Content: []byte(document)}
	}
	program, err := compiler.LoadSources(compiler.Options{}, sources...)
	require.NoError(t, err)
	return program.IR()
}

func TestWalkEntersWhatIsSharedOnce(t *testing.T) {
	const depth = 60
	locked := x.One("resource.locked", "boolean")
	program := compile(t, x.Diamonds(depth, x.Policy("p", "deny-overrides", x.Doublings(depth, "and", locked), x.Deny("r", x.When(x.Var("v0")))))...)
	nodes, exprs := 0, 0
	ir.Walk(program.Root, ir.Visitor{Node: func(ir.Node) { nodes++ }, Expr: func(ir.Expr) { exprs++ }})
	assert.Equal(t, depth+3, nodes)
	assert.Equal(t, 3*depth+3, exprs)
	require.Len(t, program.Attributes(), 1)
	assert.Equal(t, "locked", program.Attributes()[0].Name.ID)
}

func TestVerifyFindsEachFault(t *testing.T) {
	roles := x.Attribute("subject.role", "string")
	policy := x.Policy("p", "deny-overrides", x.Permit("r", x.Target(x.Is("subject.role", "a")),
		x.When(x.Quantified("ForAny", "r", roles, x.Apply("string-equal", x.Var("r"), x.String("a"))))))
	require.NoError(t, ir.Verify(compile(t, policy).Root))
	number := &ir.Literal{Value: xacml.IntegerValue(1)}
	for want, spoil := range map[string]func(*ir.Policy, *ir.Rule, *ir.Quantified){
		"neither Permit nor Deny":      func(_ *ir.Policy, r *ir.Rule, _ *ir.Quantified) { r.Effect = xacml.NotApplicable },
		"a condition is not boolean":   func(_ *ir.Policy, r *ir.Rule, _ *ir.Quantified) { r.Condition = number },
		"a match is ill-typed":         func(_ *ir.Policy, r *ir.Rule, _ *ir.Quantified) { r.Target.AnyOfs[0][0][0].Value = number },
		"an iterator is used outside":  func(_ *ir.Policy, r *ir.Rule, q *ir.Quantified) { r.Condition = q.Body },
		"string-equal is ill-typed":    func(_ *ir.Policy, _ *ir.Rule, q *ir.Quantified) { q.Body.(*ir.Apply).Args[1] = q.Domain },
		"a ForAny is ill-typed":        func(_ *ir.Policy, _ *ir.Rule, q *ir.Quantified) { q.Domain = number },
		"a child is of the wrong kind": func(p *ir.Policy, _ *ir.Rule, _ *ir.Quantified) { p.IsSet = true },
		"Custom and Algorithm":         func(p *ir.Policy, _ *ir.Rule, _ *ir.Quantified) { p.Algorithm = ir.HostAlgorithm },
	} {
		root := compile(t, policy).Root
		rule := root.Children[0].(*ir.Rule)
		spoil(root, rule, rule.Condition.(*ir.Quantified))
		assert.ErrorContains(t, ir.Verify(root), want)
	}
}

func TestAnUnknownNodeIsAPanic(t *testing.T) {
	// Embedding is the one way round a sealed interface.
	expr, rule := struct{ *ir.Literal }{new(ir.Literal)}, struct{ *ir.Rule }{new(ir.Rule)}
	assert.Panics(t, func() { ir.Operands(expr) })
	assert.Panics(t, func() { ir.Printer{}.Expr(expr) })
	assert.Panics(t, func() { ir.Walk(rule, ir.Visitor{}) })
	assert.Panics(t, func() { _ = ir.Printer{}.Fprint(io.Discard, &ir.Policy{Children: []ir.Node{rule}}) })
}
