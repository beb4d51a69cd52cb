package ir

import (
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/runtime/impl"
)

// Algorithm is a combining algorithm. Children are evaluated in document order, so each ordered
// algorithm of the standard is the same as its unordered twin.
type Algorithm impl.Algorithm

// The algorithms. The legacy ones are those of XACML 1.x and 2.0, and the combined ones AT&T's.
const (
	DenyOverrides               = Algorithm(impl.DenyOverrides)
	PermitOverrides             = Algorithm(impl.PermitOverrides)
	DenyUnlessPermit            = Algorithm(impl.DenyUnlessPermit)
	PermitUnlessDeny            = Algorithm(impl.PermitUnlessDeny)
	FirstApplicable             = Algorithm(impl.FirstApplicable)
	OnlyOneApplicable           = Algorithm(impl.OnlyOneApplicable)
	LegacyRuleDenyOverrides     = Algorithm(impl.LegacyRuleDenyOverrides)
	LegacyRulePermitOverrides   = Algorithm(impl.LegacyRulePermitOverrides)
	LegacyPolicyDenyOverrides   = Algorithm(impl.LegacyPolicyDenyOverrides)
	LegacyPolicyPermitOverrides = Algorithm(impl.LegacyPolicyPermitOverrides)
	OnPermitApplySecond         = Algorithm(impl.OnPermitApplySecond)
	CombinedDenyOverrides       = Algorithm(impl.CombinedDenyOverrides)
	CombinedPermitOverrides     = Algorithm(impl.CombinedPermitOverrides)
	// HostAlgorithm is one that the application supplies: see [Policy.Custom].
	HostAlgorithm = Algorithm(impl.CustomAlgorithm)
)

// AlgorithmName returns the short name of the policy's combining algorithm.
func (p *Policy) AlgorithmName() string {
	if p.Custom != nil {
		return shortname.Word(p.Custom.ID)
	}
	return [...]string{
		DenyOverrides:               "deny-overrides",
		PermitOverrides:             "permit-overrides",
		DenyUnlessPermit:            "deny-unless-permit",
		PermitUnlessDeny:            "permit-unless-deny",
		FirstApplicable:             "first-applicable",
		OnlyOneApplicable:           "only-one-applicable",
		LegacyRuleDenyOverrides:     "legacy deny-overrides",
		LegacyRulePermitOverrides:   "legacy permit-overrides",
		LegacyPolicyDenyOverrides:   "legacy deny-overrides",
		LegacyPolicyPermitOverrides: "legacy permit-overrides",
		OnPermitApplySecond:         "on-permit-apply-second",
		CombinedDenyOverrides:       "combined-deny-overrides",
		CombinedPermitOverrides:     "combined-permit-overrides",
	}[p.Algorithm]
}
