package plan

import (
	"fmt"
	"strings"

	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Guards is what an index knows of one child: if every slot in Needs is available and any guard is
// known to fail, the child is NotApplicable.
type Guards struct {
	All []Guard
	// Needs lists the attributes that could make the child Indeterminate although a guard fails.
	Needs []Slot
}

// Slot is an attribute as a guard reads it. It is available if its values are known without asking
// a finder, and there is at least one if Required is set, exactly one if Single is.
type Slot struct {
	Name             xacml.AttributeName
	Required, Single bool
}

// Guard holds when the attribute passes one of the tests.
//
//	subject.role: "admin" | prefix "ops-"
type Guard struct {
	Slot  Slot
	Tests []Test
}

// Test has Equal, or Prefix, or one or both of the bounds.
type Test struct {
	// Equal is a *Literal or a *Set that some value must equal or be in.
	Equal ir.Expr
	// Prefix is a text that some value must start with.
	Prefix *ir.Literal
	// Min and Max are inclusive bounds. Each may be met by a different value.
	Min, Max *ir.Literal
}

var printer = ir.Printer{Calls: true}

func (g Guards) lines() (lines []string) {
	for _, guard := range g.All {
		lines = append(lines, fmt.Sprintf("guard %s: %s", guard.Slot, join(guard.Tests, " | ")))
	}
	if len(g.Needs) > 0 {
		lines = append(lines, "guard needs "+join(g.Needs, ", "))
	}
	return lines
}

func (s Slot) String() string {
	text := printer.Expr(&ir.Designator{Name: s.Name, MustBePresent: s.Required})
	if s.Single {
		return "one " + text
	}
	return text
}

func (t Test) String() string {
	switch {
	case t.Equal != nil:
		return printer.Expr(t.Equal)
	case t.Prefix != nil:
		return "prefix " + printer.Expr(t.Prefix)
	case t.Max == nil:
		return printer.Expr(t.Min) + ".."
	case t.Min == nil:
		return ".." + printer.Expr(t.Max)
	}
	return printer.Expr(t.Min) + ".." + printer.Expr(t.Max)
}

func join[T fmt.Stringer](items []T, separator string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = item.String()
	}
	return strings.Join(texts, separator)
}
