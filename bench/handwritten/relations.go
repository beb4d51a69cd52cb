package handwritten

import (
	"slices"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

type entry struct{ permission, subject string }

// relations is Ambra's default policy over a map for each relation.
type relations struct {
	parents, creators map[string][]string
	unpublished       map[string]bool
	admins            map[string]bool
	grants, revokes   map[string][]entry
	// everywhere holds the grants and the revokes on the wildcard resource.
	grantedEverywhere, revokedEverywhere []entry
	// impliedBy and groups are transitive.
	impliedBy, groups map[string][]string
}

func newRelations(data workload.Journal) *relations {
	j := &relations{
		parents: map[string][]string{}, creators: map[string][]string{}, unpublished: map[string]bool{}, admins: map[string]bool{},
		grants: map[string][]entry{}, revokes: map[string][]entry{}, impliedBy: map[string][]string{}, groups: map[string][]string{},
	}
	for t := range data.Triples {
		switch {
		case t.Graph == permstore.GrantsGraph:
			j.grants[t.Subject] = append(j.grants[t.Subject], entry{t.Predicate, t.Object})
		case t.Graph == permstore.RevokesGraph:
			j.revokes[t.Subject] = append(j.revokes[t.Subject], entry{t.Predicate, t.Object})
		case t.Predicate == permstore.PropagatesTo:
			j.parents[t.Object] = append(j.parents[t.Object], t.Subject)
		case t.Predicate == permstore.Implies:
			j.impliedBy[t.Object] = append(j.impliedBy[t.Object], t.Subject)
		case t.Predicate == permstore.MemberOf:
			j.groups[t.Subject] = append(j.groups[t.Subject], t.Object)
		case t.Predicate == workload.Creator:
			j.creators[t.Subject] = append(j.creators[t.Subject], t.Object)
		case t.Predicate == workload.ArticleState && t.Object != "0":
			j.unpublished[t.Subject] = true
		case t.Predicate == workload.Role && t.Object == "admin":
			j.admins[t.Subject] = true
		}
	}
	j.grantedEverywhere, j.revokedEverywhere = j.grants[permstore.All], j.revokes[permstore.All]
	for _, relation := range []map[string][]string{j.impliedBy, j.groups} {
		for name := range relation {
			relation[name] = closure(relation, []string{name})[1:]
		}
	}
	return j
}

func closure(relation map[string][]string, found []string) []string {
	for i := 0; i < len(found); i++ {
		for _, next := range relation[found[i]] {
			if !slices.Contains(found, next) {
				found = append(found, next)
			}
		}
	}
	return found
}

func (j *relations) firstSteps(v *workload.Visit) (xacml.Decision, string) {
	switch {
	case v.AccountState > 0:
		return xacml.Deny, "deny-disabled-users"
	case j.admins[v.Subject]:
		return xacml.Permit, "permit-admin"
	case len(j.admins) == 0:
		return xacml.Permit, "permit-bootstrap"
	}
	return xacml.NotApplicable, ""
}

// decide returns the decision, and the step that made it.
func (j *relations) decide(v *workload.Visit) (xacml.Decision, string) {
	if decision, step := j.firstSteps(v); step != "" {
		return decision, step
	}
	var space [8]string
	resources := closure(j.parents, append(space[:0], v.Resource))
	for _, resource := range resources {
		if j.unpublished[resource] {
			return xacml.Deny, "deny-inactive"
		}
	}
	if irrevokable(v.Action) {
		return xacml.Permit, "permit-irrevokables"
	}
	asked := question{v, j.impliedBy[v.Action], j.groups[v.Subject]}
	if asked.in(j.revokes, j.revokedEverywhere, resources) {
		return xacml.Deny, "deny-revokes"
	}
	if anonymousOp(v.Action) {
		return xacml.Permit, "permitted-anonymous-ops"
	}
	for _, resource := range resources {
		if slices.Contains(j.creators[resource], v.Subject) {
			return xacml.Permit, "permit-creator"
		}
	}
	switch {
	case selfService(v):
		return xacml.Permit, "permit-self"
	case asked.in(j.grants, j.grantedEverywhere, resources):
		return xacml.Permit, "permit-grants"
	}
	return lastSteps(v)
}

type question struct {
	*workload.Visit
	impliedBy, groups []string
}

func (q *question) in(table map[string][]entry, everywhere []entry, resources []string) bool {
	for _, resource := range resources {
		if q.among(table[resource]) {
			return true
		}
	}
	return q.among(everywhere)
}

func (q *question) among(entries []entry) bool {
	for _, e := range entries {
		if (e.subject == q.Subject || e.subject == permstore.All || slices.Contains(q.groups, e.subject)) &&
			(e.permission == q.Action || e.permission == permstore.All || slices.Contains(q.impliedBy, e.permission)) {
			return true
		}
	}
	return false
}
