package xmlpolicy

// The quantified expressions of the Related and Nested Entities profile bind a variable to each
// value of a bag in turn:
//
//	<ForAny VariableId="r">
//	  <AttributeDesignator AttributeId="role" …/>     the domain
//	  <Apply …><VariableReference VariableId="r"/>…   the body, which the profile calls the iterant
//	</ForAny>

import (
	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/ir"
)

var quantifiers = map[string]ir.Quantifier{"ForAny": ir.ForAny, "ForAll": ir.ForAll, "Map": ir.Map, "Select": ir.Select}

func (p *parser) quantified(e *element) ir.Expr {
	id, ok := p.required(e, "VariableId")
	q := &ir.Quantified{At: at(e), Quantifier: quantifiers[e.name], Iterator: &ir.Iterator{ID: id}}
	if ok {
		p.scope.CheckIterator(q)
	}
	rejected := !ok
	for child := range p.children(e, &rejected) {
		switch {
		case q.Domain == nil:
			q.Domain = p.expression(child, asWritten)
		case q.Body == nil:
			p.scope.SetBody(q, func() ir.Expr { return p.expression(child, asWritten) })
		default:
			p.Errorf(child.at.Pos, "repeated-element", "<%s> takes a bag and one expression, and this is a third", e.name)
			return check.Invalid(e.at.Pos)
		}
	}
	if q.Body == nil && !rejected {
		p.Errorf(e.at.Pos, "missing-element", "<%s> takes a bag, and then an expression to evaluate for each of its values", e.name)
	}
	if q.Body == nil || rejected {
		return check.Invalid(e.at.Pos)
	}
	return q
}
