package opt

import (
	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/plan"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The prune pass eliminates dead rules and policies. Under first-applicable only b remains of
//
//	rule a: permit when false
//	rule b: deny
//	rule c: permit

// prune removes the children that are always NotApplicable, and those after one that always ends
// the combination.
func prune(to *plan.Plan) {
	// alwaysApplies holds the policies that are never NotApplicable.
	alwaysApplies := map[*ir.Policy]bool{}
	applies := func(node ir.Node) bool {
		if rule, ok := node.(*ir.Rule); ok {
			return rule.Target.Empty() && rule.Condition == nil
		}
		return alwaysApplies[node.(*ir.Policy)]
	}
	to.Root = (&rewriter{finish: func(p *ir.Policy) {
		// These algorithms look at more than the outcomes of their children.
		if analysis.Positional(p) || p.Algorithm == ir.OnlyOneApplicable {
			return
		}
		kept := p.Children[:0]
		decides := hasDefault(p)
		for _, child := range p.Children {
			if neverApplies(child) {
				continue
			}
			kept = append(kept, child)
			if applies(child) {
				decides = true
				if p.Algorithm == ir.FirstApplicable || overrides(child, p) {
					break
				}
			}
		}
		p.Children = kept
		alwaysApplies[p] = decides && p.Target.Empty()
	}}).run(to.Root)
}

// hasDefault reports whether a policy may apply although none of its children does.
func hasDefault(p *ir.Policy) bool {
	return analysis.Default(p) != xacml.NotApplicable || p.Algorithm == ir.HostAlgorithm || analysis.Miscounted(p)
}

func neverApplies(node ir.Node) bool {
	if rule, ok := node.(*ir.Rule); ok {
		// A target that fails makes a rule Indeterminate even if its condition is false.
		return rule.Target.Empty() && analysis.IsBoolean(rule.Condition, false)
	}
	p := node.(*ir.Policy)
	return len(p.Children) == 0 && !hasDefault(p) && (!p.Legacy || p.Target.Empty())
}

// overrides reports whether a child that always applies has the effect that ends the algorithm.
func overrides(node ir.Node, parent *ir.Policy) bool {
	rule, ok := node.(*ir.Rule)
	if !ok {
		return false
	}
	if _, constant := analysis.DutiesOn(rule.Head(), rule.Effect); !constant {
		return false
	}
	effect, ok := analysis.Overriding(parent)
	return ok && rule.Effect == effect && !analysis.Exhaustive(parent)
}
