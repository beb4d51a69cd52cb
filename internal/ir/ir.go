// Package ir is the typed tree that every XACML version is parsed into.
//
// The front end builds the plain tree. The optimiser's passes return trees that mean the same and
// may use the fields and nodes marked "optimised". A referenced policy or variable is one
// object wherever it is used, so the tree is an acyclic graph and a walk must not revisit nodes.
package ir

import (
	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Program is a linked and type-checked set of policies.
type Program struct {
	// Root is the only root, or a synthetic policy set over several.
	Root *Policy
	// Fingerprint identifies what the policies mean, whatever their files are called.
	Fingerprint string
	// DataTypes lists the custom data types that the policies use.
	DataTypes []Extension
	// Plain is optimised: the tree that the front end built. It alone says what the policy asks of
	// its host and which attributes it reads, so that optimising changes neither.
	Plain *Program
}

// Extension is a custom data type or combining algorithm.
type Extension struct {
	ID string
	// Direct is the Go function that implements it: the Normalize of an xacml.DataType or the
	// Combine of an xacml.Algorithm. It is zero if the extension is registered at run time.
	Direct function.Symbol
}

// Node is a *Policy or a *Rule.
type Node interface{ Head() *Header }

// Header is what rules, policies and policy sets have in common.
type Header struct {
	Pos         diag.Pos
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
	Algorithm impl.Algorithm
	// Custom is set when Algorithm is impl.CustomAlgorithm.
	Custom   *CustomAlgorithm
	Children []Node
	// Variables lists the definitions in document order, unused ones too.
	Variables []*Variable
	// Guards is optimised: Guards[i] lists conditions that child i needs in order to apply.
	Guards []Guards
}

// CustomAlgorithm is a host's combining algorithm with the policy's parameters for it.
type CustomAlgorithm struct {
	Extension
	Parameters []xacml.CombinerParameter
	// ChildParameters has an entry for each child.
	ChildParameters [][]xacml.CombinerParameter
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

// AnyOf matches when one of its AllOfs does. An empty one, which only the optimiser makes, never does.
type AnyOf []AllOf

// AllOf matches when all of its Matches do. Only the optimiser makes an empty one.
type AllOf []*Match

// Match holds when Func(Value, v) does for some value v of Source.
//
//	string-equal("admin", subject.role)
type Match struct {
	Pos  diag.Pos
	Func *function.Function
	// Value is a *Literal. In an optimised tree it may be a *Set, with an equality as Func: the
	// match then holds when a value of Source is in the set.
	Value Expr
	// Source is a *Designator or a *Selector.
	Source Expr
	// Bound is optimised: Func with Value compiled ahead, see [function.Preparation].
	Bound function.Eval
}

// Duty is an obligation or advice expression. Those of 1.x and 2.0 assign literals.
//
//	obligation "log" on Deny
type Duty struct {
	Pos         diag.Pos
	ID          string
	IsAdvice    bool
	On          xacml.Decision
	Assignments []*Assignment
}

// Assignment yields one attribute assignment for each value of its expression.
type Assignment struct {
	Pos                  diag.Pos
	ID, Category, Issuer string
	Value                Expr
}

// Variable is a VariableDefinition, or a repeated expression that the optimiser named.
// A decision evaluates it at most once.
type Variable struct {
	Pos   diag.Pos
	ID    string
	Value Expr
}
