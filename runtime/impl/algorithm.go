package impl

// Algorithm is a combining algorithm. Children are always evaluated in document order, so each
// ordered algorithm of the standard is the same as its unordered twin.
type Algorithm uint8

// The algorithms of appendix C of XACML 3.0. The legacy ones are those of 1.x and 2.0.
const (
	DenyOverrides Algorithm = iota
	PermitOverrides
	DenyUnlessPermit
	PermitUnlessDeny
	FirstApplicable
	OnlyOneApplicable
	LegacyRuleDenyOverrides
	LegacyRulePermitOverrides
	LegacyPolicyDenyOverrides
	LegacyPolicyPermitOverrides
	CustomAlgorithm
	// OnPermitApplySecond is of the Additional Combining Algorithms profile. See [Conditional].
	OnPermitApplySecond
	// CombinedDenyOverrides and CombinedPermitOverrides are AT&T's. They decide as DenyOverrides and
	// PermitOverrides do, but evaluate every child, and so gather the duties of all that agree.
	CombinedDenyOverrides
	CombinedPermitOverrides
	algorithmCount
)
