package ir

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Printer writes trees and expressions for people to read. Literals and odd names are quoted, so
// the text never holds a control character. The zero Printer serves, and the notation may change.
//
//	"editor" in subject.role and one(resource.size) <= 1000
type Printer struct {
	// Names shortens identifiers. Without it, only those of the standard are shortened.
	Names Namer
	// Width, if positive, is the number of bytes after which an expression is cut short. The work
	// of printing it is then bounded too.
	Width int
	// Calls writes every call by its function's name, so that data types show:
	//
	//	and(string-is-in("editor", subject.role), …)
	Calls bool
	// CallNote, if set, returns text to put after a function's name when Calls is set. ChildNotes,
	// if set, returns lines to put below the heading of a policy's child.
	CallNote   func(f *Function, args []Expr) string
	ChildNotes func(parent *Policy, child int) []string
}

// Namer gives attributes and categories the names that a [Printer] writes.
type Namer interface {
	Attribute(xacml.AttributeName) string
	Category(string) string
}

// Fprint writes a policy as indented text. A policy with several parents is written out once, and
// each variable before its first use.
func (p Printer) Fprint(w io.Writer, root *Policy) error {
	t := treeWriter{Printer: p, out: bufio.NewWriter(w), policies: map[*Policy]bool{}, variables: map[*Variable]bool{}}
	t.node(root, nil, 0)
	return t.out.Flush()
}

type treeWriter struct {
	Printer
	out       *bufio.Writer
	policies  map[*Policy]bool
	variables map[*Variable]bool
}

func (t *treeWriter) line(depth int, format string, args ...any) {
	fmt.Fprintf(t.out, "%*s", 2*depth, "")
	fmt.Fprintf(t.out, format+"\n", args...)
}

func (t *treeWriter) node(node Node, notes []string, depth int) {
	policy, isPolicy := node.(*Policy)
	repeated := t.policies[policy]
	switch {
	case !isPolicy:
		t.line(depth, "rule %q %s", node.Head().ID, node.(*Rule).Effect)
	case repeated:
		t.line(depth, "%s %q (see above)", policy.Noun(), policy.ID)
	default:
		t.policies[policy] = true
		t.line(depth, "%s %q %s", policy.Noun(), policy.ID, policy.AlgorithmName())
	}
	for _, note := range notes {
		t.line(depth+1, "%s", note)
	}
	if !repeated {
		t.body(node, depth+1)
	}
}

func (t *treeWriter) body(node Node, depth int) {
	Expressions(node, func(e Expr) { t.define(e, depth) })
	for _, anyOf := range node.Head().Target.AnyOfs {
		t.line(depth, "target %s", t.anyOf(anyOf))
	}
	if policy, ok := node.(*Policy); ok {
		for i, child := range policy.Children {
			var notes []string
			if t.ChildNotes != nil {
				notes = t.ChildNotes(policy, i)
			}
			t.node(child, notes, depth)
		}
	} else if condition := node.(*Rule).Condition; condition != nil {
		t.line(depth, "when %s", t.Expr(condition))
	}
	for _, duty := range node.Head().Duties {
		t.line(depth, "%s %q on %s", duty.Noun(), duty.ID, duty.On)
		for _, assignment := range duty.Assignments {
			t.line(depth+1, "%q = %s", assignment.ID, t.Expr(assignment.Value))
		}
	}
}

func (t *treeWriter) define(e Expr, depth int) {
	if ref, ok := e.(*Ref); ok && !t.variables[ref.Variable] {
		t.variables[ref.Variable] = true
		t.define(ref.Variable.Value, depth)
		t.line(depth, "let %s = %s", t.Expr(ref), t.Expr(ref.Variable.Value))
	}
	for _, operand := range Operands(e) {
		t.define(operand, depth)
	}
}

func (t *treeWriter) anyOf(anyOf AnyOf) string {
	alternatives := make([]string, len(anyOf))
	for i, allOf := range anyOf {
		matches := make([]string, len(allOf))
		for j, match := range allOf {
			matches[j] = t.Match(match)
		}
		alternatives[i] = strings.Join(matches, " & ")
	}
	return strings.Join(alternatives, " | ")
}

// standardNames is the Namer that needs no program.
type standardNames struct{}

func (standardNames) Category(category string) string { return shortname.Category(category) }

func (standardNames) Attribute(name xacml.AttributeName) string {
	if strings.HasPrefix(name.ID, "urn:oasis:names:tc:xacml:") {
		name.ID = shortname.Type(name.ID)
	}
	return shortname.Qualified(shortname.Category(name.Category), name.ID, name.Issuer)
}
