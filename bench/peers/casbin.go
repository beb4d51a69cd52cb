package peers

import (
	"fmt"
	"slices"

	"github.com/casbin/casbin/v2"
	"github.com/casbin/casbin/v2/model"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// casbinAmbra has no policy rows, which Casbin would try one by one. All data is in roles, which it
// looks up: g holds what a name is, and g2 and g3 a subject's grants and revokes with the resource
// as the domain.
const casbinAmbra = `r.state <= 0 && (g(r.sub, "admin") || !g("journal", "administered") || !g(r.obj, "inactive") && (` +
	`r.act in (%s) || !(g3(r.sub, r.act, "all") || g3(r.sub, r.act, r.obj) || g3("*", r.act, r.obj)) && (` +
	`r.act in (%s) || g2(r.sub, "creator", r.obj) || r.obj == r.sub && (keyMatch(r.act, "profiles:*") || ` +
	`keyMatch(r.act, "preferences:*") || keyMatch(r.act, "permissions:*") || keyMatch(r.act, "ratings:*")) || ` +
	`g2(r.sub, r.act, "all") || g2(r.sub, r.act, r.obj) || g2("*", r.act, r.obj) || r.act in (%s) && !keyMatch(r.sub, "anonymous:*"))))`

func (f *field) casbinJournal(data *flatJournal, visits []workload.Visit) {
	links := map[string][][]string{}
	link := func(holds bool, relation string, names ...string) {
		if holds {
			links[relation] = append(links[relation], names)
		}
	}
	link(data.HasAdmin, "g", "journal", "administered")
	for name, s := range data.Subjects {
		link(s.Admin, "g", name, "admin")
		for _, action := range workload.Actions {
			link(s.Granted[action], "g2", name, action, "all")
			link(s.Revoked[action], "g3", name, action, "all")
		}
	}
	for name, r := range data.Resources {
		link(r.Inactive, "g", name, "inactive")
		for relation, byRole := range map[string]map[string]set{"g2": r.Granted, "g3": r.Revoked} {
			for action, subjects := range byRole {
				for subject := range subjects {
					link(true, relation, subject, action, name)
				}
			}
		}
		for creator := range r.Creators {
			link(true, "g2", creator, "creator", name)
		}
	}
	enforcer := f.enforcer(casbinModel{
		request: "sub, obj, act, state", policy: "unused", roles: "[role_definition]\ng = _, _\ng2 = _, _, _\ng3 = _, _, _",
		effect: anyAllows, matcher: fmt.Sprintf(casbinAmbra, quoted(irrevokables), quoted(anonymousOps), quoted(userOps)),
	}, nil)
	if enforcer == nil {
		return
	}
	for relation, rows := range links {
		_, err := enforcer.AddNamedGroupingPoliciesEx(relation, rows)
		f.failed(err)
	}
	requests := workload.Map(visits, func(v workload.Visit) []any { return []any{v.Subject, v.Resource, v.Action, float64(v.AccountState)} })
	f.add("Casbin", 1, func(i int) xacml.Decision {
		allowed, err := enforcer.Enforce(requests[i]...)
		if err != nil {
			return xacml.Indeterminate
		}
		return permitIf(allowed)
	})
}

func (f *field) casbinRules(w workload.Rules) {
	f.casbin(casbinModel{
		request: "obj, act, sub, level", policy: "obj, act, sub, level, eft", effect: effects[w.Algorithm],
		matcher: "r.sub == p.sub && r.act == p.act && r.obj == p.obj && r.level >= p.level", sharded: true,
	}, workload.Map(w.List(), func(r workload.Rule) []string {
		return []string{r.Resource, r.Action, r.Role, sortable(r.MinLevel), eft(r.Effect)}
	}), workload.Map(w.Accesses(), func(a workload.Access) []any { return []any{a.Resource, a.Action, a.Role, sortable(a.Level)} }))
}

func (f *field) casbinRanges(w workload.Ranges) {
	f.casbin(casbinModel{
		request: "amount", policy: "low, high, eft", effect: effects[workload.FirstApplicable], matcher: "p.low <= r.amount && r.amount < p.high",
	}, workload.Map(w.List(), func(r workload.Range) []string { return []string{sortable(r.Low), sortable(r.High), eft(r.Effect)} }),
		workload.Map(w.Amounts(), func(amount int) []any { return []any{sortable(amount)} }))
}

func (f *field) casbinPrefixes(w workload.Prefixes) {
	f.casbin(casbinModel{request: "obj", policy: "obj, eft", effect: effects[workload.DenyOverrides], matcher: "keyMatch(r.obj, p.obj)"},
		workload.Map(w.List(), func(p workload.Prefix) []string { return []string{p.Text + "*", eft(p.Effect)} }),
		workload.Map(w.Paths(), func(path string) []any { return []any{path} }))
}

// casbinApps treats the owning organisation as one more role.
func (f *field) casbinApps(w workload.Apps) {
	var rows [][]string
	for _, app := range w.List() {
		for _, r := range app.Rules {
			for _, action := range r.Actions {
				for _, task := range orElse(r.Tasks, "*") {
					for _, role := range orElse(r.Roles, app.Org) {
						rows = append(rows, []string{app.Org + "/" + app.Name, action, task, role, eft(xacml.Permit)})
					}
				}
			}
		}
	}
	f.casbin(casbinModel{
		request: "obj, act, task, sub1, sub2, sub3", policy: "obj, act, task, sub, eft", effect: anyAllows, sharded: true,
		matcher: `r.obj == p.obj && r.act == p.act && (p.task == "*" || r.task == p.task) && (r.sub1 == p.sub || r.sub2 == p.sub || r.sub3 == p.sub)`,
	}, rows, workload.Map(w.Filings(), func(filing workload.Filing) []any {
		var roles [workload.MaxRoles]string
		copy(roles[:], orElse(filing.Roles, filing.SubjectOrg))
		return []any{filing.Org + "/" + filing.Name, filing.Action, filing.Task, roles[0], roles[1], roles[2]}
	}))
}

type casbinModel struct {
	request, policy, roles, effect, matcher string
	// sharded says that the first value of a request equals the first of any row that it matches.
	sharded bool
}

const anyAllows = "some(where (p.eft == allow))"

var effects = map[workload.Algorithm]string{
	workload.DenyOverrides:   anyAllows + " && !some(where (p.eft == deny))",
	workload.FirstApplicable: "priority(p.eft) || deny",
}

// mostRows is the most that one enforcer is given. With ten times as many, a decision by priority takes seconds.
const mostRows = 10_000

// casbin enters one enforcer with all the rows, and an enforcer for each resource if the model allows.
func (f *field) casbin(m casbinModel, rows [][]string, requests [][]any) {
	if len(rows) <= mostRows {
		whole := f.enforcer(m, rows)
		f.add("Casbin", len(rows), func(i int) xacml.Decision { return enforce(whole, requests[i]) })
	}
	if !m.sharded {
		return
	}
	byResource, shards := map[string][][]string{}, map[string]*casbin.Enforcer{}
	for _, row := range rows {
		byResource[row[0]] = append(byResource[row[0]], row)
	}
	for resource, rows := range byResource {
		shards[resource] = f.enforcer(m, rows)
	}
	f.add("Casbin-sharded", len(rows)/len(shards), func(i int) xacml.Decision {
		if shard := shards[requests[i][0].(string)]; shard != nil {
			return enforce(shard, requests[i])
		}
		return xacml.NotApplicable
	})
}

func (f *field) enforcer(m casbinModel, rows [][]string) *casbin.Enforcer {
	parsed, err := model.NewModelFromString(fmt.Sprintf(
		"[request_definition]\nr = %s\n[policy_definition]\np = %s\n%s\n[policy_effect]\ne = %s\n[matchers]\nm = %s\n",
		m.request, m.policy, m.roles, m.effect, m.matcher))
	if f.failed(err) {
		return nil
	}
	enforcer, err := casbin.NewEnforcer(parsed)
	if err == nil && rows != nil {
		_, err = enforcer.AddPoliciesEx(slices.Clone(rows))
	}
	f.failed(err)
	return enforcer
}

func enforce(enforcer *casbin.Enforcer, request []any) xacml.Decision {
	switch allowed, row, err := enforcer.EnforceEx(request...); {
	case err != nil:
		return xacml.Indeterminate
	case len(row) == 0:
		return xacml.NotApplicable
	default:
		return permitIf(allowed)
	}
}

// sortable writes a number so that it compares as text, which is all that a row can hold.
func sortable(number int) string { return fmt.Sprintf("%08d", number) }

func eft(effect xacml.Decision) string {
	if effect == xacml.Permit {
		return "allow"
	}
	return "deny"
}
