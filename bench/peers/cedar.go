package peers

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cedar-policy/cedar-go"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// cedarAmbra is one policy, since Cedar evaluates every policy of a set but stops early within one.
const cedarAmbra = `permit (principal, action, resource) when {
	context.state <= 0 && (principal.admin || !Site::"journal".hasAdmin || !resource.inactive && (
		%s.contains(context.action) ||
		!(principal.revoked.contains(context.action) || resource.hasTag(context.revoked) &&
			(resource.getTag(context.revoked).contains(context.subject) || resource.getTag(context.revoked).contains("*"))) && (
			%s.contains(context.action) ||
			resource.creators.contains(context.subject) ||
			resource.name == context.subject && (context.action like "profiles:*" || context.action like "preferences:*" ||
				context.action like "permissions:*" || context.action like "ratings:*") ||
			principal.granted.contains(context.action) || resource.hasTag(context.action) &&
				(resource.getTag(context.action).contains(context.subject) || resource.getTag(context.action).contains("*")) ||
			!(context.subject like "anonymous:*") && %s.contains(context.action))))
};`

func (f *field) cedarJournal(data *flatJournal, visits []workload.Visit) {
	// A resource's tags hold the subjects that are granted an action, and under this prefix those that have it revoked.
	const revoked = "-"
	entities := cedar.EntityMap{}
	add := func(uid cedar.EntityUID, attributes, tags cedar.RecordMap) {
		entities[uid] = cedar.Entity{UID: uid, Attributes: cedar.NewRecord(attributes), Tags: cedar.NewRecord(tags)}
	}
	setOf := func(s set) cedar.Set { return cedarSet(slices.Collect(maps.Keys(s))) }
	add(entity("Site", "journal"), cedar.RecordMap{"hasAdmin": cedar.Boolean(data.HasAdmin)}, nil)
	for name, s := range data.Subjects {
		add(entity("User", name), cedar.RecordMap{"admin": cedar.Boolean(s.Admin), "granted": setOf(s.Granted), "revoked": setOf(s.Revoked)}, nil)
	}
	for name, r := range data.Resources {
		tags := cedar.RecordMap{}
		for prefix, byAction := range map[string]map[string]set{"": r.Granted, revoked: r.Revoked} {
			for action, subjects := range byAction {
				tags[cedar.String(prefix+action)] = setOf(subjects)
			}
		}
		add(entity("Resource", name),
			cedar.RecordMap{"name": cedar.String(name), "inactive": cedar.Boolean(r.Inactive), "creators": setOf(r.Creators)}, tags)
	}
	requests := workload.Map(visits, func(v workload.Visit) cedar.Request {
		return cedarRequest(entity("User", v.Subject), v.Action, v.Resource, cedar.RecordMap{
			"state": cedar.Long(v.AccountState), "subject": cedar.String(v.Subject),
			"action": cedar.String(v.Action), "revoked": cedar.String(revoked + v.Action),
		})
	})
	policies := &cedarList{f.parseCedar(xacml.Permit, fmt.Sprintf(cedarAmbra, list(irrevokables), list(anonymousOps), list(userOps)))}
	f.add("cedar-go", 1, func(i int) xacml.Decision {
		decision, diagnostic := cedar.Authorize(policies, entities, requests[i])
		if diagnostic.Errors != nil {
			return xacml.Indeterminate
		}
		return permitIf(decision == cedar.Allow)
	})
}

func (f *field) cedarRules(w workload.Rules) {
	rules := workload.Map(w.List(), func(r workload.Rule) cedarRule {
		text := fmt.Sprintf("(principal == Role::%q, action == Action::%q, resource == Resource::%q)", r.Role, r.Action, r.Resource)
		if r.MinLevel > 0 {
			text += fmt.Sprintf(" when { context.level >= %d }", r.MinLevel)
		}
		return cedarRule{r.Effect, text, scope{r.Role, r.Action, r.Resource}}
	})
	f.cedar(w.Algorithm, rules, func(r *cedar.Request) scope {
		return scope{string(r.Principal.ID), string(r.Action.ID), string(r.Resource.ID)}
	}, workload.Map(w.Accesses(), func(a workload.Access) cedar.Request {
		return cedarRequest(entity("Role", a.Role), a.Action, a.Resource, cedar.RecordMap{"level": cedar.Long(a.Level)})
	}))
}

func (f *field) cedarRanges(w workload.Ranges) {
	f.cedar(workload.FirstApplicable, workload.Map(w.List(), func(r workload.Range) cedarRule {
		return cedarRule{effect: r.Effect, text: fmt.Sprintf(
			"(principal, action, resource) when { %d <= context.amount && context.amount < %d }", r.Low, r.High)}
	}), nil, workload.Map(w.Amounts(), func(amount int) cedar.Request {
		return cedar.Request{Context: cedar.NewRecord(cedar.RecordMap{"amount": cedar.Long(amount)})}
	}))
}

