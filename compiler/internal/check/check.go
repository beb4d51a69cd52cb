// Package check types policies, whatever syntax they were written in. A reader builds the nodes of
// package ir as it goes, leaves the types of calls and variables empty, and has them filled in when
// the policy ends, since a variable may be defined after its use:
//
//	scope := checker.NewUnit(source, wording).NewScope()
//	call := &ir.Apply{Func: checker.Function(notID)}
//	scope.AddArg(call, scope.Ref(pos, "locked"))    // not($locked), with no type yet
//	scope.SetCondition(rule, call)
//	scope.Define(policy, pos, "locked", value)
//	scope.Check(policy)                             // call.Result is boolean, or an error is reported
//
// A [Checker] serves a program, a [Unit] one of its files, and a [Scope] one policy. What is
// particular to a syntax comes from the reader, as a [Source] and a [Wording].
//
// An expression with an error has no type, and nothing that uses it is checked, so one mistake
// gives one message.
package check

import (
	"fmt"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The limits of a program. Later stages may recurse as deep as these allow.
const (
	// MaxNodes is the number of rules, policies and references in all files. They take several
	// times the memory of their shortest text, so the file size alone would not bound it.
	MaxNodes = 2_000_000
	// MaxExpressionDepth is the depth of an expression, counted through variables.
	MaxExpressionDepth = 10_000
)

// Source answers for the text of a file, of which the tree keeps only values and positions.
type Source interface {
	// Text returns a literal's value as it was written, without quotes or escapes.
	Text(literal *ir.Literal) string
	// ErrorPos returns where an error from compiling a literal, such as a pattern, lies inside it.
	ErrorPos(literal *ir.Literal, err error) diag.Pos
	// Path reads a string literal as an XPath expression, and reports it if it is not a valid one.
	Path(literal *ir.Literal) xacml.XPathExpression
}

// Wording is what messages call the constructs of a syntax. The examples are those of XML.
type Wording struct {
	// MatchFunction is the function of a match: a MatchId.
	MatchFunction string
	// FunctionArg is a function that is passed to a higher-order one: <Function>.
	FunctionArg string
	// RuleAlgorithm and PolicyAlgorithm are where a policy and a set name their algorithm: RuleCombiningAlgId.
	RuleAlgorithm, PolicyAlgorithm string
	// Quantifier names a quantified expression: <ForAny>.
	Quantifier func(ir.Quantifier) string
	// Retype says how to give a literal a data type: write DataType="…".
	Retype func(dataType string) string
}

// Checker holds what the files of one program share.
type Checker struct {
	Diagnostics *diag.List
	strict      bool
	extensions
	nodes int
	// compiled holds the outcome of compiling each constant argument.
	compiled map[constantArg]error
}

// New returns a checker of the standard language with the host's extensions, and reports what is
// wrong with those. Strict makes every departure from the standard an error.
func New(diagnostics *diag.List, host language.Extensions, strict bool) *Checker {
	c := &Checker{Diagnostics: diagnostics, strict: strict, compiled: map[constantArg]error{}}
	c.declareExtensions(host)
	return c
}

// Exhausted reports whether the program has so many errors or nodes that no more should be read.
func (c *Checker) Exhausted() bool { return c.Diagnostics.Full(diag.Error) || c.nodes > MaxNodes }

// Departure reports something that the standard forbids but whose meaning is plain.
func (c *Checker) Departure(pos diag.Pos, code, format string, args ...any) {
	if c.strict {
		c.Diagnostics.Add(diag.Warningf(pos, code, format, args...).AsError())
	} else {
		c.Diagnostics.Warnf(pos, code, format, args...)
	}
}

// Unit is the checker of one file.
type Unit struct {
	*Checker
	// Fatal is the error that ended the file early. The reader stops when it is set, and adds it
	// to the diagnostics.
	Fatal   *diag.Diagnostic
	source  Source
	wording *Wording
}

// NewUnit starts a file.
func (c *Checker) NewUnit(source Source, wording *Wording) *Unit {
	return &Unit{Checker: c, source: source, wording: wording}
}

// Errorf reports an error, unless it follows a fatal one and may only be its effect.
func (u *Unit) Errorf(pos diag.Pos, code, format string, args ...any) {
	if u.Fatal != nil {
		return
	}
	u.Diagnostics.Errorf(pos, code, format, args...)
	if u.Diagnostics.Full(diag.Error) {
		u.Abort(pos, "limit", "too many errors")
	}
}

// Abort sets Fatal, unless it is set.
func (u *Unit) Abort(pos diag.Pos, code, format string, args ...any) {
	if u.Fatal == nil {
		u.Fatal = &diag.Diagnostic{Pos: pos, Code: code, Message: fmt.Sprintf(format, args...)}
	}
}

// CountNodes counts rules, policies and references towards [MaxNodes].
func (u *Unit) CountNodes(pos diag.Pos, count int) {
	if u.nodes += count; u.nodes > MaxNodes {
		u.Abort(pos, "limit", "there are more rules, policies and references than the limit of %d", MaxNodes)
	}
}
