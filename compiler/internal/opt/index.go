package opt

import (
	"slices"

	"github.com/xacmlc/xacmlc/internal/function"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
)

const (
	// worthIndexing is the number of children from which a look-up beats trying each.
	worthIndexing = 5
	// maxHoisted bounds the tests, and the needs, that a policy's guards take over from its children.
	maxHoisted = 64
	// maxGuards bounds the guards of one child.
	maxGuards = 8
)

// index gives the children of each large policy their guards.
func index(root *ir.Policy) *ir.Policy {
	x := indexer{policies: map[*ir.Policy]ir.Guards{}}
	return (&rewriter{finish: x.finish}).run(root)
}

type indexer struct{ policies map[*ir.Policy]ir.Guards }

func (x *indexer) finish(p *ir.Policy) {
	children := make([]ir.Guards, len(p.Children))
	guarded := 0
	for i, child := range p.Children {
		switch child := child.(type) {
		case *ir.Rule:
			children[i] = ruleGuards(child)
		case *ir.Policy:
			if children[i] = x.policies[child]; p.Algorithm == impl.OnlyOneApplicable {
				// Here a matching target counts, even if nothing below it applies.
				children[i] = targetGuards(child.Target)
			}
		}
		if len(children[i].All) > 0 {
			guarded++
		}
	}
	if guarded >= worthIndexing && !p.Positional() {
		p.Guards = children
	}

	own := targetGuards(p.Target)
	if !hasDefault(p) {
		own = withHoisted(own, p, children)
	}
	x.policies[p] = own
}

// withHoisted adds the guards that a policy has because none of its children applies without them.
func withHoisted(own ir.Guards, p *ir.Policy, children []ir.Guards) ir.Guards {
	alternatives := make([][]ir.Guard, len(children))
	for i, child := range children {
		alternatives[i] = child.All
	}
	hoisted := slices.DeleteFunc(common(alternatives), func(g ir.Guard) bool { return len(g.Tests) > maxHoisted })
	if len(hoisted) == 0 {
		return own
	}
	for i, guard := range hoisted {
		hoisted[i].Tests = asOneSet(guard)
	}
	var needs []ir.Slot
	if p.Legacy {
		// In 3.0 a failing target over nothing applicable is NotApplicable. Before, it is not.
		var ok bool
		if needs, ok = targetNeeds(p.Target); !ok {
			return own
		}
	}
	for _, child := range children {
		if needs = appendNew(needs, child.Needs...); len(needs) > maxHoisted {
			return own
		}
	}
	return extend(own, hoisted, needs)
}

// asOneSet joins the tests of a guard if all are equalities, so that policies whose rules differ
// still have guards of one shape.
func asOneSet(guard ir.Guard) []ir.Test {
	set := &ir.Set{DataType: guard.Slot.Name.DataType}
	for _, test := range guard.Tests {
		values, ok := ir.ConstantValues(test.Equal)
		if !ok || len(values) > maxHoisted {
			return guard.Tests
		}
		for _, value := range values {
			if !slices.Contains(set.Values, value) {
				set.Values = append(set.Values, value)
			}
		}
	}
	return []ir.Test{{Equal: set}}
}

func ruleGuards(rule *ir.Rule) ir.Guards {
	own := targetGuards(rule.Target)
	if rule.Condition == nil {
		return own
	}
	// A false condition makes a rule NotApplicable only if its target does not fail.
	needs, ok := targetNeeds(rule.Target)
	if !ok {
		return own
	}
	guards, conditionNeeds := conditionGuards(rule.Condition)
	// Needs can switch all of a child's guards off, so they are not worth it beside a target's.
	if len(guards) == 0 || len(own.All) > 1 {
		return own
	}
	return extend(own, guards, appendNew(needs, conditionNeeds...))
}

func extend(own ir.Guards, guards []ir.Guard, needs []ir.Slot) ir.Guards {
	all := conjoin(slices.Clone(own.All), guards...)
	return ir.Guards{All: all, Needs: appendNew(slices.Clone(own.Needs), needs...)}
}

