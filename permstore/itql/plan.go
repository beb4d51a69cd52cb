package itql

import "slices"

// plan is a query as a nested-loop join, with the most selective pattern outermost. It serves every query:
//
//	where $r <dc:creator> $x and $r <mulgara:is> <?>
//
//	for $r in the given value
//	    for $x in the objects of ($r, dc:creator)
//	        yield
type plan struct {
	// terms lists the query's distinct terms. The place of one is its slot in a solution.
	terms []term
	// patterns lists the constraints that read the store.
	patterns []*constraint
	column   int
	// where is the where clause in the order of the steps.
	where *constraint
	first *step
}

// step extends a solution in each way that it can, and hands every one to the next step.
// After the last step the solution is complete.
type step struct {
	op                                operator
	subject, predicate, object, graph int
	next                              *step
	// branches belong to opOr. They all lead on to the same step.
	branches []*step
}

type planner struct {
	*plan
	slots map[term]int
}

func newPlan(s *selection) *plan {
	p := planner{new(plan), map[term]int{}}
	p.column = p.slot(s.column)
	p.assignSlots(s.where)
	bound := make([]bool, len(p.terms))
	for slot, t := range p.terms {
		bound[slot] = !t.variable
	}
	p.where = p.order(s.where, bound)
	p.first = p.steps(p.where, nil)
	return p.plan
}

func (p planner) slot(t term) int {
	slot, known := p.slots[t]
	if !known {
		slot = len(p.terms)
		p.slots[t], p.terms = slot, append(p.terms, t)
	}
	return slot
}

// assignSlots gives every term a slot.
func (p planner) assignSlots(c *constraint) {
	for _, operand := range c.operands {
		p.assignSlots(operand)
	}
	if c.operands == nil {
		p.steps(c, nil)
	}
	if c.op == opTriple || c.op == opTrans {
		p.patterns = append(p.patterns, c)
	}
}

// order returns the constraint with the cheapest operand of each "and" first, and marks as bound
// the variables that it is sure to bind.
func (p planner) order(c *constraint, bound []bool) *constraint {
	ordered := &constraint{op: c.op}
	switch c.op {
	case opAnd:
		for left := slices.Clone(c.operands); len(left) > 0; {
			best := slices.MinFunc(left, func(a, b *constraint) int { return p.cost(a, bound) - p.cost(b, bound) })
			left = slices.DeleteFunc(left, func(o *constraint) bool { return o == best })
			ordered.operands = append(ordered.operands, p.order(best, bound))
		}
	case opOr:
		before := slices.Clone(bound)
		for i, operand := range c.operands {
			after := slices.Clone(before)
			ordered.operands = append(ordered.operands, p.order(operand, after))
			for slot := range bound {
				bound[slot] = after[slot] && (i == 0 || bound[slot])
			}
		}
	default:
		bound[p.slots[c.subject]], bound[p.slots[c.predicate]], bound[p.slots[c.object]] = true, true, true
		return c
	}
	return ordered
}

// The guesses at how many solutions a pattern has, from the fewest to the most.
const (
	atMostOne = iota
	aroundNode
	// A name is the object of more triples than it is the subject of, and a literal of yet more.
	intoName
	intoLiteral
	wholeRelation
	wholeGraph
)

func (p planner) cost(c *constraint, bound []bool) int {
	if c.operands != nil {
		cost := p.cost(c.operands[0], bound)
		for _, operand := range c.operands[1:] {
			if c.op == opOr {
				cost = max(cost, p.cost(operand, bound))
			} else {
				cost = min(cost, p.cost(operand, bound))
			}
		}
		return cost
	}
	subject, predicate, object := bound[p.slots[c.subject]], bound[p.slots[c.predicate]], bound[p.slots[c.object]]
	switch {
	case c.op == opIs, subject && object:
		return atMostOne
	case subject, object && c.op == opTrans:
		return aroundNode
	case object && c.object.literal:
		return intoLiteral
	case object:
		return intoName
	case predicate:
		return wholeRelation
	}
	return wholeGraph
}

// steps returns the first of the steps that solve the constraint and then go on to next.
func (p planner) steps(c *constraint, next *step) *step {
	switch c.op {
	case opAnd:
		for _, operand := range slices.Backward(c.operands) {
			next = p.steps(operand, next)
		}
		return next
	case opOr:
		fork := &step{op: opOr}
		for _, operand := range c.operands {
			fork.branches = append(fork.branches, p.steps(operand, next))
		}
		return fork
	}
	return &step{
		op: c.op, next: next,
		subject: p.slot(c.subject), predicate: p.slot(c.predicate), object: p.slot(c.object), graph: p.slot(c.graph),
	}
}
