package check

import (
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// SetAlgorithm gives a policy the combining algorithm of an identifier, which stands at pos.
func (u *Unit) SetAlgorithm(policy *ir.Policy, pos diag.Pos, id string) {
	if _, ok := u.algorithms[id]; ok {
		policy.Algorithm, policy.Custom = ir.HostAlgorithm, &ir.CustomAlgorithm{ID: id}
		return
	}
	a, ok := language.FindAlgorithm(id)
	if !ok {
		u.unknownIdentifier(pos, algorithmKind, id, u.algorithmIDs(policy.IsSet))
		return
	}
	term := u.wording.RuleAlgorithm
	if policy.Algorithm = a.ForRule; policy.IsSet {
		policy.Algorithm, term = a.ForPolicy, u.wording.PolicyAlgorithm
	}
	switch right := a.ID(policy.IsSet); {
	case !policy.IsSet && !a.CombinesRules():
		u.Errorf(pos, "unknown-algorithm", "%s combines policies, not rules", a.Name)
	case id != right:
		u.Departure(pos, "algorithm-id", "%s is not a %s of the standard; it is read as %q", diag.Quote(id), term, right)
	}
}

func (c *Checker) algorithmIDs(forSet bool) []string {
	ids := language.AlgorithmIDs(forSet)
	for _, custom := range c.host.Algorithms {
		ids = append(ids, custom.ID)
	}
	return ids
}
