package handwritten

import (
	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

type key struct{ resource, action, role string }

type rule struct {
	effect   xacml.Decision
	minLevel int
}

// Rules is a list of rules in one map. Unlike a policy, it allows each attribute only one value.
type Rules struct {
	byKey     map[key][]rule
	firstWins bool
}

// NewRules indexes rules that combine by first-applicable, or else by deny-overrides.
func NewRules(list []workload.Rule, firstApplicable bool) *Rules {
	rules := &Rules{byKey: map[key][]rule{}, firstWins: firstApplicable}
	for _, r := range list {
		k := key{r.Resource, r.Action, r.Role}
		rules.byKey[k] = append(rules.byKey[k], rule{r.Effect, r.MinLevel})
	}
	return rules
}

// Decide returns the decision.
func (r *Rules) Decide(a *workload.Access) xacml.Decision {
	decision := xacml.NotApplicable
	for _, rule := range r.byKey[key{a.Resource, a.Action, a.Role}] {
		if a.Level >= rule.minLevel {
			if decision = rule.effect; r.firstWins || decision == xacml.Deny {
				break
			}
		}
	}
	return decision
}
