// Package encode writes the structure of a tree as bytes that are equal only for trees that are
// written alike. Positions and descriptions are left out.
//
// The fingerprint of a program is a hash of this encoding, and generated packages carry it, so the
// encoding of an existing kind of node must never change. Other users replace parts of it through
// hooks: a [Digest] expands variables, and the generator leaves literals out, to find rules of one shape.
//
//	var e encode.Encoder
//	e.Expr(condition)
//	key := string(e.Buffer)
package encode

import (
	"encoding/binary"
	"fmt"

	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Encoder appends to Buffer. A hook that is set is asked first, and reports whether it has encoded
// that part itself.
type Encoder struct {
	Buffer []byte

	OnNode func(ir.Node) bool
	// OnName is for a node's id, and a policy's version.
	OnName     func(ir.Node) bool
	OnDuties   func(*ir.Header) bool
	OnChildren func(*ir.Policy) bool
	OnExpr     func(ir.Expr) bool
}

func handled[T any](hook func(T) bool, part T) bool { return hook != nil && hook(part) }

// Number appends a number that is not negative.
func (e *Encoder) Number(n int) { e.Buffer = binary.AppendUvarint(e.Buffer, uint64(n)) }

// Texts appends each text after its length.
func (e *Encoder) Texts(texts ...string) {
	for _, text := range texts {
		e.Number(len(text))
		e.Buffer = append(e.Buffer, text...)
	}
}

// Flags appends booleans as one number.
func (e *Encoder) Flags(flags ...bool) {
	bits := 0
	for i, set := range flags {
		if set {
			bits |= 1 << i
		}
	}
	e.Number(bits)
}

// Node appends a rule or a policy, with all that is below it.
func (e *Encoder) Node(node ir.Node) {
	if handled(e.OnNode, node) {
		return
	}
	switch node := node.(type) {
	case *ir.Rule:
		e.header(node, node.ID)
		e.Texts(node.Effect.String())
		e.Expr(node.Condition)
	case *ir.Policy:
		e.Flags(node.IsSet, node.Synthetic, node.Legacy)
		e.header(node, node.Version, node.ID)
		e.Number(int(node.Algorithm))
		if !handled(e.OnChildren, node) {
			e.children(node)
		}
	default:
		panic(fmt.Sprintf("encode: unknown node %T", node))
	}
}

func (e *Encoder) children(policy *ir.Policy) {
	e.Number(len(policy.Children))
	if custom := policy.Custom; custom != nil {
		e.Texts(custom.ID)
		for _, parameters := range append([][]xacml.CombinerParameter{custom.Parameters}, custom.ChildParameters...) {
			e.Number(len(parameters))
			for _, parameter := range parameters {
				e.Texts(parameter.Name)
				e.value(parameter.Value)
			}
		}
	}
	e.Number(len(policy.Variables))
	for _, v := range policy.Variables {
		e.Texts(v.ID)
		e.Expr(v.Value)
	}
	for _, child := range policy.Children {
		e.Node(child)
	}
}

func (e *Encoder) header(node ir.Node, names ...string) {
	if !handled(e.OnName, node) {
		e.Texts(names...)
	}
	h := node.Head()
	e.Flags(h.Target.Legacy)
	e.Number(len(h.Target.AnyOfs))
	for _, anyOf := range h.Target.AnyOfs {
		e.Number(len(anyOf))
		for _, allOf := range anyOf {
			e.Number(len(allOf))
			for _, match := range allOf {
				e.Texts(match.Func.ID)
				e.Expr(match.Value)
				e.Expr(match.Source)
			}
		}
	}
	if !handled(e.OnDuties, h) {
		e.Duties(h.Duties)
	}
}

// Duties appends obligations and advice.
func (e *Encoder) Duties(duties []*ir.Duty) {
	e.Number(len(duties))
	for _, duty := range duties {
		e.Texts(duty.ID, duty.On.String())
		e.Flags(duty.IsAdvice)
		e.Number(len(duty.Assignments))
		for _, a := range duty.Assignments {
			e.Texts(a.ID, a.Category, a.Issuer)
			e.Expr(a.Value)
		}
	}
}

// Expr appends an expression, which may be nil. A variable is written as its name.
func (e *Encoder) Expr(expr ir.Expr) {
	if expr == nil {
		e.Texts("")
		return
	}
	if handled(e.OnExpr, expr) {
		return
	}
	switch x := expr.(type) {
	case *ir.Literal:
		e.Texts("literal")
		e.value(x.Value)
	case *ir.Set:
		e.Texts("set", x.DataType)
		e.Number(len(x.Values))
		for _, value := range x.Values {
			e.value(value)
		}
	case *ir.Designator:
		e.Texts("designator", x.Name.Category, x.Name.ID, x.Name.Issuer, x.Name.DataType)
		e.Flags(x.MustBePresent)
	case *ir.Selector:
		e.Texts("selector", x.Path.Path, x.Path.Category, x.Path.Namespaces, x.ContextSelectorID, x.DataType)
		e.Flags(x.MustBePresent)
	case *ir.Ref:
		e.Texts("variable", x.Variable.ID)
	case *ir.IteratorRef:
		e.Texts("iterator", x.Iterator.ID)
	case *ir.Quantified:
		e.Texts(x.Quantifier.String(), x.Iterator.ID)
	case *ir.In:
		e.Texts("in")
	case *ir.Apply:
		inner := ""
		if x.Inner != nil {
			inner = x.Inner.ID
		}
		e.Texts("apply", x.Func.ID, inner, x.Result.DataType)
		e.Flags(x.Result.Bag)
		e.Number(len(x.Args))
	default:
		panic(fmt.Sprintf("encode: unknown expression %T", x))
	}
	for _, operand := range ir.Operands(expr) {
		e.Expr(operand)
	}
}

func (e *Encoder) value(v xacml.Value) {
	if v.IsXML() {
		e.Texts("xml")
	}
	e.Texts(v.DataType(), v.String())
	if v.Kind() == xacml.KindXPathExpression {
		e.Texts(v.XPathExpression().Category, v.XPathExpression().Namespaces)
	}
}
