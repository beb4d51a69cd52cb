package ir

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Overriding returns the effect that, from any one child, is the policy's whatever the others say.
func (p *Policy) Overriding() (xacml.Decision, bool) {
	switch p.Algorithm {
	case impl.DenyOverrides, impl.PermitUnlessDeny, impl.LegacyRuleDenyOverrides, impl.LegacyPolicyDenyOverrides, impl.CombinedDenyOverrides:
		return xacml.Deny, true
	case impl.PermitOverrides, impl.DenyUnlessPermit, impl.LegacyRulePermitOverrides, impl.LegacyPolicyPermitOverrides, impl.CombinedPermitOverrides:
		return xacml.Permit, true
	}
	return xacml.NotApplicable, false
}

// Default returns what a standard algorithm decides when no child applies.
func (p *Policy) Default() xacml.Decision {
	switch p.Algorithm {
	case impl.DenyUnlessPermit:
		return xacml.Deny
	case impl.PermitUnlessDeny:
		return xacml.Permit
	}
	return xacml.NotApplicable
}

// Positional reports whether the algorithm tells children apart by their places, so that even one
// that never applies can be neither removed nor skipped.
func (p *Policy) Positional() bool {
	return p.Algorithm == impl.CustomAlgorithm || p.Algorithm == impl.OnPermitApplySecond
}

// Exhaustive reports whether the algorithm goes on after a child that has the overriding effect.
func (p *Policy) Exhaustive() bool {
	return p.Algorithm == impl.CombinedDenyOverrides || p.Algorithm == impl.CombinedPermitOverrides
}

// Miscounted reports whether the algorithm cannot take this many children, and so always fails.
func (p *Policy) Miscounted() bool {
	return p.Algorithm == impl.OnPermitApplySecond && len(p.Children) != 2 && len(p.Children) != 3
}
