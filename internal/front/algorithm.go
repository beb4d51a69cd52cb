package front

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/diag"
	"github.com/xacmlc/xacmlc/internal/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
)

// standardAlgorithm is a combining algorithm of the standard, for rules and for policies.
type standardAlgorithm struct {
	version, name      string
	forRule, forPolicy impl.Algorithm
	// profileID is the one identifier of an algorithm from outside the core standard. Such an
	// algorithm combines only policies, and a host may have its own of that identifier.
	profileID string
}

func ofProfile(prefix, name string, algorithm impl.Algorithm) standardAlgorithm {
	return standardAlgorithm{name: name, forPolicy: algorithm, profileID: prefix + "3.0:policy-combining-algorithm:" + name}
}

func (a standardAlgorithm) combinesRules() bool {
	return a.profileID == "" && a.forRule != impl.OnlyOneApplicable
}

// standardAlgorithms has those of 3.0 first, so that a short name finds them.
var standardAlgorithms = []standardAlgorithm{
	{"3.0", "deny-overrides", impl.DenyOverrides, impl.DenyOverrides, ""},
	{"3.0", "permit-overrides", impl.PermitOverrides, impl.PermitOverrides, ""},
	{"3.0", "ordered-deny-overrides", impl.DenyOverrides, impl.DenyOverrides, ""},
	{"3.0", "ordered-permit-overrides", impl.PermitOverrides, impl.PermitOverrides, ""},
	{"3.0", "deny-unless-permit", impl.DenyUnlessPermit, impl.DenyUnlessPermit, ""},
	{"3.0", "permit-unless-deny", impl.PermitUnlessDeny, impl.PermitUnlessDeny, ""},
	{"1.0", "first-applicable", impl.FirstApplicable, impl.FirstApplicable, ""},
	{"1.0", "only-one-applicable", impl.OnlyOneApplicable, impl.OnlyOneApplicable, ""},
	{"1.0", "deny-overrides", impl.LegacyRuleDenyOverrides, impl.LegacyPolicyDenyOverrides, ""},
	{"1.0", "permit-overrides", impl.LegacyRulePermitOverrides, impl.LegacyPolicyPermitOverrides, ""},
	{"1.1", "ordered-deny-overrides", impl.LegacyRuleDenyOverrides, impl.LegacyPolicyDenyOverrides, ""},
	{"1.1", "ordered-permit-overrides", impl.LegacyRulePermitOverrides, impl.LegacyPolicyPermitOverrides, ""},
	ofProfile(xacmlPrefix, "on-permit-apply-second", impl.OnPermitApplySecond),
	ofProfile("urn:com:att:xacml:", "combined-deny-overrides", impl.CombinedDenyOverrides),
	ofProfile("urn:com:att:xacml:", "combined-permit-overrides", impl.CombinedPermitOverrides),
}

func (a standardAlgorithm) id(forSet bool) string {
	if a.profileID != "" {
		return a.profileID
	}
	if forSet {
		return xacmlPrefix + a.version + ":policy-combining-algorithm:" + a.name
	}
	return xacmlPrefix + a.version + ":rule-combining-algorithm:" + a.name
}

// CombineNames lists the short names that Options.Combine takes.
func CombineNames() []string {
	var names []string
	for _, a := range standardAlgorithms {
		if !slices.Contains(names, a.name) {
			names = append(names, a.name)
		}
	}
	return names
}

// findAlgorithm finds the algorithm that an identifier means, though its version or its kind may
// be wrong. Where 1.x and 3.0 both have the name, any version before 3.0 means that of 1.x.
func findAlgorithm(id string) (found standardAlgorithm, ok bool) {
	if i := slices.IndexFunc(standardAlgorithms, func(a standardAlgorithm) bool { return a.profileID == id }); i >= 0 && id != "" {
		return standardAlgorithms[i], true
	}
	rest, isXACML := strings.CutPrefix(id, xacmlPrefix)
	version, rest, _ := strings.Cut(rest, ":")
	kind, name, _ := strings.Cut(rest, "-combining-algorithm:")
	if !isXACML || kind != "rule" && kind != "policy" || !slices.Contains([]string{"1.0", "1.1", "2.0", "3.0"}, version) {
		return found, false
	}
	for _, a := range standardAlgorithms {
		if a.name == name && a.profileID == "" && (!ok || version != "3.0") {
			found, ok = a, true
		}
	}
	return found, ok
}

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
	a, ok := findAlgorithm(id)
	if !ok {
		p.unknownIdentifier(e.valueAt(attribute).Pos, algorithmKind, id, p.algorithmIDs(policy.IsSet))
		return
	}
	if policy.Algorithm = a.forRule; policy.IsSet {
		policy.Algorithm = a.forPolicy
	}
	switch right := a.id(policy.IsSet); {
	case !policy.IsSet && !a.combinesRules():
		p.errorf(e.valueAt(attribute).Pos, "unknown-algorithm", "%s combines policies, not rules", a.name)
	case id != right:
		p.departure(e.valueAt(attribute).Pos, "algorithm-id", "%s is not a %s of the standard; it is read as %q", diag.Quote(id), attribute, right)
	}
}

func (l *loader) customAlgorithm(id string, policy *ir.Policy) bool {
	extension, ok := l.algorithms[id]
	if ok {
		policy.Algorithm, policy.Custom = impl.CustomAlgorithm, &ir.CustomAlgorithm{Extension: extension}
	}
	return ok
}

func (l *loader) algorithmIDs(forSet bool) []string {
	var ids []string
	for _, a := range standardAlgorithms {
		if forSet || a.combinesRules() {
			ids = append(ids, a.id(forSet))
		}
	}
	for _, custom := range l.options.Algorithms {
		ids = append(ids, custom.ID)
	}
	return ids
}

// combiner returns the empty policy set that Options.Combine asks for.
func (l *loader) combiner() *ir.Policy {
	set := &ir.Policy{IsSet: true, Synthetic: true, Algorithm: impl.OnlyOneApplicable}
	name := l.options.Combine
	if name == "" || l.customAlgorithm(name, set) {
		return set
	}
	if i := slices.IndexFunc(standardAlgorithms, func(a standardAlgorithm) bool { return a.name == name }); i >= 0 {
		set.Algorithm = standardAlgorithms[i].forPolicy
	} else if a, ok := findAlgorithm(name); ok {
		set.Algorithm = a.forPolicy
	} else {
		l.list.Errorf(diag.Pos{}, CodeUnknownCombine, "unknown combining algorithm %s for the roots; use a full identifier or one of %s",
			diag.Quote(name), strings.Join(CombineNames(), ", "))
	}
	return set
}
