package ir

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Overriding returns the effect that, from any one child, is the policy's whatever the others say.
func (p *Policy) Overriding() (xacml.Decision, bool) {
	switch p.Algorithm {
	case impl.DenyOverrides, impl.PermitUnlessDeny, impl.LegacyRuleDenyOverrides, impl.LegacyPolicyDenyOverrides:
		return xacml.Deny, true
	case impl.PermitOverrides, impl.DenyUnlessPermit, impl.LegacyRulePermitOverrides, impl.LegacyPolicyPermitOverrides:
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
