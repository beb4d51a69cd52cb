package lint

// An attribute that is named almost as the standard names it is missing from every request, and a
// Deny that reads it never applies: "…:attribute-category:Resource", or action-id among the resource's.

import (
	"github.com/xacmlc/xacmlc/compiler/internal/profile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// identifiers reports each misspelt or unsupported identifier once for a file.
func (l *linter) identifiers(root *ir.Policy) {
	type key struct {
		file         *diag.File
		category, id string
	}
	seen := map[key]bool{}
	first := func(pos diag.Pos, category, id string) bool {
		k := key{pos.File, category, id}
		defer func() { seen[k] = true }()
		return !seen[k]
	}
	check := func(pos diag.Pos, category, id string) {
		if category != "" && first(pos, category, "") {
			l.identifier(pos, codeMisspeltCategory, "category", category, spell.Category)
		}
		if id != "" && first(pos, "", id) {
			l.identifier(pos, codeMisspeltAttribute, "attribute", id, spell.Attribute)
		}
		if right := spell.RightCategory(category, id); right != "" && first(pos, category, id) {
			l.warn(pos, codeWrongCategory, diag.Related{}, "attribute %s is read from the %s category, but requests give it in %s",
				diag.Quote(id), shortname.Category(category), diag.Quote(right))
		}
	}
	ir.Walk(root, ir.Visitor{
		Node: func(node ir.Node) {
			for _, duty := range node.Head().Duties {
				if first(duty.Pos, "", duty.ID) {
					l.unsupported(duty.Pos, duty.Noun(), duty.ID)
				}
			}
		},
		Expr: func(e ir.Expr) {
			switch e := e.(type) {
			case *ir.Designator:
				check(e.Pos, e.Name.Category, e.Name.ID)
			case *ir.Selector:
				check(e.Pos, e.Path.Category, e.ContextSelectorID)
			case *ir.Literal:
				if e.Value.Kind() == xacml.KindXPathExpression {
					check(e.Pos, e.Value.XPathExpression().Category, "")
				}
			default:
			}
		},
	})
}

func (l *linter) identifier(pos diag.Pos, code, noun, id string, nearest func(string) string) {
	if l.unsupported(pos, noun, id) {
		return
	}
	if meant := nearest(id); meant != "" {
		l.warn(pos, code, diag.Related{}, "%s %s is not the standard's, so it is missing from a request that follows the standard%s",
			noun, diag.Quote(id), diag.Suggest(meant))
	}
}

// unsupported warns of an identifier of an unsupported profile. A policy may use any identifier
// for an attribute or an obligation, and the host may know this one, so it is no error.
func (l *linter) unsupported(pos diag.Pos, noun, id string) bool {
	name := profile.Unsupported(id)
	if name != "" {
		l.warn(pos, codeUnsupportedProfile, diag.Related{}, "%s %s belongs to %s, which is not supported; it has no meaning unless your program gives it one",
			noun, diag.Quote(id), name)
	}
	return name != ""
}
