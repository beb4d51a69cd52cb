package opt

import (
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// prune removes the children that are always NotApplicable, and those after one that always ends
// the combination.
func prune(root *ir.Policy) *ir.Policy {
	// alwaysApplies holds the policies that are never NotApplicable.
	alwaysApplies := map[*ir.Policy]bool{}
	applies := func(node ir.Node) bool {
		if rule, ok := node.(*ir.Rule); ok {
			return rule.Target.Empty() && rule.Condition == nil
		}
		return alwaysApplies[node.(*ir.Policy)]
	}
	return (&rewriter{finish: func(p *ir.Policy) {
		// These look at more than the outcomes of their children.
		if p.Positional() || p.Algorithm == impl.OnlyOneApplicable {
			return
		}
		kept := p.Children[:0]
		answers := hasDefault(p)
		for _, child := range p.Children {
			if neverApplies(child) {
				continue
			}
			kept = append(kept, child)
			if applies(child) {
				answers = true
				if p.Algorithm == impl.FirstApplicable || overrides(child, p.Algorithm) {
					break
				}
			}
		}
		p.Children = kept
		alwaysApplies[p] = answers && p.Target.Empty()
	}}).run(root)
}

// hasDefault reports whether a policy may apply although none of its children does.
func hasDefault(p *ir.Policy) bool {
	return p.Algorithm == impl.DenyUnlessPermit || p.Algorithm == impl.PermitUnlessDeny || p.Algorithm == impl.CustomAlgorithm || p.Miscounted()
}

func neverApplies(node ir.Node) bool {
	if rule, ok := node.(*ir.Rule); ok {
		// A target that fails makes a rule Indeterminate even if its condition is false.
		return rule.Target.Empty() && ir.IsBoolean(rule.Condition, false)
	}
	p := node.(*ir.Policy)
	return len(p.Children) == 0 && !hasDefault(p) && (!p.Legacy || p.Target.Empty())
}

// overrides reports whether a child that always applies has the effect that ends the algorithm.
func overrides(node ir.Node, algorithm impl.Algorithm) bool {
	rule, ok := node.(*ir.Rule)
	if !ok {
		return false
	}
	if _, constant := rule.DutiesOn(rule.Effect); !constant {
		return false
	}
	switch algorithm {
	case impl.DenyOverrides, impl.PermitUnlessDeny, impl.LegacyRuleDenyOverrides:
		return rule.Effect == xacml.Deny
	case impl.PermitOverrides, impl.DenyUnlessPermit, impl.LegacyRulePermitOverrides:
		return rule.Effect == xacml.Permit
	}
	return false
}
