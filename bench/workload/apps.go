package workload

import (
	"fmt"
	"math/rand/v2"

	x "github.com/xacmlc/xacmlc/internal/policytext"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var (
	roleCodes = []string{"manager", "accountant", "auditor", "clerk", "owner", "signer", "contact", "board"}
	tasks     = []string{"form", "signing", "confirm", "feedback"}
)

func appOf(i int) (org, app string) { return fmt.Sprint("agency-", i/10), fmt.Sprint("service-", i) }

// Apps is one set with a small policy for each application, as a government portal has them. The
// policies have no target: each rule names the organisation and the application again.
func Apps(count int) Workload {
	return Workload{
		Name: fmt.Sprint("apps", count),
		Policy: func() string {
			r := seeded(1)
			return x.PolicySet("apps", "deny-overrides", x.Target(), concat(count, func(i int) string { return appPolicy(r, i) }))
		},
		Requests: func() []*xacml.Request {
			return requests(func(r *rand.Rand) *xacml.Request {
				org, app := appOf(r.IntN(count))
				roles := []xacml.Value{own(pick(r, roleCodes)), own(pick(r, roleCodes)), own(pick(r, roleCodes))}
				return new(xacml.Request).
					Add(xacml.CategorySubject, "urn:example:rolecode", roles[:1+r.IntN(3)]...).
					Add(xacml.CategoryResource, "urn:example:org", own(org)).
					Add(xacml.CategoryResource, "urn:example:app", own(app)).
					Add(xacml.CategoryResource, "urn:example:task", own(pick(r, tasks))).
					Add(xacml.CategoryAction, xacml.ActionID, own(pick(r, actions[:4])))
			})
		},
	}
}

func appPolicy(r *rand.Rand, i int) string {
	attribute := func(category, name string) string {
		return x.Attribute(category, "urn:example:"+name, xacml.TypeString)
	}
	some := func(choices []string, most int, each func(string) string) string {
		var alternatives []string
		for _, at := range r.Perm(len(choices))[:1+r.IntN(most)] {
			alternatives = append(alternatives, each(choices[at]))
		}
		return x.AnyOf(alternatives...)
	}
	org, app := appOf(i)
	isApp := is(attribute(xacml.CategoryResource, "org"), org) + is(attribute(xacml.CategoryResource, "app"), app)
	rules := concat(2+r.IntN(5), func(n int) string {
		subject := some(roleCodes, 3, func(role string) string { return is(attribute(xacml.CategorySubject, "rolecode"), role) })
		if r.IntN(4) == 0 {
			subject = x.AnyOf(is(attribute(xacml.CategorySubject, "org"), org))
		}
		resource := x.AnyOf(isApp)
		if r.IntN(2) == 0 {
			resource = some(tasks, 3, func(task string) string { return isApp + is(attribute(xacml.CategoryResource, "task"), task) })
		}
		action := some(actions[:4], 3, func(action string) string { return is(actionID, action) })
		return x.Rule(fmt.Sprint("rule-", n), xacml.Permit, x.Target(subject, resource, action))
	})
	return x.Policy(fmt.Sprint("urn:example:policy:", i), "deny-overrides", x.Target(), rules,
		x.Obligation("urn:example:authentication-level", xacml.Permit, x.Integer(1+r.IntN(4))))
}
