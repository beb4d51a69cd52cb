package ir

import "github.com/xacmlc/xacmlc/internal/function"

// Operands returns the expressions directly below e. A variable's value is not below its Ref.
func Operands(e Expr) []Expr {
	switch e := e.(type) {
	case *Apply:
		return e.Args
	case *In:
		return []Expr{e.Value, e.Set}
	case *Quantified:
		return []Expr{e.Domain, e.Body}
	}
	return nil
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
	policy, isPolicy := node.(*Policy)
	if isPolicy {
		if w.policies[policy] {
			return
		}
		w.policies[policy] = true
	}
	if w.Node != nil {
		w.Node(node)
	}
	if w.Match != nil || w.Expr != nil {
		node.Head().Target.Matches(w.match)
	}
	if isPolicy {
		for _, child := range policy.Children {
			w.node(child)
		}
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

// Parents counts the places where each policy below root is a child.
func Parents(root *Policy) map[*Policy]int {
	counts := map[*Policy]int{}
	Walk(root, Visitor{Node: func(node Node) {
		if parent, ok := node.(*Policy); ok && parent.IsSet {
			for _, child := range parent.Children {
				counts[child.(*Policy)]++
			}
		}
	}})
	return counts
}

// Called returns the function that takes the values of Args: Inner if there is one, else Func.
func (e *Apply) Called() *function.Function {
	if e.Inner != nil {
		return e.Inner
	}
	return e.Func
}

// Effects is a set of the ways in which an expression is not pure.
type Effects uint8

// Has reports whether the expression calls a function of the given purity.
func (e Effects) Has(purity function.Purity) bool { return e&(1<<purity) != 0 }

// EffectsOf finds the effects of expressions, and remembers those of each variable.
type EffectsOf map[*Variable]Effects

// Expr returns the effects of e.
func (known EffectsOf) Expr(e Expr) (effects Effects) {
	switch e := e.(type) {
	case *Ref:
		effects, ok := known[e.Variable]
		if !ok {
			effects = known.Expr(e.Variable.Value)
			known[e.Variable] = effects
		}
		return effects
	case *Apply:
		effects = 1<<e.Func.Purity | 1<<e.Called().Purity
	}
	for _, operand := range Operands(e) {
		effects |= known.Expr(operand)
	}
	return effects
}