func targetGuards(target ir.Target) (guards ir.Guards) {
	if target.Legacy && len(target.AnyOfs) > 1 {
		// A section that fails beats one that does not match.
		var ok bool
		if guards.Needs, ok = targetNeeds(target); !ok {
			return ir.Guards{}
		}
	}
	for _, anyOf := range target.AnyOfs {
		alternatives := make([][]ir.Guard, len(anyOf))
		for i, allOf := range anyOf {
			for _, match := range allOf {
				slot, isAttribute := slotOf(match.Source)
				if test, ok := testOf(match.Func.Relation, match.Value); ok && isAttribute {
					alternatives[i] = conjoin(alternatives[i], ir.Guard{Slot: slot, Tests: []ir.Test{test}})
				}
			}
		}
		guards.All = conjoin(guards.All, common(alternatives)...)
	}
	if len(guards.All) == 0 {
		return ir.Guards{}
	}
	return guards
}

// targetNeeds returns the attributes that must be at hand for a target not to fail, and whether
// that is enough.
func targetNeeds(target ir.Target) (needs []ir.Slot, ok bool) {
	ok = true
	target.Matches(func(match *ir.Match) {
		slot, isAttribute := slotOf(match.Source)
		fallible := match.Func.Fallible
		if match.Bound != nil {
			fallible = match.Func.Prepare.Fallible
		}
		if ok = ok && isAttribute && !fallible && match.Func.Purity == function.Pure && len(needs) <= maxHoisted; ok {
			needs = appendNew(needs, slot)
		}
	})
	return needs, ok
}

// common returns the guards that hold if any of the alternatives does: one for each slot that all
// of them test.
func common(alternatives [][]ir.Guard) []ir.Guard {
	switch len(alternatives) {
	case 0:
		return nil
	case 1:
		return slices.Clone(alternatives[0])
	}
	var guards []ir.Guard
	for _, first := range alternatives[0] {
		onSlot := func(g ir.Guard) bool { return g.Slot == first.Slot }
		if slices.ContainsFunc(guards, onSlot) {
			continue
		}
		union, complete := ir.Guard{Slot: first.Slot}, true
		for _, alternative := range alternatives {
			at := slices.IndexFunc(alternative, onSlot)
			if complete = at >= 0; !complete {
				break
			}
			for _, test := range alternative[at].Tests {
				if len(union.Tests) > maxHoisted || !slices.ContainsFunc(union.Tests, func(t ir.Test) bool { return sameTest(t, test) }) {
					union.Tests = append(union.Tests, test)
				}
			}
		}
		if complete {
			guards = append(guards, union)
		}
	}
	return guards
}

func sameTest(a, b ir.Test) bool {
	x, isLiteral := a.Equal.(*ir.Literal)
	y, both := b.Equal.(*ir.Literal)
	return a == b || (isLiteral && both && x.Value == y.Value)
}

// conjoin adds guards that must all hold. A lower and an upper bound on one slot become a range.
func conjoin(guards []ir.Guard, more ...ir.Guard) []ir.Guard {
	for _, next := range more {
		at := slices.IndexFunc(guards, func(g ir.Guard) bool {
			return g.Slot == next.Slot && (lowerAndUpper(g, next) || lowerAndUpper(next, g))
		})
		switch {
		case at >= 0:
			lower, upper := guards[at], next
			if lower.Tests[0].Min == nil {
				lower, upper = upper, lower
			}
			guards[at].Tests = []ir.Test{{Min: lower.Tests[0].Min, Max: upper.Tests[0].Max}}
		case len(guards) < maxGuards:
			guards = append(guards, next)
		}
	}
	return guards
}

func lowerAndUpper(lower, upper ir.Guard) bool {
	return len(lower.Tests) == 1 && lower.Tests[0].Min != nil && lower.Tests[0].Max == nil &&
		len(upper.Tests) == 1 && upper.Tests[0].Max != nil && upper.Tests[0].Min == nil
}

func appendNew(slots []ir.Slot, more ...ir.Slot) []ir.Slot {
	for _, slot := range more {
		if !slices.Contains(slots, slot) {
			slots = append(slots, slot)
		}
	}
	return slots
}
