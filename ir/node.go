package ir

import (
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Program is a linked and type-checked set of policies.
type Program struct {
	// Root is the only root, or a synthetic policy set over several.
	Root *Policy
	// Fingerprint identifies what the policies mean, whatever their files are called.
	Fingerprint string
	// DataTypes lists the identifiers of the data types outside the core standard that the policies use.
	DataTypes []string
}

// Pos is a place in a source file. It has the fields File, whose Path is the file's name, and Line
// and Column, which count from 1. Its String method gives file:line:column.
type Pos = diag.Pos

// Node is a *Policy or a *Rule.
//
//sumtype:decl
type Node interface {
	Head() *Header
	node()
}

func (*Policy) node() {}
func (*Rule) node()   {}

// Header is what rules, policies and policy sets have in common.
type Header struct {
	Pos         Pos
	ID          string
	Description string
	Target      Target
	// Duties holds the obligations, then the advice, each in document order.
	Duties []*Duty
}

// Head returns the header itself.
func (h *Header) Head() *Header { return h }

// Policy is a policy, whose children are rules, or a policy set, whose children are policies.
//
//	policy "p" deny-overrides
type Policy struct {
	Header
	IsSet bool
	// Synthetic marks the set that combines several roots. No result names it.
	Synthetic bool
	Version   string
	// Legacy marks XACML 1.x and 2.0, where a failing target makes the policy Indeterminate
	// whatever its children say.
	Legacy    bool
	Algorithm Algorithm
	// Custom is set when Algorithm is HostAlgorithm.
	Custom   *CustomAlgorithm
	Children []Node
	// Variables lists the definitions in document order, unused ones too.
	Variables []*Variable
}

// CustomAlgorithm is a host's combining algorithm with the policy's parameters for it.
type CustomAlgorithm struct {
	ID         string
	Parameters []xacml.CombinerParameter
	// ChildParameters has an entry for each child.
	ChildParameters [][]xacml.CombinerParameter
}

// Noun returns "policy" or "policy set".
func (p *Policy) Noun() string {
	if p.IsSet {
		return "policy set"
	}
	return "policy"
}

// Rule yields its effect, Permit or Deny, when its target matches and its condition holds.
//
//	rule "r" Permit
type Rule struct {
	Header
	Effect xacml.Decision
	// Condition is a boolean expression, or nil.
	Condition Expr
}

// Target matches when all of its AnyOfs do. The sections of a 1.x or 2.0 target are AnyOfs.
type Target struct {
	AnyOfs []AnyOf
	// Legacy selects the table of 1.x and 2.0: an Indeterminate AnyOf beats one that does not match.
	Legacy bool
}

// AnyOf matches when one of its AllOfs does.
type AnyOf []AllOf

// AllOf matches when all of its Matches do.
type AllOf []*Match

// Match holds when Func(Value, v) does for some value v of Source.
//
//	string-equal("admin", subject.role)
type Match struct {
	Pos  Pos
	Func *Function
	// Value is a *Literal. In an optimised tree it may be a *Set, with an equality as Func: the
	// match then holds when a value of Source is in the set.
	Value Expr
	// Source is a *Designator or a *Selector.
	Source Expr
}

// Duty is an obligation or advice expression. Those of 1.x and 2.0 assign literals.
//
//	obligation "log" on Deny
type Duty struct {
	Pos         Pos
	ID          string
	IsAdvice    bool
	On          xacml.Decision
	Assignments []*Assignment
}

// Noun returns "obligation" or "advice".
func (d *Duty) Noun() string {
	if d.IsAdvice {
		return "advice"
	}
	return "obligation"
}

// Assignment yields one attribute assignment for each value of its expression.
type Assignment struct {
	Pos                  Pos
	ID, Category, Issuer string
	Value                Expr
}

// Variable is a VariableDefinition, or a repeated expression that the optimiser named.
// A decision evaluates it at most once.
type Variable struct {
	Pos   Pos
	ID    string
	Value Expr
}
