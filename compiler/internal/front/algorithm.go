package front

import (
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// algorithm sets a policy's combining algorithm.
func (p *parser) algorithm(e *element, policy *ir.Policy) {
	attribute := "RuleCombiningAlgId"
	if policy.IsSet {
		attribute = "PolicyCombiningAlgId"
	}
	id := p.identifier(e, attribute)
	if id == "" || p.customAlgorithm(id, policy) {
		return
	}
	a, ok := language.FindAlgorithm(id)
	if !ok {
		p.unknownIdentifier(e.valueAt(attribute).Pos, algorithmKind, id, p.algorithmIDs(policy.IsSet))
		return
	}
	if policy.Algorithm = a.ForRule; policy.IsSet {
		policy.Algorithm = a.ForPolicy
	}
	switch right := a.ID(policy.IsSet); {
	case !policy.IsSet && !a.CombinesRules():
		p.errorf(e.valueAt(attribute).Pos, "unknown-algorithm", "%s combines policies, not rules", a.Name)
	case id != right:
		p.departure(e.valueAt(attribute).Pos, "algorithm-id", "%s is not a %s of the standard; it is read as %q", diag.Quote(id), attribute, right)
	}
}

func (l *loader) customAlgorithm(id string, policy *ir.Policy) bool {
	_, ok := l.algorithms[id]
	if ok {
		policy.Algorithm, policy.Custom = ir.HostAlgorithm, &ir.CustomAlgorithm{ID: id}
	}
	return ok
}

func (l *loader) algorithmIDs(forSet bool) []string {
	ids := language.AlgorithmIDs(forSet)
	for _, custom := range l.options.Algorithms {
		ids = append(ids, custom.ID)
	}
	return ids
}

// combiner returns the empty policy set that Options.Combine asks for.
func (l *loader) combiner() *ir.Policy {
	set := &ir.Policy{IsSet: true, Synthetic: true, Algorithm: ir.OnlyOneApplicable}
	name := l.options.Combine
	if name == "" || l.customAlgorithm(name, set) {
		return set
	}
	var err error
	if set.Algorithm, err = language.ForRoots(name); err != nil {
		l.list.Errorf(diag.Pos{}, CodeUnknownCombine, "%v", err)
		set.Algorithm = ir.OnlyOneApplicable
	}
	return set
}
