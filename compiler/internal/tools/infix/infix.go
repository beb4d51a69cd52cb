// Package infix writes expressions and targets for people to read:
//
//	"editor" in subject.role and one(resource.size) <= 1000
//
// Literals and odd names are quoted, so the text never holds a control character.
package infix

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Printer writes the expressions of one program.
type Printer struct {
	Names *Names
	// Width, if positive, is the number of bytes after which text is cut short. The work of
	// printing an expression is then bounded too.
	Width int
}

// Expr returns an expression on one line. A variable is written as its name.
func (p Printer) Expr(e ir.Expr) string {
	w := writer{Printer: p}
	w.expr(e, loosest)
	return w.text()
}

// Match returns a match as the condition that means the same.
func (p Printer) Match(match *ir.Match) string { return p.Expr(matchExpr(match)) }

// Value returns a value as a literal.
func (p Printer) Value(value xacml.Value) string { return p.Expr(&ir.Literal{Value: value}) }

var (
	andFunction   = standard("and")
	orFunction    = standard("or")
	anyOfFunction = standard("any-of")
)

func standard(name string) *function.Function {
	f, _ := function.Lookup("urn:oasis:names:tc:xacml:1.0:function:" + name)
	return f
}

func matchExpr(match *ir.Match) ir.Expr {
	return &ir.Apply{Func: anyOfFunction, Inner: match.Func, Args: []ir.Expr{match.Value, match.Source}}
}

// TargetExpr returns an expression that reads like a target. It is only for printing.
func TargetExpr(target ir.Target) ir.Expr {
	var clauses []ir.Expr
	for _, anyOf := range target.AnyOfs {
		var alternatives []ir.Expr
		for _, allOf := range anyOf {
			var matches []ir.Expr
			for _, match := range allOf {
				matches = append(matches, matchExpr(match))
			}
			if len(anyOf) == 1 {
				clauses = append(clauses, matches...)
			}
			alternatives = append(alternatives, joined(andFunction, matches))
		}
		if len(anyOf) != 1 {
			clauses = append(clauses, joined(orFunction, alternatives))
		}
	}
	return joined(andFunction, clauses)
}

func joined(f *function.Function, args []ir.Expr) ir.Expr {
	if len(args) == 1 {
		return args[0]
	}
	return &ir.Apply{Func: f, Args: args}
}

// Lines is Expr, with an and or an or that is wider than columns broken into an operand a line.
func (p Printer) Lines(e ir.Expr, columns int) string {
	w := writer{Printer: p}
	w.lines(e, loosest, 0, columns)
	return w.text()
}

func (w *writer) lines(e ir.Expr, outer level, depth, columns int) {
	const maxIndent = 20
	call, _ := e.(*ir.Apply)
	if call == nil || !isJunction(call) || depth > maxIndent || len(Printer{w.Names, columns}.Expr(e)) <= columns {
		w.expr(e, outer)
		return
	}
	newline := func(depth int) string { return "\n" + strings.Repeat("  ", depth) }
	if outer != loosest {
		w.write("(", newline(depth))
	}
	for i, arg := range call.Args {
		if i > 0 {
			w.write(newline(depth), call.Func.Name, " ")
		}
		w.lines(arg, comparison, depth+1, columns)
	}
	if outer != loosest {
		w.write(newline(depth-1), ")")
	}
}

func isJunction(call *ir.Apply) bool {
	return (call.Func.Form == function.And || call.Func.Form == function.Or) && len(call.Args) > 1
}

type writer struct {
	Printer
	out strings.Builder
}

func (w *writer) full() bool { return w.Width > 0 && w.out.Len() > w.Width }

// clip drops what lies well past the width, so that a huge literal is not quoted only to be cut.
func (w *writer) clip(text string) string {
	if w.Width > 0 && len(text) > w.Width+utf8.UTFMax {
		return text[:w.Width+utf8.UTFMax]
	}
	return text
}

func (w *writer) write(texts ...string) {
	for _, text := range texts {
		w.out.WriteString(w.clip(text))
	}
}

func (w *writer) text() string {
	text := w.out.String()
	if !w.full() {
		return text
	}
	end := w.Width
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end] + "…"
}

func (w *writer) expr(e ir.Expr, outer level) {
	if w.full() {
		return
	}
	switch e := e.(type) {
	case *ir.Literal:
		w.value(e.Value)
	case *ir.Designator:
		w.write(w.Names.Attribute(e.Name))
		w.required(e.MustBePresent)
	case *ir.Selector:
		w.write("select(", Word(w.Names.Category(e.Path.Category)), ", ", strconv.Quote(w.clip(e.Path.Path)), ")")
		w.required(e.MustBePresent)
	case *ir.Ref:
		w.write("$", Word(e.Variable.ID))
	case *ir.IteratorRef:
		w.write("$", Word(e.Iterator.ID))
	case *ir.Quantified:
		w.list(e.Quantifier.String()+"($"+Word(w.clip(e.Iterator.ID))+" in ", []ir.Expr{e.Domain}, ": ")
		w.list("", []ir.Expr{e.Body}, ")")
	case *ir.Apply:
		w.apply(e, outer)
	default:
		w.write(ir.Format(e))
	}
}

func (w *writer) required(mustBePresent bool) {
	if mustBePresent {
		w.write("!")
	}
}

func (w *writer) value(value xacml.Value) {
	switch value.Kind() {
	case xacml.KindString, xacml.KindAnyURI:
		w.write(strconv.Quote(w.clip(value.Text())))
	case xacml.KindInteger, xacml.KindBoolean, xacml.KindDouble:
		w.write(value.String())
	default:
		w.write(Word(ir.TypeName(value.DataType())), "(", strconv.Quote(w.clip(value.String())), ")")
	}
}
