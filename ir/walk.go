package ir

import (
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Operands returns the expressions directly below e. A variable's value is not below its Ref.
func Operands(e Expr) []Expr {
	switch e := e.(type) {
	case *Apply:
		return e.Args
	case *In:
		return []Expr{e.Value, e.Set}
	case *Quantified:
		return []Expr{e.Domain, e.Body}
	case *Literal, *Designator, *Selector, *Ref, *IteratorRef, *Set:
		return nil
	default:
		panic(fmt.Sprintf("ir: unknown expression %T", e))
	}
}

// Matches calls visit for each match of the target, in document order.
func (t Target) Matches(visit func(*Match)) {
	for _, anyOf := range t.AnyOfs {
		for _, allOf := range anyOf {
			for _, match := range allOf {
				visit(match)
			}
		}
	}
}

// Empty reports whether the target matches every request.
func (t Target) Empty() bool { return len(t.AnyOfs) == 0 }

// Expressions calls visit for the condition of a node and for each assignment of its duties.
func Expressions(node Node, visit func(Expr)) {
	if rule, ok := node.(*Rule); ok && rule.Condition != nil {
		visit(rule.Condition)
	}
	for _, duty := range node.Head().Duties {
		for _, assignment := range duty.Assignments {
			visit(assignment.Value)
		}
	}
}

// Visitor holds the callbacks of [Walk]. Any may be nil.
type Visitor struct {
	Node  func(Node)
	Match func(*Match)
	// Expr also gets the operands of each match.
	Expr func(Expr)
}

// Walk visits, in document order, everything that a decision can reach from root. It enters each
// policy and each variable once.
func Walk(root Node, visitor Visitor) {
	w := walker{Visitor: visitor, policies: map[*Policy]bool{}, variables: map[*Variable]bool{}}
	w.node(root)
}

type walker struct {
	Visitor
	policies  map[*Policy]bool
	variables map[*Variable]bool
}

func (w *walker) node(node Node) {
	var children []Node
	switch node := node.(type) {
	case *Policy:
		if w.policies[node] {
			return
		}
		w.policies[node], children = true, node.Children
	case *Rule:
	default:
		panic(fmt.Sprintf("ir: unknown node %T", node))
	}
	if w.Node != nil {
		w.Node(node)
	}
	if w.Match != nil || w.Expr != nil {
		node.Head().Target.Matches(w.match)
	}
	for _, child := range children {
		w.node(child)
	}
	if w.Expr != nil {
		Expressions(node, w.expr)
	}
}

func (w *walker) match(match *Match) {
	if w.Match != nil {
		w.Match(match)
	}
	if w.Expr != nil {
		w.expr(match.Value)
		w.expr(match.Source)
	}
}

func (w *walker) expr(e Expr) {
	w.Expr(e)
	if ref, ok := e.(*Ref); ok && !w.variables[ref.Variable] {
		w.variables[ref.Variable] = true
		w.expr(ref.Variable.Value)
	}
	for _, operand := range Operands(e) {
		w.expr(operand)
	}
}

// Attributes returns the first designator of each attribute that a decision can read. The attribute
// that gives a selector its context counts too.
func (p *Program) Attributes() (attributes []*Designator) {
	seen := map[xacml.AttributeName]bool{}
	Walk(p.Root, Visitor{Expr: func(e Expr) {
		if s, ok := e.(*Selector); ok && s.ContextSelectorID != "" {
			name := xacml.AttributeName{Category: s.Path.Category, ID: s.ContextSelectorID, DataType: xacml.TypeXPathExpression}
			e = &Designator{At: s.At, Name: name, MustBePresent: true}
		}
		if d, ok := e.(*Designator); ok && !seen[d.Name] {
			seen[d.Name], attributes = true, append(attributes, d)
		}
	}})
	return attributes
}
