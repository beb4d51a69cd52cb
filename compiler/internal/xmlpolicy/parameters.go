package xmlpolicy

// Combiner parameters may stand anywhere among a policy's children, and name a child by its id, so
// they are attached when the policy ends:
//
//	<RuleCombinerParameters RuleIdRef="r1"><CombinerParameter ParameterName="weight">…

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// combinerParameters is one element of parameters, for the algorithm or for one child.
type combinerParameters struct {
	pos diag.Pos
	// child has an empty kind for the parameters of the algorithm itself.
	child childKey
	list  []xacml.CombinerParameter
}

type childKey struct{ kind, id string }

func (p *parser) combinerParameters(e *element) combinerParameters {
	group := combinerParameters{pos: e.at.Pos}
	switch group.child.kind = strings.TrimSuffix(e.name, "CombinerParameters"); group.child.kind {
	case "Rule":
		group.child.id, _ = p.required(e, "RuleIdRef")
	case "Policy", "PolicySet":
		group.child.id = p.identifier(e, group.child.kind+"IdRef")
	}
	for child := range p.children(e, nil) {
		name, _ := p.required(child, "ParameterName")
		if literal, ok := p.soleExpression(child, asWritten).(*ir.Literal); ok {
			group.list = append(group.list, xacml.CombinerParameter{Name: name, Value: literal.Value})
		}
	}
	return group
}

// attachParameters hands parameters to a custom algorithm. The standard ones take none.
func (p *parser) attachParameters(policy *ir.Policy, groups []combinerParameters) {
	if policy.Custom == nil {
		return
	}
	policy.Custom.ChildParameters = make([][]xacml.CombinerParameter, len(policy.Children))
	byChild, ids := map[childKey][]xacml.CombinerParameter{{}: nil}, []string(nil)
	for _, child := range policy.Children {
		byChild[keyOf(child)] = nil
		ids = append(ids, child.Head().ID)
	}
	for _, group := range groups {
		if known, ok := byChild[group.child]; ok {
			byChild[group.child] = append(known, group.list...)
		} else {
			p.Errorf(group.pos, "unknown-child", "%s %s has no %s %s%s", policy.Noun(), diag.Quote(policy.ID),
				group.child.kind, diag.Quote(group.child.id), diag.Suggest(spell.Nearest(group.child.id, ids, func(id string) bool {
					_, ok := byChild[childKey{group.child.kind, id}]
					return ok
				})))
		}
	}
	policy.Custom.Parameters = byChild[childKey{}]
	for i, child := range policy.Children {
		policy.Custom.ChildParameters[i] = slices.Clone(byChild[keyOf(child)])
	}
}

func keyOf(node ir.Node) childKey {
	policy, ok := node.(*ir.Policy)
	switch {
	case !ok:
		return childKey{"Rule", node.Head().ID}
	case policy.IsSet:
		return childKey{"PolicySet", policy.ID}
	}
	return childKey{"Policy", policy.ID}
}
