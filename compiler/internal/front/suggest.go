package front

// The author will follow a suggestion, so one is made only if that leads to no other error and to
// no other meaning. A vendor's string-contains may take its arguments in any order, and is never
// offered the standard's. A missing reference is never offered the policy set that holds it.

import (
	"cmp"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/profile"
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
func (p *parser) unknownIdentifier(pos diag.Pos, kind identifierKind, id string, known []string) {
	const declare = "it must be declared, with --funcs or as an option"
	if name := profile.Lacking(id); name != "" {
		p.errorf(pos, "unsupported-"+kind.code, "%s %s is not supported: it belongs to %s; to supply your own, %s", kind.noun, diag.Quote(id), name, declare)
		return
	}
	p.errorf(pos, "unknown-"+kind.code, "unknown %s %s%s", kind.noun, diag.Quote(id), cmp.Or(suggestIdentifier(id, known), "; if it is your own or a vendor's, "+declare))
}

// refuseProfile reports an element in the namespace of a profile that is lacking.
func (p *parser) refuseProfile(pos diag.Pos, element, namespace string) (refused bool) {
	name := profile.Lacking(namespace)
	if name != "" {
		p.errorf(pos, "namespace", "<%s> is not supported: its namespace %s belongs to %s", element, diag.Quote(namespace), name)
	}
	return name != ""
}

// suggestIdentifier compares an identifier with the standard's, and with the others as a whole.
func suggestIdentifier(id string, known []string) string {
	var standard, others []string
	for _, candidate := range known {
		if strings.HasPrefix(candidate, xacmlPrefix) || xacml.KindOf(candidate) != xacml.KindCustom {
			standard = append(standard, candidate)
		} else {
			others = append(others, candidate)
		}
	}
	ours, theirs := spell.NewStandard(standard...).Nearest(id), spell.Nearest(id, others, nil)
	if ours != "" && theirs != "" {
		return ""
	}
	return diag.Suggest(ours + theirs)
}

// suggestReference says what a reference that finds nothing may have meant. From holds the reference.
func (k *linker) suggestReference(from *document, r *reference) string {
	// follow returns the document that the reference would find under another name, if that is safe.
	follow := func(key childKey) *document {
		d := k.find(key, r.constraint)
		// One that is a sibling already was not meant, and would stand in for the one that is missing.
		if d == nil || slices.Contains(r.parent.Children, ir.Node(d.policy)) || reaches(d, from, (*document).referred) {
			return nil
		}
		return d
	}
	wanted := keyOf(r.wanted)
	other := keyOf(&ir.Policy{Header: r.wanted.Header, IsSet: !r.wanted.IsSet})
	if r.suggested = follow(other); r.suggested != nil {
		return "; it is a <" + other.kind + ">, so use <" + other.kind + "IdReference>"
	}
	if note := k.nestedNote(wanted.id); note != "" {
		return note
	}
	meant := spell.Nearest(wanted.id, k.ids, func(id string) bool { return follow(childKey{wanted.kind, id}) != nil })
	r.suggested = follow(childKey{wanted.kind, meant})
	return diag.Suggest(meant)
}

// referred returns the documents that d refers to, or will once the suggestions so far are followed.
func (d *document) referred() (documents []*document) {
	for _, r := range d.references {
		if target := cmp.Or(r.target, r.suggested); target != nil {
			documents = append(documents, target)
		}
	}
	return documents
}

func (k *linker) suggestRoot(id string) string {
	return cmp.Or(k.nestedNote(id), diag.Suggest(spell.Nearest(id, k.ids, func(id string) bool {
		return (k.newestRoot(childKey{"PolicySet", id}) == nil) != (k.newestRoot(childKey{"Policy", id}) == nil)
	})))
}

func (k *linker) nestedNote(id string) string {
	for _, nested := range k.nested {
		if nested.ID == id {
			return "; the one at " + nested.Pos.String() + " is nested, and only the top element of a file can be named"
		}
	}
	return ""
}

// reaches reports whether goal is start, or can be reached from it.
func reaches[T comparable](start, goal T, next func(T) []T) bool {
	seen := map[T]bool{start: true}
	for queue := []T{start}; len(queue) > 0 && !seen[goal]; queue = queue[1:] {
		for _, node := range next(queue[0]) {
			if !seen[node] {
				seen[node], queue = true, append(queue, node)
			}
		}
	}
	return seen[goal]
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
		return t == ir.Type{DataType: xacml.TypeBoolean}
	}
	return u.call.Func == nil || function.Accepts(u.call.Func, u.call.Inner, u.arg, t)
}

// noteUse remembers where an expression stands, if it is a variable.
func (l *loader) noteUse(e ir.Expr, u use) {
	if ref, ok := e.(*ir.Ref); ok {
		l.uses[ref] = u
	}
}

// suggestVariable says what a reference to an undefined variable may have meant.
func (p *parser) suggestVariable(ref *ir.Ref, depth int) string {
	s := p.scope
	// A reference is followed by way of what was suggested for it.
	below := func(e ir.Expr) []ir.Expr {
		if ref, ok := e.(*ir.Ref); ok {
			// An undefined variable has no value.
			return []ir.Expr{cmp.Or[ir.Expr](cmp.Or(p.suggested[ref], ref.Variable).Value, ref)}
		}
		return ir.Operands(e)
	}
	meant := spell.Nearest(ref.Variable.ID, s.defined, func(id string) bool {
		v := s.variables[id]
		if v.state == visiting || reaches(v.Value, ir.Expr(ref), below) {
			return false
		}
		p.checkVariable(v, depth+1)
		u, known := p.uses[ref]
		return !known || u.accepts(v.Value.Type())
	})
	if meant != "" {
		p.suggested[ref] = &s.variables[meant].Variable
	}
	return diag.Suggest(meant)
}

// suggestType names the data type that makes an expression of the wanted type, if the expression
// is a literal whose text is valid in that type, or the only use of a variable that is one.
func (p *parser) suggestType(e ir.Expr, want ir.Type) string {
	subject := ""
	if ref, ok := e.(*ir.Ref); ok {
		for other := range p.uses {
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
	if _, err := p.parseValue(want.DataType, p.source.ElementText(literal.Pos)); err != nil {
		return ""
	}
	return "; write DataType=" + diag.Quote(want.DataType) + subject
}

// retypeLiterals reports each argument of the wrong type with its right DataType, if that mends the
// whole call. Otherwise the function is as likely to be at fault, and it reports nothing.
func (p *parser) retypeLiterals(first *function.ArgError, args []ir.Expr) (reported bool) {
	var (
		wrong []*function.ArgError
		hints []string
	)
	for e := first; e != nil; e = e.Next {
		hint := p.suggestType(args[e.Index], e.Want)
		if hint == "" {
			return false
		}
		wrong, hints = append(wrong, e), append(hints, hint)
	}
	for i, e := range wrong {
		p.errorf(args[e.Index].Position(), "type", "%v%s", e, hints[i])
	}
	return true
}
