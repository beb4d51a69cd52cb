package check

// The author will follow a suggestion, so one is made only if that leads to no other error and to
// no other meaning. A vendor's string-contains may take its arguments in any order, and is never
// offered the standard's. An undefined variable is never offered one that would make a cycle.

import (
	"cmp"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/graph"
	"github.com/xacmlc/xacmlc/compiler/internal/profile"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// identifierKind is a kind of identifier that the standard defines and the host may add to.
type identifierKind struct {
	// code ends the codes of the errors, as in "unknown-data-type".
	code, noun string
}

var (
	functionKind  = identifierKind{"function", "function"}
	dataTypeKind  = identifierKind{"data-type", "data type"}
	algorithmKind = identifierKind{"algorithm", "combining algorithm"}
)

// unknownIdentifier reports an identifier that is not among the known ones of its kind.
func (u *Unit) unknownIdentifier(pos diag.Pos, kind identifierKind, id string, known []string) {
	const declare = "it must be declared, with --funcs or as an option"
	if name := profile.Unsupported(id); name != "" {
		u.Errorf(pos, "unsupported-"+kind.code, "%s %s is not supported: it belongs to %s; to supply your own, %s", kind.noun, diag.Quote(id), name, declare)
		return
	}
	u.Errorf(pos, "unknown-"+kind.code, "unknown %s %s%s", kind.noun, diag.Quote(id), cmp.Or(suggestIdentifier(id, known), "; if it is your own or a vendor's, "+declare))
}

// suggestIdentifier offers the known identifier that id is a typo for. The standard's are compared more leniently than the host's.
func suggestIdentifier(id string, known []string) string {
	var standard, others []string
	for _, candidate := range known {
		if strings.HasPrefix(candidate, language.StandardPrefix) || xacml.KindOf(candidate) != xacml.KindCustom {
			standard = append(standard, candidate)
		} else {
			others = append(others, candidate)
		}
	}
	inStandard, inOthers := spell.NewStandard(standard...).Nearest(id), spell.Nearest(id, others, nil)
	if inStandard != "" && inOthers != "" {
		return ""
	}
	return diag.Suggest(inStandard + inOthers)
}

// use is a place where a variable stands: an argument of a call, or else a condition.
type use struct {
	call *ir.Apply
	arg  int
}

func (u use) accepts(t ir.Type) bool {
	switch {
	case t.DataType == "":
		return true // the variable has an error of its own
	case u.call == nil:
		return t == boolean
	}
	return u.call.Func == nil || function.Accepts(u.call.Func, u.call.Inner, u.arg, t)
}

// recordUse remembers where an expression stands, if it is a variable.
func (s *Scope) recordUse(e ir.Expr, u use) {
	if ref, ok := e.(*ir.Ref); ok {
		s.uses[ref] = u
	}
}

// suggestVariable says what a reference to an undefined variable may have meant.
func (s *Scope) suggestVariable(ref *ir.Ref, depth int) string {
	// A reference leads to the value of its variable, or of the one that was suggested in its place.
	successors := func(e ir.Expr) []ir.Expr {
		if ref, ok := e.(*ir.Ref); ok {
			// An undefined variable has no value.
			return []ir.Expr{cmp.Or[ir.Expr](cmp.Or(s.suggested[ref], ref.Variable).Value, ref)}
		}
		return ir.Operands(e)
	}
	meant := spell.Nearest(ref.Variable.ID, s.defined, func(id string) bool {
		v := s.variables[id]
		if v.state == graph.Visiting || graph.Reaches(v.Value, ir.Expr(ref), successors) {
			return false
		}
		s.checkVariable(v, depth+1)
		u, known := s.uses[ref]
		return !known || u.accepts(v.Value.Type())
	})
	if meant != "" {
		s.suggested[ref] = &s.variables[meant].Variable
	}
	return diag.Suggest(meant)
}

// suggestType names the data type that makes an expression of the wanted type, if the expression
// is a literal whose text is valid in that type, or the only use of a variable that is one.
func (s *Scope) suggestType(e ir.Expr, want ir.Type) string {
	subject := ""
	if ref, ok := e.(*ir.Ref); ok {
		for other := range s.uses {
			if other != ref && other.Variable == ref.Variable {
				return ""
			}
		}
		e, subject = ref.Variable.Value, " in variable "+diag.Quote(ref.Variable.ID)
	}
	literal, ok := e.(*ir.Literal)
	if !ok || want.Bag || want.DataType == "" || want.Kind() == xacml.KindXPathExpression {
		return ""
	}
	if _, err := s.ParseValue(want.DataType, s.source.Text(literal)); err != nil {
		return ""
	}
	return "; " + s.wording.Retype(want.DataType) + subject
}

// retypeLiterals reports each argument of the wrong type with its right data type, if that mends the
// whole call. Otherwise the function is as likely to be at fault, and it reports nothing.
func (s *Scope) retypeLiterals(first *function.ArgError, args []ir.Expr) (reported bool) {
	var (
		wrong []*function.ArgError
		hints []string
	)
	for e := first; e != nil; e = e.Next {
		hint := s.suggestType(args[e.Index], e.Want)
		if hint == "" {
			return false
		}
		wrong, hints = append(wrong, e), append(hints, hint)
	}
	for i, e := range wrong {
		s.Errorf(args[e.Index].Position(), "type", "%v%s", e, hints[i])
	}
	return true
}
