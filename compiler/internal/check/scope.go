package check

// A variable belongs to its policy, and may be used above its definition. The first mention of a
// name makes its ir.Variable, and the definition fills it in. Variables are typed depth first, which
// finds those that are undefined and those that form a cycle:
//
//	$a = not($b)    typing $a types $b first
//	$b = not($a)    $a is still being typed: "a" -> "b" -> "a"

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/graph"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// Scope is the checker of one policy or policy set, without the policies nested in it.
type Scope struct {
	*Unit
	variables map[string]*variable
	defined   []string
	// iterators holds the variables of the quantified expressions around what is being read.
	iterators []*ir.Iterator
	// path holds the variables being typed, each of which uses the next.
	path    []string
	tooDeep bool
	// uses holds where each reference stands, and suggested the variable that was offered for an
	// undefined one. Both serve suggestions.
	uses      map[*ir.Ref]use
	suggested map[*ir.Ref]*ir.Variable
}

// NewScope starts a policy or policy set.
func (u *Unit) NewScope() *Scope { return &Scope{Unit: u} }

// variable is a variable that was used or defined.
type variable struct {
	// Value is nil until the definition is read.
	ir.Variable
	state  graph.State
	height int
	// literal is the variable's value if it is a constant, perhaps by way of other variables.
	literal *ir.Literal
}

func (s *Scope) variable(id string) *variable {
	if s.variables == nil { // most policies have none
		s.variables, s.uses, s.suggested = map[string]*variable{}, map[*ir.Ref]use{}, map[*ir.Ref]*ir.Variable{}
	}
	if s.variables[id] == nil {
		s.variables[id] = &variable{Variable: ir.Variable{ID: id}}
	}
	return s.variables[id]
}

// Define adds a variable to the policy.
func (s *Scope) Define(policy *ir.Policy, pos diag.Pos, id string, value ir.Expr) {
	v := s.variable(id)
	if v.Value != nil {
		s.Diagnostics.Conflict(pos, v.Pos, "duplicate-variable", "variable %s is defined twice", diag.Quote(id))
		return
	}
	v.Pos, v.Value = pos, value
	s.defined = append(s.defined, id)
	policy.Variables = append(policy.Variables, &v.Variable)
}

// Ref returns a reference to the variable of an enclosing quantified expression, or else of the policy.
func (s *Scope) Ref(pos diag.Pos, id string) ir.Expr {
	if iterator := s.iterator(id); iterator != nil {
		return &ir.IteratorRef{At: ir.At{Pos: pos}, Iterator: iterator}
	}
	return &ir.Ref{At: ir.At{Pos: pos}, Variable: &s.variable(id).Variable}
}

// AddArg appends an argument to a call. A call whose Func is nil has only its arguments checked.
func (s *Scope) AddArg(call *ir.Apply, arg ir.Expr) {
	s.recordUse(arg, use{call, len(call.Args)})
	call.Args = append(call.Args, arg)
}

// SetCondition gives a rule its condition.
func (s *Scope) SetCondition(rule *ir.Rule, condition ir.Expr) {
	s.recordUse(condition, use{})
	rule.Condition = condition
}

func (s *Scope) checkReference(ref *ir.Ref, depth int) (height int) {
	v := s.variables[ref.Variable.ID]
	switch {
	case s.Fatal != nil:
	case v.Value == nil:
		s.Errorf(ref.Pos, "unknown-variable", "this policy defines no variable %s%s", diag.Quote(v.ID), s.suggestVariable(ref, depth))
	case v.state == graph.Visiting:
		path := s.path
		s.Errorf(ref.Pos, "cycle", "variables refer to each other in a cycle: %s", graph.FormatCycle(path[slices.Index(path, v.ID):]))
	default:
		s.checkVariable(v, depth+1)
		ref.Result = v.Value.Type()
	}
	return v.height
}

func (s *Scope) checkVariable(v *variable, depth int) {
	if v.state == graph.Visited {
		return
	}
	v.state = graph.Visiting
	s.path = append(s.path, v.ID)
	v.height = s.check(v.Value, depth)
	v.literal = s.literal(v.Value)
	s.path = s.path[:len(s.path)-1]
	v.state = graph.Visited
}
