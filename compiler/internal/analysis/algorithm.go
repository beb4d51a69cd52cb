package analysis

import (
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Overriding returns the effect that decides a policy once any child has it, such as Deny under deny-overrides.
func Overriding(p *ir.Policy) (xacml.Decision, bool) {
	switch p.Algorithm {
	case ir.DenyOverrides, ir.PermitUnlessDeny, ir.LegacyRuleDenyOverrides, ir.LegacyPolicyDenyOverrides, ir.CombinedDenyOverrides:
		return xacml.Deny, true
	case ir.PermitOverrides, ir.DenyUnlessPermit, ir.LegacyRulePermitOverrides, ir.LegacyPolicyPermitOverrides, ir.CombinedPermitOverrides:
		return xacml.Permit, true
	}
	return xacml.NotApplicable, false
}

// Default returns what a standard algorithm decides when no child applies.
func Default(p *ir.Policy) xacml.Decision {
	switch p.Algorithm {
	case ir.DenyUnlessPermit:
		return xacml.Deny
	case ir.PermitUnlessDeny:
		return xacml.Permit
	}
	return xacml.NotApplicable
}

// Positional reports whether the algorithm tells children apart by their positions, so that even one
// that never applies can be neither removed nor skipped.
func Positional(p *ir.Policy) bool {
	return p.Algorithm == ir.HostAlgorithm || p.Algorithm == ir.OnPermitApplySecond
}

// Exhaustive reports whether the algorithm goes on after a child that has the overriding effect.
func Exhaustive(p *ir.Policy) bool {
	return p.Algorithm == ir.CombinedDenyOverrides || p.Algorithm == ir.CombinedPermitOverrides
}

// Miscounted reports whether the algorithm cannot take this many children, and so always fails.
func Miscounted(p *ir.Policy) bool {
	return p.Algorithm == ir.OnPermitApplySecond && len(p.Children) != 2 && len(p.Children) != 3
}

// Nodes returns the policies, or the rules, that root reaches: each once, in document order.
func Nodes[N ir.Node](root *ir.Policy) (nodes []N) {
	ir.Walk(root, ir.Visitor{Node: func(node ir.Node) {
		if wanted, ok := node.(N); ok {
			nodes = append(nodes, wanted)
		}
	}})
	return nodes
}

// Parents counts the places where each policy below root is a child.
func Parents(root *ir.Policy) map[*ir.Policy]int {
	counts := map[*ir.Policy]int{}
	for _, parent := range Nodes[*ir.Policy](root) {
		for _, child := range parent.Children {
			if policy, ok := child.(*ir.Policy); ok {
				counts[policy]++
			}
		}
	}
	return counts
}
