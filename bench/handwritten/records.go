package handwritten

import (
	"slices"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/permstore"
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

func newRecords(data workload.Journal, j *relations) *records {
	all := make(map[string]*record, len(j.parents)+len(j.creators))
	of := func(name string) *record {
		r := all[name]
		if r == nil {
			r = new(record)
			all[name] = r
		}
		return r
	}
	for t := range data.Triples {
		switch r := of(t.Subject); {
		case t.Graph == permstore.GrantsGraph:
			r.grants = append(r.grants, entry{t.Predicate, t.Object})
		case t.Graph == permstore.RevokesGraph:
			r.revokes = append(r.revokes, entry{t.Predicate, t.Object})
		case t.Predicate == permstore.PropagatesTo:
			part := of(t.Object)
			part.parents = append(part.parents, r)
		case t.Predicate == workload.Creator:
			r.creators = append(r.creators, t.Object)
		case t.Predicate == workload.ArticleState:
			r.unpublished = r.unpublished || t.Object != "0"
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
