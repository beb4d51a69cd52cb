package impl

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// byAppendixC restates each algorithm from the prose of appendix C: the first verdict in the list
// that some child has decides.
func byAppendixC(algorithm Algorithm, children []verdict) verdict {
	has := func(wanted ...verdict) bool {
		return slices.ContainsFunc(children, func(v verdict) bool { return slices.Contains(wanted, v) })
	}
	type clause struct {
		holds bool
		then  verdict
	}
	failing := has(indeterminateP, indeterminateD, indeterminateDP)
	overrides := func(strong, weak verdict) []clause {
		return []clause{
			{has(strong), strong}, {has(indeterminateDP), indeterminateDP},
			{has(strong.indeterminate()) && has(weak, weak.indeterminate()), indeterminateDP},
			{has(strong.indeterminate()), strong.indeterminate()}, {has(weak), weak}, {has(weak.indeterminate()), weak.indeterminate()},
		}
	}
	legacyRules := func(strong, weak verdict) []clause {
		return []clause{{has(strong), strong}, {has(strong.indeterminate(), indeterminateDP), indeterminateDP}, {has(weak), weak}, {failing, indeterminateDP}}
	}
	var first verdict
	if at := slices.IndexFunc(children, func(v verdict) bool { return v != 0 }); at >= 0 {
		first = children[at]
	}
	for _, c := range map[Algorithm][]clause{
		DenyOverrides:               overrides(deny, permit),
		PermitOverrides:             overrides(permit, deny),
		DenyUnlessPermit:            {{has(permit), permit}, {true, deny}},
		PermitUnlessDeny:            {{has(deny), deny}, {true, permit}},
		FirstApplicable:             {{first&indeterminateDP != 0, indeterminateDP}, {true, first}},
		LegacyRuleDenyOverrides:     legacyRules(deny, permit),
		LegacyRulePermitOverrides:   legacyRules(permit, deny),
		LegacyPolicyDenyOverrides:   {{has(deny) || failing, deny}, {has(permit), permit}},
		LegacyPolicyPermitOverrides: {{has(permit), permit}, {has(deny), deny}, {failing, indeterminateDP}},
	}[algorithm] {
		if c.holds {
			return c.then
		}
	}
	return 0
}

var plainFailure = xacml.NewStatus(xacml.StatusMissingAttribute, errors.New("missing"))

func childWith(v verdict, name string, failure xacml.Status) Outcome {
	switch {
	case v&indeterminateDP != 0:
		return Outcome{verdict: v, by: &Source{Rule: name}, status: failure}
	case v != 0:
		return Outcome{verdict: v, by: &Source{Rule: name}, duties: xacml.NewDuties([]xacml.Duty{{ID: name}}, nil)}
	}
	return Outcome{}
}

func combine(algorithm Algorithm, children ...Outcome) (result Outcome, evaluated []Outcome) {
	combiner := Combiner{Algorithm: algorithm}
	for _, child := range children {
		if evaluated = append(evaluated, child); combiner.Add(child) {
			break
		}
	}
	return combiner.Outcome(), evaluated
}

func TestEveryAlgorithmOnEveryFourChildren(t *testing.T) {
	verdicts := []verdict{0, permit, deny, indeterminateP, indeterminateD, indeterminateDP}
	for algorithm := range CustomAlgorithm {
		if algorithm == OnlyOneApplicable {
			continue
		}
		for number := range 6 * 6 * 6 * 6 {
			given := []verdict{verdicts[number%6], verdicts[number/6%6], verdicts[number/36%6], verdicts[number/216]}
			var children []Outcome
			for i, v := range given {
				children = append(children, childWith(v, fmt.Sprint(i), plainFailure))
			}
			got, evaluated := combine(algorithm, children...)
			require.Equal(t, byAppendixC(algorithm, given), got.verdict, "algorithm %d on %v", algorithm, given)
			require.Equal(t, got.verdict&indeterminateDP == 0, got.status.OK())

			var duties []xacml.Duty
			for _, child := range evaluated {
				if child.verdict == got.verdict {
					duties = append(duties, child.duties.Obligations()...)
				}
			}
			require.Equal(t, duties, got.duties.Obligations(), "algorithm %d on %v", algorithm, given)
		}
	}
}

func TestPermitUnlessDenyDoesNotSwallowAFault(t *testing.T) {
	fault := faultStatus(errors.New("the directory is down"))
	for _, c := range []struct {
		name     string
		children []Outcome
		want     xacml.Decision
	}{
		{"a Deny that the host broke", []Outcome{childWith(indeterminateD, "a", fault)}, xacml.Indeterminate},
		{"behind an ordinary failure", []Outcome{childWith(indeterminateD, "a", plainFailure), childWith(indeterminateDP, "b", fault)}, xacml.Indeterminate},
		{"beside a Permit", []Outcome{childWith(permit, "a", fault), childWith(indeterminateD, "b", fault)}, xacml.Indeterminate},
		{"beside a Deny", []Outcome{childWith(indeterminateD, "a", fault), childWith(deny, "b", fault)}, xacml.Deny},
		{"a Permit that the host broke", []Outcome{childWith(indeterminateP, "a", fault)}, xacml.Permit},
		{"an ordinary failure", []Outcome{childWith(indeterminateD, "a", plainFailure)}, xacml.Permit},
	} {
		got, _ := combine(PermitUnlessDeny, c.children...)
		require.Equal(t, c.want, got.Decision(), c.name)
	}
}

func TestDutiesThatDoubleAtEachLevelAreRefused(t *testing.T) {
	outcome := childWith(permit, "leaf", xacml.Status{})
	for level := 1; level <= 60; level++ {
		outcome, _ = combine(DenyOverrides, outcome, outcome)
		require.Equal(t, 1<<level <= maxDuties, outcome.Decision() == xacml.Permit, "level %d", level)
	}
	require.Contains(t, outcome.status.Message(), "obligations")
}
