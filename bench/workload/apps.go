package workload

import (
	"fmt"
	"math/rand/v2"
	"strings"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Apps is one set with a small policy for each of so many applications, as a government portal has
// them. The policies have no target: each rule names the organisation and the application again.
type Apps int

// AppID names an application.
type AppID struct{ Org, Name string }

// App is the policy of one application.
type App struct {
	AppID
	Rules []AppRule
	// Level is the authentication level that its obligation demands.
	Level int
}

// AppRule permits some actions. Without roles it is for the organisation that owns the
// application, and without tasks it is for every task.
type AppRule struct{ Roles, Tasks, Actions []string }

// EveryTask returns the tasks that the rule is for, named or not.
func (r AppRule) EveryTask() []string {
	if r.Tasks == nil {
		return tasks
	}
	return r.Tasks
}

// Filing is one request of [Apps], by a person with roles or by an organisation.
type Filing struct {
	AppID
	Roles                    []string
	SubjectOrg, Task, Action string
}

var (
	roleCodes  = []string{"manager", "accountant", "auditor", "clerk", "owner", "signer", "contact", "board"}
	tasks      = []string{"form", "signing", "confirm", "feedback"}
	appActions = actions[:4]
)

// MaxRoles is the most roles that a rule or a filing has.
const MaxRoles = 3

func appID(i int) AppID { return AppID{fmt.Sprint("agency-", i/10), fmt.Sprint("service-", i)} }

func some(r *rand.Rand, choices []string) (chosen []string) {
	for _, at := range r.Perm(len(choices))[:1+r.IntN(MaxRoles)] {
		chosen = append(chosen, strings.Clone(choices[at]))
	}
	return chosen
}

// List returns the applications in order.
func (w Apps) List() []App {
	r, apps := seeded(1), make([]App, w)
	for i := range apps {
		apps[i] = App{appID(i), make([]AppRule, 2+r.IntN(5)), 1 + r.IntN(4)}
		for n := range apps[i].Rules {
			rule := &apps[i].Rules[n]
			if rule.Actions = some(r, appActions); r.IntN(4) > 0 {
				rule.Roles = some(r, roleCodes)
			}
			if r.IntN(2) == 0 {
				rule.Tasks = some(r, tasks)
			}
		}
	}
	return apps
}

// Filings returns the requests. One in five is by the organisation that owns the application.
func (w Apps) Filings() []Filing {
	return draw(Requests, func(r *rand.Rand) Filing {
		f := Filing{AppID: appID(r.IntN(int(w))), Task: strings.Clone(pick(r, tasks)), Action: strings.Clone(pick(r, appActions))}
		if r.IntN(5) == 0 {
			f.SubjectOrg = strings.Clone(f.Org)
		} else {
			f.Roles = some(r, roleCodes)
		}
		return f
	})
}

// Name implements [Workload].
func (w Apps) Name() string { return fmt.Sprint("apps", int(w)) }

// Policy implements [Standalone].
func (w Apps) Policy() string {
	apps := w.List()
	return x.Set("apps", string(DenyOverrides), concat(len(apps), func(i int) string {
		return x.Policy(fmt.Sprint("urn:example:policy:", i), string(DenyOverrides), concat(len(apps[i].Rules), apps[i].rule),
			x.Obligation("urn:example:authentication-level", xacml.Permit, x.Integer(apps[i].Level)))
	}))
}

func (a App) rule(n int) string {
	oneOf := func(always, attribute string, values ...string) string {
		return x.AnyOf(Map(values, func(value string) string { return always + x.Is(attribute, value) })...)
	}
	rule := a.Rules[n]
	isApp := x.Is("resource.urn:example:org", a.Org) + x.Is("resource.urn:example:app", a.Name)
	subject, resource := oneOf("", "subject.urn:example:org", a.Org), isApp
	if rule.Roles != nil {
		subject = oneOf("", "subject.urn:example:rolecode", rule.Roles...)
	}
	if rule.Tasks != nil {
		resource = oneOf(isApp, "resource.urn:example:task", rule.Tasks...)
	}
	return x.Permit(fmt.Sprint("rule-", n), x.Target(subject, resource, oneOf("", actionID, rule.Actions...)))
}

// Requests implements [Workload].
func (w Apps) Requests() []*xacml.Request {
	return Map(w.Filings(), func(f Filing) *xacml.Request {
		id, values := "urn:example:org", []xacml.Value{own(f.SubjectOrg)}
		if f.Roles != nil {
			id, values = "urn:example:rolecode", nil
			for _, role := range f.Roles {
				values = append(values, own(role))
			}
		}
		return new(xacml.Request).
			Add(xacml.CategorySubject, id, values...).
			Add(xacml.CategoryResource, "urn:example:org", own(f.Org)).
			Add(xacml.CategoryResource, "urn:example:app", own(f.Name)).
			Add(xacml.CategoryResource, "urn:example:task", own(f.Task)).
			Add(xacml.CategoryAction, xacml.ActionID, own(f.Action))
	})
}