func (f *field) cedarPrefixes(w workload.Prefixes) {
	f.cedar(workload.DenyOverrides, workload.Map(w.List(), func(p workload.Prefix) cedarRule {
		return cedarRule{effect: p.Effect, text: fmt.Sprintf("(principal, action, resource) when { context.path like %q }", p.Text+"*")}
	}), nil, workload.Map(w.Paths(), func(path string) cedar.Request {
		return cedar.Request{Context: cedar.NewRecord(cedar.RecordMap{"path": cedar.String(path)})}
	}))
}

func (f *field) cedarApps(w workload.Apps) {
	var rules []cedarRule
	for _, app := range w.List() {
		resource := app.Org + "/" + app.Name
		for _, r := range app.Rules {
			condition := fmt.Sprintf("principal == Org::%q", app.Org)
			if r.Roles != nil {
				condition = "context.roles.containsAny(" + list(r.Roles) + ")"
			}
			if r.Tasks != nil {
				condition += " && " + list(r.Tasks) + ".contains(context.task)"
			}
			rules = append(rules, cedarRule{xacml.Permit, fmt.Sprintf(
				"(principal, action, resource == Resource::%q) when { %s.contains(context.action) && %s }", resource, list(r.Actions), condition,
			), scope{resource: resource}})
		}
	}
	f.cedar(workload.DenyOverrides, rules, func(r *cedar.Request) scope { return scope{resource: string(r.Resource.ID)} },
		workload.Map(w.Filings(), func(filing workload.Filing) cedar.Request {
			return cedarRequest(entity("Org", filing.SubjectOrg), filing.Action, filing.Org+"/"+filing.Name, cedar.RecordMap{
				"roles": cedarSet(filing.Roles), "task": cedar.String(filing.Task), "action": cedar.String(filing.Action),
			})
		}))
}

// scope is the entities that a policy is about. Cedar is designed for its policies to be sliced by
// them, but cedar-go leaves that to the application.
type scope struct{ principal, action, resource string }

type cedarRule struct {
	effect xacml.Decision
	// text is the policy without its effect.
	text  string
	scope scope
}

// cedar enters the whole set of rules, and the set sliced by scope if a request has one.
func (f *field) cedar(algorithm workload.Algorithm, rules []cedarRule, scopeOf func(*cedar.Request) scope, requests []cedar.Request) {
	whole, sliced := new(cedarList), map[scope]*cedarList{}
	for _, r := range rules {
		// Cedar has no order of policies. For first-applicable all permit, and the first reason decides.
		effect := "permit "
		if r.effect == xacml.Deny && algorithm == workload.DenyOverrides {
			effect = "forbid "
		}
		if sliced[r.scope] == nil {
			sliced[r.scope] = new(cedarList)
		}
		policy := f.parseCedar(r.effect, effect+r.text+";")
		*whole, *sliced[r.scope] = append(*whole, policy), append(*sliced[r.scope], policy)
	}
	f.add("cedar-go", len(rules), func(i int) xacml.Decision { return whole.decide(&requests[i]) })
	if scopeOf != nil {
		f.add("cedar-go-sliced", len(rules)/len(sliced), func(i int) xacml.Decision {
			if policies := sliced[scopeOf(&requests[i])]; policies != nil {
				return policies.decide(&requests[i])
			}
			return xacml.NotApplicable
		})
	}
}

// cedarPolicy has its effect as its id.
type cedarPolicy struct {
	id     cedar.PolicyID
	policy *cedar.Policy
}

func (f *field) parseCedar(effect xacml.Decision, text string) cedarPolicy {
	policy := new(cedar.Policy)
	f.failed(policy.UnmarshalCedar([]byte(text)))
	return cedarPolicy{cedar.PolicyID(effect.String()), policy}
}

// cedarList keeps its order, and is quicker to walk than the map in a cedar.PolicySet.
type cedarList []cedarPolicy

func (l *cedarList) All() iter.Seq2[cedar.PolicyID, *cedar.Policy] {
	return func(yield func(cedar.PolicyID, *cedar.Policy) bool) {
		for _, p := range *l {
			if !yield(p.id, p.policy) {
				return
			}
		}
	}
}

func (l *cedarList) decide(request *cedar.Request) xacml.Decision {
	switch _, diagnostic := cedar.Authorize(l, nil, *request); {
	case diagnostic.Errors != nil:
		return xacml.Indeterminate
	case diagnostic.Reasons == nil:
		return xacml.NotApplicable
	default:
		return permitIf(diagnostic.Reasons[0].PolicyID == "Permit")
	}
}

func entity(kind cedar.EntityType, id string) cedar.EntityUID {
	return cedar.NewEntityUID(kind, cedar.String(id))
}

func cedarRequest(principal cedar.EntityUID, action, resource string, context cedar.RecordMap) cedar.Request {
	return cedar.Request{Principal: principal, Action: entity("Action", action), Resource: entity("Resource", resource), Context: cedar.NewRecord(context)}
}

func cedarSet(texts []string) cedar.Set {
	return cedar.NewSet(workload.Map(texts, func(text string) cedar.Value { return cedar.String(text) })...)
}

func list(texts []string) string { return "[" + quoted(texts) + "]" }

func quoted(texts []string) string { return strings.Join(workload.Map(texts, strconv.Quote), ", ") }
