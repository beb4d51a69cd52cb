package ir

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Expr returns an expression on one line. A variable is written as its name.
func (p Printer) Expr(e Expr) string {
	w := newWriter(p)
	w.expr(e, loosest)
	return w.text()
}

// Match returns a match as the condition that means the same.
func (p Printer) Match(match *Match) string {
	if set, ok := match.Value.(*Set); ok {
		return p.Expr(&In{Value: match.Source, Set: set})
	}
	if p.Calls {
		return p.Expr(&Apply{Func: match.Func, Args: []Expr{match.Value, match.Source}})
	}
	return p.Expr(matchExpr(match))
}

// Value returns a value as a literal.
func (p Printer) Value(value xacml.Value) string { return p.Expr(&Literal{Value: value}) }

var (
	andFunction   = &Function{Name: "and", Op: OpAnd}
	orFunction    = &Function{Name: "or", Op: OpOr}
	anyOfFunction = &Function{Name: "any-of", Op: OpAnyOf}
)

func matchExpr(match *Match) Expr {
	return &Apply{Func: anyOfFunction, Inner: match.Func, Args: []Expr{match.Value, match.Source}}
}

// TargetLines prints a target as [Printer.Lines] prints a condition.
func (p Printer) TargetLines(t Target, columns int) string { return p.Lines(targetExpr(t), columns) }

// targetExpr returns an expression that reads like the target. It is only for printing, since a
// target treats failures differently from the functions "and" and "or".
func targetExpr(t Target) Expr {
	var clauses []Expr
	for _, anyOf := range t.AnyOfs {
		var alternatives []Expr
		for _, allOf := range anyOf {
			var matches []Expr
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

func joined(f *Function, args []Expr) Expr {
	if len(args) == 1 {
		return args[0]
	}
	return &Apply{Func: f, Args: args}
}

// Lines is Expr, but gives each operand of an "and" or "or" a line of its own if they do not fit in columns.
func (p Printer) Lines(e Expr, columns int) string {
	w := newWriter(p)
	w.lines(e, loosest, 0, columns)
	return w.text()
}

func (w *writer) lines(e Expr, outer level, depth, columns int) {
	const maxIndent = 20
	call, _ := e.(*Apply)
	if call == nil || !isJunction(call) || depth > maxIndent || len(Printer{Names: w.Names, Width: columns}.Expr(e)) <= columns {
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

func isJunction(call *Apply) bool {
	return (call.Func.Op == OpAnd || call.Func.Op == OpOr) && len(call.Args) > 1
}

type writer struct {
	Printer
	out strings.Builder
}

func newWriter(p Printer) *writer {
	if p.Names == nil {
		p.Names = standardNames{}
	}
	return &writer{Printer: p}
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

func (w *writer) expr(e Expr, outer level) {
	if w.full() {
		return
	}
	switch e := e.(type) {
	case *Literal:
		w.value(e.Value)
	case *Designator:
		w.write(w.Names.Attribute(e.Name))
		w.required(e.MustBePresent)
	case *Selector:
		w.write("select(", shortname.Word(w.Names.Category(e.Path.Category)), ", ", strconv.Quote(w.clip(e.Path.Path)), ")")
		w.required(e.MustBePresent)
	case *Ref:
		w.write("$", shortname.Word(e.Variable.ID))
	case *IteratorRef:
		w.write("$", shortname.Word(e.Iterator.ID))
	case *Quantified:
		w.list(e.Quantifier.String()+"($"+shortname.Word(w.clip(e.Iterator.ID))+" in ", []Expr{e.Domain}, ": ")
		w.list("", []Expr{e.Body}, ")")
	case *Apply:
		w.apply(e, outer)
	case *Set:
		literals := make([]Expr, len(e.Values))
		for i, value := range e.Values {
			literals[i] = &Literal{Value: value}
		}
		w.list("{", literals, "}")
	case *In:
		w.compare(OpIsIn, operand{value: e.Value}, operand{value: e.Set}, outer)
	default:
		panic(fmt.Sprintf("ir: unknown expression %T", e))
	}
}

func (w *writer) required(mustBePresent bool) {
	if mustBePresent {
		w.write("!")
	}
}

func (w *writer) value(value xacml.Value) {
	switch kind := value.Kind(); {
	case kind == xacml.KindString, kind == xacml.KindAnyURI && !w.Calls:
		w.write(strconv.Quote(w.clip(value.Text())))
	case kind == xacml.KindInteger, kind == xacml.KindBoolean, kind == xacml.KindDouble && !w.Calls:
		w.write(value.String())
	default:
		w.write(shortname.Word(shortname.Type(value.DataType())), "(", strconv.Quote(w.clip(value.String())), ")")
	}
}
