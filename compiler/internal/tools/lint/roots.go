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
	for place, node := range set.Children {
		root := &child{node: node, place: place, whole: t.target(node.Head().Target)}
		root.whole.ignoreFailure()
		roots = append(roots, root)
		all.add(root)
	}
	for _, root := range roots {
		work := &prover{baseWork + workPerAtom*root.whole.size}
		other := all.find(&root.whole, work, func(other *child) bool {
			// Of two equal targets, only the later is reported.
			return other != root && work.implies(&root.whole, &other.whole) && (other.place < root.place || !work.implies(&other.whole, &root.whole))
		})
		if other == nil {
			continue
		}
		when, outcome := "whenever the first does", "those requests are"
		if root.unconditional() {
			when, outcome = "to every request", "every decision is"
		}
		l.warn(root.node.Head().Pos, codeOverlappingRoots, placeOf(other.node),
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
	for _, choice := range f.choices {
		for _, alternative := range choice {
			optional(alternative)
		}
	}
}
