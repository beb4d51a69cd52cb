package explain

// The steps of a policy are its target and the children that bear on its decision. Unless all is
// asked for, the others are folded into one note for each result:
//
//	3 rules (read, list, search): NotApplicable

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	notEvaluated = "not evaluated"
	notChosen    = "not chosen"
	// maxFailuresShown is how many Indeterminate children of one policy a folded explanation shows.
	maxFailuresShown = 3
	// maxNamesFolded is how many of the children that it folds away it names.
	maxNamesFolded = 3
)

// builder turns a trace into steps.
type builder struct {
	*Trace
	limits
	all     bool
	printer ir.Printer
	// near holds the near misses, and the policies above them.
	near map[ir.Node]bool
	// typos holds the typos by which each Deny missed.
	typos map[ir.Node][]typo
	// policies and variables hold those that have been explained.
	policies  map[*ir.Policy]bool
	variables map[*ir.Variable]bool
	// gives caches canGive.
	gives map[policyEffect]bool
	// printedBriefly holds the values that were printed under near misses, which show each only once.
	printedBriefly map[printedName]bool
	// hints holds what the request has in place of each missing attribute, and given the request's
	// attributes by category and identifier. Both are made on first use.
	hints map[xacml.AttributeName]string
	given map[[2]string]*xacml.Attribute
}

func newBuilder(t *Trace, view View) *builder {
	b := &builder{
		Trace: t, limits: allLimits, all: view.All, gives: map[policyEffect]bool{},
		near: map[ir.Node]bool{}, policies: map[*ir.Policy]bool{}, variables: map[*ir.Variable]bool{},
	}
	if !view.All {
		b.limits, b.printedBriefly = foldedLimits, map[printedName]bool{}
		b.findNearMisses(view)
	}
	b.findTypos()
	b.printer = ir.Printer{Names: t.explainer.names, Width: b.width}
	return b
}

func heading(node ir.Node) *Step {
	step := (&Step{ID: node.Head().ID, Result: notEvaluated}).at(node.Head().Pos)
	switch node := node.(type) {
	case *ir.Rule:
		step.Kind, step.Effect = KindRule, node.Effect.String()
	case *ir.Policy:
		step.Kind, step.Algorithm = KindPolicy, node.AlgorithmName()
		if node.Synthetic {
			return &Step{Kind: KindRoots, Algorithm: step.Algorithm}
		} else if node.IsSet {
			step.Kind = KindPolicySet
		}
	}
	return step
}

// node explains a rule or policy that was looked at. Unless it was chosen, only its target was.
func (b *builder) node(node ir.Node, chosen bool) *Step {
	step, v := heading(node), b.nodes[node]
	step.Result = b.result(node, chosen)
	policy, isPolicy := node.(*ir.Policy)
	if isPolicy && b.policies[policy] {
		step.Repeated = true
		return step
	}
	step.add(b.target(node.Head().Target, v.target)...)
	switch {
	case !chosen:
		step.add(b.typoNotes(node, step)...)
		return step
	case isPolicy:
		b.policies[policy] = true
		step.add(b.typoNotes(node, step)...)
		b.children(step, policy, v)
	default:
		if condition := node.(*ir.Rule).Condition; condition != nil && v.target.holds {
			s := newExprContext()
			if !b.all && !v.outcome.Applies() && b.typos[node] == nil {
				s.brief, s.printed = true, b.printedBriefly
			}
			test := b.test(condition, s)
			test.Kind = KindCondition
			step.add(test)
		}
		step.add(b.typoNotes(node, step)...)
	}
	step.add(b.duties(node.Head())...)
	return step
}

func (b *builder) result(node ir.Node, chosen bool) string {
	switch v := b.nodes[node]; {
	case chosen:
		return v.outcome.String()
	case v.target.holds:
		return notChosen
	case v.target.isFalse():
		return xacml.NotApplicable.String()
	}
	return xacml.Indeterminate.String()
}

// chosen reports which of the children that a policy looked at were evaluated in full.
func (t *Trace) chosen(policy *ir.Policy) func(ir.Node) bool {
	if policy.Algorithm != ir.OnlyOneApplicable {
		return func(ir.Node) bool { return true }
	}
	applying := 0
	for _, child := range t.nodes[policy].children {
		if !t.nodes[child].target.isFalse() {
			applying++
		}
	}
	return func(child ir.Node) bool { return applying == 1 && t.nodes[child].target.holds }
}

func (b *builder) children(step *Step, policy *ir.Policy, v *visit) {
	if v.target.isFalse() {
		return
	}
	var (
		chosen    = b.chosen(policy)
		shown     = map[string]int{}
		agreed    bool
		explained = v.target.failure == v.outcome.Status()
		folded    folder
	)
	for _, child := range v.children {
		result, outcome := b.result(child, chosen(child)), b.nodes[child].outcome
		quota := 1
		switch {
		case result == xacml.NotApplicable.String():
			quota = 0
		case result == notChosen, strings.HasPrefix(result, xacml.Indeterminate.String()):
			quota = maxFailuresShown
		}
		cause := !explained && (outcome.Status() == v.outcome.Status() || b.nodes[child].target.failure == v.outcome.Status())
		agreed = agreed || chosen(child) && outcome.Decision() == v.outcome.Decision()
		if explained = explained || cause; b.all || b.near[child] || cause || shown[result] < quota {
			shown[result]++
			step.add(folded.flush(policy)...)
			step.add(b.node(child, chosen(child)))
		} else {
			folded.add(child, result)
		}
	}
	for _, child := range skipped(policy, v.children) {
		if b.all {
			step.add(heading(child))
		} else {
			folded.add(child, notEvaluated)
		}
	}
	step.add(folded.flush(policy)...)
	if !explained && !b.dutyFailed(&policy.Header) {
		step.Error = v.outcome.Status().Message()
	}
	if !agreed {
		step.Note = defaultNote(policy, v.outcome.Decision())
	}
}

