package handwritten

import (
	"maps"
	"slices"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// records is [relations] with all that is known of a resource in one record, which points to its
// parents' records. A decision then looks its resource up once.
type records struct {
	*relations
	resources map[string]*record
}

type record struct {
	unpublished     bool
	parents         []*record
	creators        []string
	grants, revokes []entry
}

func newRecords(j *relations) *records {
	all := map[string]*record{}
	of := func(name string) *record {
		if all[name] == nil {
			all[name] = &record{unpublished: j.unpublished[name], creators: j.creators[name], grants: j.grants[name], revokes: j.revokes[name]}
		}
		return all[name]
	}
	for name, parents := range j.parents {
		child := of(name)
		for _, parent := range parents {
			child.parents = append(child.parents, of(parent))
		}
	}
	for _, names := range []func(func(string) bool){maps.Keys(j.unpublished), maps.Keys(j.creators), maps.Keys(j.grants), maps.Keys(j.revokes)} {
		for name := range names {
			of(name)
		}
	}
	return &records{j, all}
}

func (j *records) decide(v *workload.Visit) (xacml.Decision, string) {
	if decision, step := j.firstSteps(v); step != "" {
		return decision, step
	}
	var space [8]*record
	found := space[:0]
	if r := j.resources[v.Resource]; r != nil {
		found = append(found, r)
	}
	for i := 0; i < len(found); i++ {
		if found[i].unpublished {
			return xacml.Deny, "deny-inactive"
		}
		for _, parent := range found[i].parents {
			if !slices.Contains(found, parent) {
				found = append(found, parent)
			}
		}
	}
	if irrevokable(v.Action) {
		return xacml.Permit, "permit-irrevokables"
	}
	asked := question{v, j.impliedBy[v.Action], j.groups[v.Subject]}
	switch {
	case asked.among(j.revokedEverywhere) || slices.ContainsFunc(found, func(r *record) bool { return asked.among(r.revokes) }):
		return xacml.Deny, "deny-revokes"
	case anonymousOp(v.Action):
		return xacml.Permit, "permitted-anonymous-ops"
	case slices.ContainsFunc(found, func(r *record) bool { return slices.Contains(r.creators, v.Subject) }):
		return xacml.Permit, "permit-creator"
	case selfService(v):
		return xacml.Permit, "permit-self"
	case asked.among(j.grantedEverywhere) || slices.ContainsFunc(found, func(r *record) bool { return asked.among(r.grants) }):
		return xacml.Permit, "permit-grants"
	}
	return lastSteps(v)
}
