package opt

import (
	"slices"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
)

// The index pass finds guards (see plan.Guards), by which a back end skips children without evaluating
// them. They come from a child's target, from the first tests of its condition (see guard.go), and, for
// a policy, are hoisted from what all of its children require:
//
//	policy p                               guard role: "clerk" | "judge"
//	  rule a: target role == "clerk"       guard role: "clerk"
//	  rule b: target role == "judge"       guard role: "judge"

const (
	// minIndexed is the number of children from which a look-up beats trying each.
	minIndexed = 5
	// maxHoisted bounds the tests, and the needs, that a policy's guards take over from its children.
	maxHoisted = 64
	// maxGuards bounds the guards of one child.
	maxGuards = 8
)

// index gives the children of each large policy their guards.
func index(to *plan.Plan) {
	to.Guards = map[*ir.Policy][]plan.Guards{}
	x := indexer{Plan: to, policies: map[*ir.Policy]plan.Guards{}}
	to.Root = (&rewriter{finish: x.finish}).run(to.Root)
}

type indexer struct {
	*plan.Plan
	// policies holds the guards that each finished policy has as a child.
	policies map[*ir.Policy]plan.Guards
}

func (x *indexer) finish(p *ir.Policy) {
	children := make([]plan.Guards, len(p.Children))
	guarded := 0
	for i, child := range p.Children {
		switch child := child.(type) {
		case *ir.Rule:
			children[i] = x.ruleGuards(child)
		case *ir.Policy:
			if children[i] = x.policies[child]; p.Algorithm == ir.OnlyOneApplicable {
				// Here a matching target counts, even if nothing below it applies.
				children[i] = x.targetGuards(child.Target)
			}
		}
		if len(children[i].All) > 0 {
			guarded++
		}
	}
	if guarded >= minIndexed && !analysis.Positional(p) {
		x.Guards[p] = children
	}

	own := x.targetGuards(p.Target)
	if !hasDefault(p) {
		own = x.withHoisted(own, p, children)
	}
	x.policies[p] = own
}

