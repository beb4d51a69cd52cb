package peers

import (
	"fmt"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/metrics"
	"github.com/open-policy-agent/opa/v1/rego"
	"github.com/open-policy-agent/opa/v1/storage/inmem"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/util"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// object is JSON, as OPA takes its data and input.
type object = map[string]any

const regoAmbra = `
decision := "Deny" if input.state > 0
else := "Permit" if data.journal.subjects[input.subject].admin
else := "Permit" if data.journal.hasAdmin == false
else := "Deny" if data.journal.resources[input.resource].inactive
else := "Permit" if input.action in {%s}
else := "Deny" if data.journal.subjects[input.subject].revoked[input.action]
else := "Deny" if { revoked := data.journal.resources[input.resource].revoked[input.action]; holds(revoked) }
else := "Permit" if input.action in {%s}
else := "Permit" if data.journal.resources[input.resource].creators[input.subject]
else := "Permit" if {
	input.resource == input.subject
	strings.any_prefix_match(input.action, ["profiles:", "preferences:", "permissions:", "ratings:"])
}
else := "Permit" if data.journal.subjects[input.subject].granted[input.action]
else := "Permit" if { granted := data.journal.resources[input.resource].granted[input.action]; holds(granted) }
else := "Permit" if { input.action in {%s}; not startswith(input.subject, "anonymous:") }
else := "Deny"

holds(subjects) if subjects[input.subject]
holds(subjects) if subjects["*"]
`

func (f *field) opaJournal(data *flatJournal, visits []workload.Visit) {
	f.opa(fmt.Sprintf(regoAmbra, quoted(irrevokables), quoted(anonymousOps), quoted(userOps)), object{"journal": data}, 1,
		workload.Map(visits, func(v workload.Visit) object {
			return object{"subject": v.Subject, "action": v.Action, "resource": v.Resource, "state": v.AccountState}
		}))
}

// opaRules keeps the rules as data, nested by target. Under deny-overrides those that deny are
// put first, so that under both algorithms the first that applies decides.
func (f *field) opaRules(w workload.Rules) {
	byTarget := map[string]map[string]map[string][]object{}
	for _, r := range w.List() {
		byRole, rule := below(below(byTarget, r.Resource), r.Action), object{"effect": r.Effect.String(), "level": r.MinLevel}
		if r.Effect == xacml.Deny && w.Algorithm == workload.DenyOverrides {
			byRole[r.Role] = append([]object{rule}, byRole[r.Role]...)
		} else {
			byRole[r.Role] = append(byRole[r.Role], rule)
		}
	}
	f.opa(`decision := [rule.effect | some rule in data.rules[input.resource][input.action][input.role]; input.level >= rule.level][0]`,
		object{"rules": byTarget}, 1, workload.Map(w.Accesses(), func(a workload.Access) object {
			return object{"resource": a.Resource, "action": a.Action, "role": a.Role, "level": a.Level}
		}))
}

// opaRanges searches, since OPA indexes no comparison but equality.
func (f *field) opaRanges(w workload.Ranges) {
	rules := workload.Map(w.List(), func(r workload.Range) object {
		return object{"low": r.Low, "high": r.High, "effect": r.Effect.String()}
	})
	// Trying a rule costs OPA some ten times what it costs the other peers.
	f.opa(`decision := [rule.effect | amount := input.amount; some rule in data.rules; rule.low <= amount; amount < rule.high][0]`,
		object{"rules": rules}, 10*len(rules), workload.Map(w.Amounts(), func(amount int) object { return object{"amount": amount} }))
}

// opaPrefixes has a Rego rule for each rule, and OPA indexes their prefixes in a trie.
func (f *field) opaPrefixes(w workload.Prefixes) {
	var module strings.Builder
	module.WriteString("decision := \"Deny\" if deny else := \"Permit\" if permit\n")
	for _, p := range w.List() {
		fmt.Fprintf(&module, "%s if startswith(input.path, %q)\n", strings.ToLower(p.Effect.String()), p.Text)
	}
	f.opa(module.String(), object{}, 1, workload.Map(w.Paths(), func(path string) object { return object{"path": path} }))
}

// opaApps keeps who is permitted what as data, with the owning organisation as one more role.
func (f *field) opaApps(w workload.Apps) {
	permitted := map[string]map[string]map[string]map[string]set{}
	for _, app := range w.List() {
		for _, r := range app.Rules {
			for _, action := range r.Actions {
				for _, task := range r.EveryTask() {
					for _, role := range orElse(r.Roles, app.Org) {
						below(below(below(below(permitted, app.Org), app.Name), action), task)[role] = true
					}
				}
			}
		}
	}
	f.opa(`decision := "Permit" if { roles := data.apps[input.org][input.app][input.action][input.task]; roles[input.roles[_]] }`,
		object{"apps": permitted}, 1, workload.Map(w.Filings(), func(filing workload.Filing) object {
			return object{
				"org": filing.Org, "app": filing.Name, "action": filing.Action, "task": filing.Task, "roles": orElse(filing.Roles, filing.SubjectOrg),
			}
		}))
}

// opa enters a module whose rule decision is Permit, Deny or undefined. The store is the one that
// is optimised for reads, and all requests share one transaction and keep no metrics.
func (f *field) opa(module string, data object, tries int, inputs []object) {
	var plain any = data
	if f.failed(util.RoundTrip(&plain)) {
		return
	}
	store := inmem.NewFromObjectWithOpts(plain.(object), inmem.OptReturnASTValuesOnRead(true))
	query, err := rego.New(rego.Query("data.bench.decision"), rego.Module("bench.rego", "package bench\n"+module), rego.Store(store)).PrepareForEval(f.ctx)
	if f.failed(err) {
		return
	}
	transaction, err := store.NewTransaction(f.ctx)
	if f.failed(err) {
		return
	}
	options := workload.Map(inputs, func(input object) []rego.EvalOption {
		parsed, err := ast.InterfaceToValue(input)
		f.failed(err)
		return []rego.EvalOption{
			rego.EvalParsedInput(parsed), rego.EvalTransaction(transaction), rego.EvalMetrics(metrics.NoOp()),
			rego.EvalExternalCancel(topdown.NewCancel()),
		}
	})
	f.add("OPA", tries, func(i int) xacml.Decision {
		switch results, err := query.Eval(f.ctx, options[i]...); {
		case err != nil:
			return xacml.Indeterminate
		case len(results) == 0:
			return xacml.NotApplicable
		default:
			return permitIf(results[0].Expressions[0].Value == "Permit")
		}
	})
}
