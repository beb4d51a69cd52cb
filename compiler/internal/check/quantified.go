package check

// A quantified expression binds a variable, its iterator, to each value of a bag in turn:
//
//	ForAny($r in subject.role: string-equal($r, "clerk"))
//
// The iterator is visible in the body alone, has the data type of the bag, and may hide no other variable.

import (
	"slices"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// CheckIterator reports a quantified expression, about to be read, whose iterator would hide another.
func (s *Scope) CheckIterator(q *ir.Quantified) {
	if s.iterator(q.Iterator.ID) != nil {
		s.Errorf(q.Pos, "duplicate-variable", "variable %s is already that of an enclosing quantified expression", diag.Quote(q.Iterator.ID))
	}
}

// SetBody reads the body of a quantified expression with its iterator in scope.
func (s *Scope) SetBody(q *ir.Quantified, read func() ir.Expr) {
	s.iterators = append(s.iterators, q.Iterator)
	q.Body = read()
	s.iterators = s.iterators[:len(s.iterators)-1]
	if q.Quantifier != ir.Map {
		s.recordUse(q.Body, use{})
	}
}

// iterator returns the variable of the enclosing quantified expression that has the id, or nil.
func (s *Scope) iterator(id string) *ir.Iterator {
	if i := slices.IndexFunc(s.iterators, func(it *ir.Iterator) bool { return it.ID == id }); i >= 0 {
		return s.iterators[i]
	}
	return nil
}

func (s *Scope) checkQuantified(q *ir.Quantified, depth int) (height int) {
	name := s.wording.Quantifier(q.Quantifier)
	if v := s.variables[q.Iterator.ID]; v != nil && v.Value != nil {
		s.Diagnostics.Conflict(q.Pos, v.Pos, "duplicate-variable", "variable %s of %s is also defined by the policy", diag.Quote(v.ID), name)
	}
	height = s.check(q.Domain, depth+1)
	domain := q.Domain.Type()
	if q.Iterator.DataType = domain.DataType; typed(q.Domain) && !domain.Bag {
		s.Errorf(q.Domain.Position(), "type", "the first expression of %s must be a bag, not %s", name, domain)
	}
	height = max(height, s.check(q.Body, depth+1))
	switch body := q.Body.Type(); {
	case !typed(q.Body):
	case q.Quantifier == ir.Map && body.Bag:
		s.Errorf(q.Body.Position(), "type", "the second expression of %s must be a single value, not %s", name, body)
	case q.Quantifier != ir.Map && body != boolean:
		s.Errorf(q.Body.Position(), "type", "the second expression of %s must be a boolean, not %s%s", name, body, s.suggestType(q.Body, boolean))
	case !domain.Bag:
	case q.Quantifier == ir.Map:
		q.Result = ir.Type{DataType: body.DataType, Bag: true}
	case q.Quantifier == ir.Select:
		q.Result = domain
	default:
		q.Result = boolean
	}
	return height
}