// withHoisted adds the guards that all of a policy's children imply, since it cannot apply without them.
func (x *indexer) withHoisted(own plan.Guards, p *ir.Policy, children []plan.Guards) plan.Guards {
	alternatives := make([][]plan.Guard, len(children))
	for i, child := range children {
		alternatives[i] = child.All
	}
	hoisted := slices.DeleteFunc(disjoin(alternatives), func(g plan.Guard) bool { return len(g.Tests) > maxHoisted })
	if len(hoisted) == 0 {
		return own
	}
	for i, guard := range hoisted {
		hoisted[i].Tests = mergeIntoSet(guard)
	}
	var needs []plan.Slot
	if p.Legacy {
		// In 3.0 a policy whose target fails is NotApplicable if no child applies. In 1.x and 2.0 it is Indeterminate.
		var ok bool
		if needs, ok = x.targetNeeds(p.Target); !ok {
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

// mergeIntoSet joins the tests of a guard if all are equalities, so that policies whose rules differ
// still have guards of one shape.
func mergeIntoSet(guard plan.Guard) []plan.Test {
	set := &ir.Set{DataType: guard.Slot.Name.DataType}
	for _, test := range guard.Tests {
		values, ok := analysis.ConstantValues(test.Equal)
		if !ok || len(values) > maxHoisted {
			return guard.Tests
		}
		for _, value := range values {
			if !slices.Contains(set.Values, value) {
				set.Values = append(set.Values, value)
			}
		}
	}
	return []plan.Test{{Equal: set}}
}

func (x *indexer) ruleGuards(rule *ir.Rule) plan.Guards {
	own := x.targetGuards(rule.Target)
	if rule.Condition == nil {
		return own
	}
	// A false condition makes a rule NotApplicable only if its target does not fail.
	needs, ok := x.targetNeeds(rule.Target)
	if !ok {
		return own
	}
	guards, conditionNeeds := conditionGuards(rule.Condition)
	// One unavailable attribute in Needs disables all of a child's guards. A target with several
	// guards is selective enough not to risk that.
	if len(guards) == 0 || len(own.All) > 1 {
		return own
	}
	return extend(own, guards, appendNew(needs, conditionNeeds...))
}

func extend(own plan.Guards, guards []plan.Guard, needs []plan.Slot) plan.Guards {
	all := conjoin(slices.Clone(own.All), guards...)
	return plan.Guards{All: all, Needs: appendNew(slices.Clone(own.Needs), needs...)}
}

func (x *indexer) targetGuards(target ir.Target) (guards plan.Guards) {
	if target.Legacy && len(target.AnyOfs) > 1 {
		// In 1.x and 2.0 a target is Indeterminate if one section fails, even if another does not match.
		var ok bool
		if guards.Needs, ok = x.targetNeeds(target); !ok {
			return plan.Guards{}
		}
	}
	for _, anyOf := range target.AnyOfs {
		alternatives := make([][]plan.Guard, len(anyOf))
		for i, allOf := range anyOf {
			for _, match := range allOf {
				slot, isAttribute := slotOf(match.Source)
				if test, ok := testOf(match.Func.Op, match.Value); ok && isAttribute {
					alternatives[i] = conjoin(alternatives[i], plan.Guard{Slot: slot, Tests: []plan.Test{test}})
				}
			}
		}
		guards.All = conjoin(guards.All, disjoin(alternatives)...)
	}
	if len(guards.All) == 0 {
		return plan.Guards{}
	}
	return guards
}

// targetNeeds returns the attributes that must be available for a target not to fail. It reports
// false if the target could fail even then.
func (x *indexer) targetNeeds(target ir.Target) (needs []plan.Slot, ok bool) {
	ok = true
	target.Matches(func(match *ir.Match) {
		slot, isAttribute := slotOf(match.Source)
		fallible := match.Func.Fallible
		if x.Prepared.Find(match.Func, match.Value, match.Source) != nil {
			fallible = function.PreparationOf(match.Func).Fallible
		}
		if ok = ok && isAttribute && !fallible && match.Func.Purity == ir.Pure && len(needs) <= maxHoisted; ok {
			needs = appendNew(needs, slot)
		}
	})
	return needs, ok
}

// disjoin returns the guards that hold if any of the alternatives does: one for each slot that all
// of them test.
func disjoin(alternatives [][]plan.Guard) []plan.Guard {
	switch len(alternatives) {
	case 0:
		return nil
	case 1:
		return slices.Clone(alternatives[0])
	}
	var guards []plan.Guard
	for _, first := range alternatives[0] {
		onSlot := func(g plan.Guard) bool { return g.Slot == first.Slot }
		if slices.ContainsFunc(guards, onSlot) {
			continue
		}
		union, complete := plan.Guard{Slot: first.Slot}, true
		for _, alternative := range alternatives {
			at := slices.IndexFunc(alternative, onSlot)
			if complete = at >= 0; !complete {
				break
			}
			for _, test := range alternative[at].Tests {
				if len(union.Tests) > maxHoisted || !slices.ContainsFunc(union.Tests, func(t plan.Test) bool { return sameTest(t, test) }) {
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

func sameTest(a, b plan.Test) bool {
	x, isLiteral := a.Equal.(*ir.Literal)
	y, both := b.Equal.(*ir.Literal)
	return a == b || (isLiteral && both && x.Value == y.Value)
}

// conjoin adds guards that must all hold. A lower and an upper bound on one slot become a range.
func conjoin(guards []plan.Guard, more ...plan.Guard) []plan.Guard {
	for _, next := range more {
		at := slices.IndexFunc(guards, func(g plan.Guard) bool {
			return g.Slot == next.Slot && (lowerAndUpper(g, next) || lowerAndUpper(next, g))
		})
		switch {
		case at >= 0:
			lower, upper := guards[at], next
			if lower.Tests[0].Min == nil {
				lower, upper = upper, lower
			}
			guards[at].Tests = []plan.Test{{Min: lower.Tests[0].Min, Max: upper.Tests[0].Max}}
		case len(guards) < maxGuards:
			guards = append(guards, next)
		}
	}
	return guards
}

func lowerAndUpper(lower, upper plan.Guard) bool {
	return len(lower.Tests) == 1 && lower.Tests[0].Min != nil && lower.Tests[0].Max == nil &&
		len(upper.Tests) == 1 && upper.Tests[0].Max != nil && upper.Tests[0].Min == nil
}

func appendNew(slots []plan.Slot, more ...plan.Slot) []plan.Slot {
	for _, slot := range more {
		if !slices.Contains(slots, slot) {
			slots = append(slots, slot)
		}
	}
	return slots
}
