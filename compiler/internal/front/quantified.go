package front

// The quantified expressions of the Related and Nested Entities profile bind a variable to each
// value of a bag in turn:
//
//	<ForAny VariableId="r">
//	  <AttributeDesignator AttributeId="role" …/>     the domain
//	  <Apply …><VariableReference VariableId="r"/>…   the body, which the profile calls the iterant
//	</ForAny>

import (
	"slices"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var quantifiers = map[string]ir.Quantifier{"ForAny": ir.ForAny, "ForAll": ir.ForAll, "Map": ir.Map, "Select": ir.Select}

func (p *parser) quantified(e *element) ir.Expr {
	id, ok := p.required(e, "VariableId")
	if ok && p.scope.iterator(id) != nil {
		p.errorf(e.at.Pos, "duplicate-variable", "variable %s is already that of an enclosing quantified expression", diag.Quote(id))
	}
	q := &ir.Quantified{At: at(e), Quantifier: quantifiers[e.name], Iterator: &ir.Iterator{ID: id}}
	rejected := !ok
	for child := range p.children(e, &rejected) {
		switch {
		case q.Domain == nil:
			q.Domain = p.expression(child, asWritten)
		case q.Body == nil:
			p.scope.iterators = append(p.scope.iterators, q.Iterator)
			q.Body = p.expression(child, asWritten)
			if q.Quantifier != ir.Map {
				p.noteUse(q.Body, use{})
			}
			p.scope.iterators = p.scope.iterators[:len(p.scope.iterators)-1]
		default:
			p.errorf(child.at.Pos, "repeated-element", "<%s> takes a bag and one expression, and this is a third", e.name)
			return invalid(e)
		}
	}
	if q.Body == nil && !rejected {
		p.errorf(e.at.Pos, "missing-element", "<%s> takes a bag, and then an expression to evaluate for each of its values", e.name)
	}
	if q.Body == nil || rejected {
		return invalid(e)
	}
	return q
}

// iterator returns the variable of the enclosing quantified expression that has the id, or nil.
func (s *scope) iterator(id string) *ir.Iterator {
	if i := slices.IndexFunc(s.iterators, func(it *ir.Iterator) bool { return it.ID == id }); i >= 0 {
		return s.iterators[i]
	}
	return nil
}

func (p *parser) checkQuantified(q *ir.Quantified, depth int) (height int) {
	if v := p.scope.variables[q.Iterator.ID]; v != nil && v.Value != nil {
		p.conflict(q.Pos, v.Pos, "duplicate-variable", "variable %s of <%s> is also defined by the policy", diag.Quote(v.ID), q.Quantifier)
	}
	height = p.check(q.Domain, depth+1)
	domain := q.Domain.Type()
	if q.Iterator.DataType = domain.DataType; typed(q.Domain) && !domain.Bag {
		p.errorf(q.Domain.Position(), "type", "the first expression of <%s> must be a bag, not %s", q.Quantifier, domain)
	}
	height = max(height, p.check(q.Body, depth+1))
	boolean := ir.Type{DataType: xacml.TypeBoolean}
	switch body := q.Body.Type(); {
	case !typed(q.Body):
	case q.Quantifier == ir.Map && body.Bag:
		p.errorf(q.Body.Position(), "type", "the second expression of <Map> must be a single value, not %s", body)
	case q.Quantifier != ir.Map && body != boolean:
		p.errorf(q.Body.Position(), "type", "the second expression of <%s> must be a boolean, not %s%s", q.Quantifier, body, p.suggestType(q.Body, boolean))
	case domain.Bag:
		q.Result = q.Quantifier.ResultOf(domain, body)
	}
	return height
}
