package language

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// StandardPrefix starts the identifiers of the standard.
const StandardPrefix = "urn:oasis:names:tc:xacml:"

// Algorithm is a built-in combining algorithm, for rules and for policies.
type Algorithm struct {
	version, Name      string
	ForRule, ForPolicy ir.Algorithm
	// profileID is the one identifier of an algorithm from outside the core standard.
	profileID string
}

func core(version, name string, forRule, forPolicy ir.Algorithm) Algorithm {
	return Algorithm{version: version, Name: name, ForRule: forRule, ForPolicy: forPolicy}
}

func ofProfile(prefix, name string, algorithm ir.Algorithm) Algorithm {
	return Algorithm{Name: name, ForPolicy: algorithm, profileID: prefix + "3.0:policy-combining-algorithm:" + name}
}

// algorithms has those of 3.0 first, so that a short name finds them.
var algorithms = []Algorithm{
	core("3.0", "deny-overrides", ir.DenyOverrides, ir.DenyOverrides),
	core("3.0", "permit-overrides", ir.PermitOverrides, ir.PermitOverrides),
	core("3.0", "ordered-deny-overrides", ir.DenyOverrides, ir.DenyOverrides),
	core("3.0", "ordered-permit-overrides", ir.PermitOverrides, ir.PermitOverrides),
	core("3.0", "deny-unless-permit", ir.DenyUnlessPermit, ir.DenyUnlessPermit),
	core("3.0", "permit-unless-deny", ir.PermitUnlessDeny, ir.PermitUnlessDeny),
	core("1.0", "first-applicable", ir.FirstApplicable, ir.FirstApplicable),
	core("1.0", "only-one-applicable", ir.OnlyOneApplicable, ir.OnlyOneApplicable),
	core("1.0", "deny-overrides", ir.LegacyRuleDenyOverrides, ir.LegacyPolicyDenyOverrides),
	core("1.0", "permit-overrides", ir.LegacyRulePermitOverrides, ir.LegacyPolicyPermitOverrides),
	core("1.1", "ordered-deny-overrides", ir.LegacyRuleDenyOverrides, ir.LegacyPolicyDenyOverrides),
	core("1.1", "ordered-permit-overrides", ir.LegacyRulePermitOverrides, ir.LegacyPolicyPermitOverrides),
	ofProfile(StandardPrefix, "on-permit-apply-second", ir.OnPermitApplySecond),
	ofProfile("urn:com:att:xacml:", "combined-deny-overrides", ir.CombinedDenyOverrides),
	ofProfile("urn:com:att:xacml:", "combined-permit-overrides", ir.CombinedPermitOverrides),
}

// Replaceable reports whether a host may have its own algorithm of this identifier.
func (a Algorithm) Replaceable() bool { return a.profileID != "" }

// CombinesRules reports whether a policy, and not only a policy set, may use the algorithm.
func (a Algorithm) CombinesRules() bool {
	return a.profileID == "" && a.ForRule != ir.OnlyOneApplicable
}

// ID returns the identifier for a policy set or for a policy.
func (a Algorithm) ID(forSet bool) string {
	switch {
	case a.profileID != "":
		return a.profileID
	case forSet:
		return StandardPrefix + a.version + ":policy-combining-algorithm:" + a.Name
	}
	return StandardPrefix + a.version + ":rule-combining-algorithm:" + a.Name
}

// AlgorithmIDs lists the identifiers for a policy set or for a policy.
func AlgorithmIDs(forSet bool) (ids []string) {
	for _, a := range algorithms {
		if forSet || a.CombinesRules() {
			ids = append(ids, a.ID(forSet))
		}
	}
	return ids
}

// AlgorithmNames lists the short names that [ForRoots] takes.
func AlgorithmNames() (names []string) {
	for _, a := range algorithms {
		if !slices.Contains(names, a.Name) {
			names = append(names, a.Name)
		}
	}
	return names
}

// FindAlgorithm finds the algorithm that an identifier means, though its version or its kind may
// be wrong. Where 1.x and 3.0 both have the name, any version before 3.0 means that of 1.x.
func FindAlgorithm(id string) (found Algorithm, ok bool) {
	rest, isStandard := strings.CutPrefix(id, StandardPrefix)
	version, rest, _ := strings.Cut(rest, ":")
	kind, name, _ := strings.Cut(rest, "-combining-algorithm:")
	isStandard = isStandard && (kind == "rule" || kind == "policy") && slices.Contains([]string{"1.0", "1.1", "2.0", "3.0"}, version)
	for _, a := range algorithms {
		if a.profileID != "" && a.profileID == id || a.profileID == "" && isStandard && a.Name == name && (!ok || version != "3.0") {
			found, ok = a, true
		}
	}
	return found, ok
}

// ForRoots returns the built-in algorithm that a short name or an identifier means, for combining roots.
func ForRoots(name string) (ir.Algorithm, error) {
	if i := slices.IndexFunc(algorithms, func(a Algorithm) bool { return a.Name == name }); i >= 0 {
		return algorithms[i].ForPolicy, nil
	}
	if a, ok := FindAlgorithm(name); ok {
		return a.ForPolicy, nil
	}
	return 0, fmt.Errorf("unknown combining algorithm %s for the roots; use a full identifier or one of %s",
		diag.Quote(name), strings.Join(AlgorithmNames(), ", "))
}
