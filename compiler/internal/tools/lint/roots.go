package lint

// Roots are combined with only-one-applicable unless the user says otherwise, and that fails when
// two targets match. Two policies with empty targets in one folder make every decision Indeterminate.

import (
	"github.com/xacmlc/xacmlc/ir"
)

// roots warns of each root whose target matches only when that of another does.
func (l *linter) roots(set *ir.Policy) {
	if !set.Synthetic || set.Algorithm != ir.OnlyOneApplicable {
		return
	}
	var (
		t, all = newTranslator(), newIndex()
		roots  []*child
	)
	for position, node := range set.Children {
		root := &child{node: node, position: position, formula: t.target(node.Head().Target)}
		root.formula.ignoreFailure()
		roots = append(roots, root)
		all.add(root)
	}
	for _, root := range roots {
		proof := &prover{baseBudget + budgetPerAtom*root.formula.size}
		other := all.find(&root.formula, proof, func(other *child) bool {
			// Of two equal targets, only the later is reported.
			return other != root && proof.implies(&root.formula, &other.formula) && (other.position < root.position || !proof.implies(&other.formula, &root.formula))
		})
		if other == nil {
			continue
		}
		when, outcome := "whenever the first does", "those requests are"
		if root.unconditional() {
			when, outcome = "to every request", "every decision is"
		}
		l.warn(root.node.Head().Pos, codeOverlappingRoots, relatedTo(other.node),
			"%s and %s are both roots and both apply %s, so under only-one-applicable %s Indeterminate; "+
				"choose one with --root, or combine them, as with --combine deny-overrides", describe(root.node), describe(other.node), when, outcome)
	}
}

// ignoreFailure makes implication speak only of when a formula is true.
func (f *formula) ignoreFailure() {
	optional := func(atoms []atom) {
		for i := range atoms {
			atoms[i].required = false
		}
	}
	optional(f.atoms)
	for _, disjunction := range f.disjunctions {
		for _, alternative := range disjunction {
			optional(alternative)
		}
	}
}