// skipped returns the children that were not looked at.
func skipped(policy *ir.Policy, seen []ir.Node) []ir.Node {
	if !analysis.Positional(policy) {
		return policy.Children[len(seen):]
	}
	isSeen := map[ir.Node]bool{}
	for _, child := range seen {
		isSeen[child] = true
	}
	return slices.DeleteFunc(slices.Clone(policy.Children), func(child ir.Node) bool { return isSeen[child] })
}

// defaultNote says why a policy has an effect that none of its children has.
func defaultNote(policy *ir.Policy, decision xacml.Decision) string {
	switch {
	case policy.Algorithm == ir.DenyUnlessPermit && decision == xacml.Deny:
		return "nothing permits, so the algorithm denies"
	case policy.Algorithm == ir.PermitUnlessDeny && decision == xacml.Permit:
		return "nothing denies, so the algorithm permits"
	case policy.Algorithm == ir.LegacyPolicyDenyOverrides && decision == xacml.Deny:
		return "a policy failed, which this algorithm takes as a Deny"
	}
	return ""
}

// folder gathers a run of children that did not matter, into a note for each result.
type folder struct {
	results []string
	ids     map[string][]string
}

func (f *folder) add(node ir.Node, result string) {
	if f.ids == nil {
		f.ids = map[string][]string{}
	}
	if f.ids[result] == nil {
		f.results = append(f.results, result)
	}
	f.ids[result] = append(f.ids[result], node.Head().ID)
}

func (f *folder) flush(parent *ir.Policy) (notes []*Step) {
	for _, result := range f.results {
		ids := f.ids[result]
		noun := "rules"
		switch {
		case parent.IsSet && len(ids) == 1:
			noun = "policy"
		case parent.IsSet:
			noun = "policies"
		case len(ids) == 1:
			noun = "rule"
		}
		var names []string
		for _, id := range ids[:min(len(ids), maxNamesFolded)] {
			names = append(names, shortname.Word(id))
		}
		if len(ids) > len(names) {
			names = append(names, "…")
		}
		text := fmt.Sprintf("%d %s (%s)", len(ids), noun, strings.Join(names, ", "))
		notes = append(notes, &Step{Kind: KindNote, Text: text, Result: result, Count: len(ids)})
	}
	*f = folder{}
	return notes
}

// target shows the matches that gave a target its value.
func (b *builder) target(target ir.Target, value truth) []*Step {
	var matches []*ir.Match
	for _, anyOf := range target.AnyOfs {
		matches = append(matches, b.decidingMatches(anyOf, value)...)
	}
	var steps []*Step
	s := newExprContext()
	for _, match := range matches[:min(len(matches), b.operands)] {
		t := b.matches[match]
		step := (&Step{Kind: KindMatch, Text: b.printer.Match(match), Result: t.String()}).at(match.Pos)
		if source, _ := b.observed(match.Source); source.failure.OK() {
			step.Error = t.failure.Message()
		}
		step.add(b.exprSteps(match.Source, s)...)
		steps = append(steps, step)
	}
	return append(steps, more(len(matches)-len(steps), "matches")...)
}

// decidingMatches returns the matches of an AnyOf that bear on the value of its target.
func (b *builder) decidingMatches(anyOf ir.AnyOf, target truth) (matches []*ir.Match) {
	if !b.all {
		for _, allOf := range anyOf {
			if !slices.ContainsFunc(allOf, func(match *ir.Match) bool { return !b.matches[match].holds }) {
				if target.holds {
					return allOf
				}
				return nil
			}
		}
	}
	for _, allOf := range anyOf {
		for _, match := range allOf {
			if t, seen := b.matches[match]; seen && (b.all || !t.holds && t.isFalse() == target.isFalse()) {
				matches = append(matches, match)
			}
		}
	}
	return matches
}

func (t truth) String() string {
	if !t.failure.OK() {
		return xacml.Indeterminate.String()
	}
	return fmt.Sprint(t.holds)
}

func more(count int, what string) []*Step {
	if count <= 0 {
		return nil
	}
	return []*Step{{Kind: KindNote, Text: fmt.Sprintf("more %s: %d", what, count), Count: count}}
}

func (b *builder) dutyFailed(node *ir.Header) bool {
	return slices.ContainsFunc(node.Duties, func(duty *ir.Duty) bool {
		return slices.ContainsFunc(duty.Assignments, func(a *ir.Assignment) bool { return !b.exprs[a.Value].failure.OK() })
	})
}

// duties shows the assignments that failed, or with All, those that were computed.
func (b *builder) duties(node *ir.Header) (steps []*Step) {
	for _, duty := range node.Duties {
		step := (&Step{Kind: Kind(duty.Noun()), ID: duty.ID}).at(duty.Pos)
		s := newExprContext()
		for _, assignment := range duty.Assignments {
			if o, seen := b.exprs[assignment.Value]; seen && (b.all || !o.failure.OK()) {
				step.add(b.exprSteps(assignment.Value, s)...)
				if !o.failure.OK() {
					step.Result = xacml.Indeterminate.String()
				}
			}
		}
		if step.Steps != nil {
			steps = append(steps, step)
		}
	}
	return steps
}
