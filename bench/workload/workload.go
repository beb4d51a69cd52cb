// Package workload makes the policies, data and requests of the benchmarks, from fixed seeds.
package workload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	x "github.com/xacmlc/xacmlc/internal/policytext"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Requests is how many different requests a workload cycles through.
const Requests = 4096

// Workload is a policy and its requests.
type Workload struct {
	// Name is also the name of the generated package.
	Name     string
	Policy   func() string
	Requests func() []*xacml.Request
}

func seeded(stream int) *rand.Rand { return rand.New(rand.NewPCG(2026, uint64(stream))) }

func pick[T any](r *rand.Rand, choices []T) T { return choices[r.IntN(len(choices))] }

// own returns a value whose text is a copy, as it would be if it had come over a network.
func own(text string) xacml.Value { return xacml.StringValue(strings.Clone(text)) }

func is(attribute, value string) string { return x.Match("string-equal", x.String(value), attribute) }

func concat(count int, each func(i int) string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(each(i))
	}
	return text.String()
}

func requests(each func(r *rand.Rand) *xacml.Request) []*xacml.Request {
	r, all := seeded(0), make([]*xacml.Request, Requests)
	for i := range all {
		all[i] = each(r)
	}
	return all
}

func effect(r *rand.Rand) xacml.Decision {
	if r.IntN(5) == 0 {
		return xacml.Deny
	}
	return xacml.Permit
}

var (
	resourceID = x.Attribute(xacml.CategoryResource, xacml.ResourceID, xacml.TypeString)
	actionID   = x.Attribute(xacml.CategoryAction, xacml.ActionID, xacml.TypeString)
	actions    = []string{"read", "write", "delete", "list", "share", "approve", "export", "comment"}
)

// Rule is one rule of [Rules].
type Rule struct {
	Resource, Action, Role string
	Effect                 xacml.Decision
	// MinLevel is the least level that the subject needs, or 0 for a rule without a condition.
	MinLevel int
}

// Access is one request of [Rules].
type Access struct {
	Resource, Action, Role string
	Level                  int
}

// RuleList returns rules over resource, action and role, a quarter of them with a condition.
// Resources and roles both grow with the count, so that no one attribute singles out a rule.
func RuleList(count int) []Rule {
	r, rules := seeded(count), make([]Rule, count)
	for i := range rules {
		a := randomAccess(r, count)
		rules[i] = Rule{Resource: a.Resource, Action: a.Action, Role: a.Role, Effect: effect(r)}
		if i%4 == 0 {
			rules[i].MinLevel = 1 + r.IntN(9)
		}
	}
	return rules
}

func randomAccess(r *rand.Rand, rules int) Access {
	side := int(math.Sqrt(float64(rules)))
	return Access{
		Resource: fmt.Sprint("documents/", r.IntN(2*side)), Action: pick(r, actions), Role: fmt.Sprint("role-", r.IntN(side/2)),
		Level: r.IntN(10),
	}
}

// Accesses returns the requests of [Rules]. Three in four are aimed at some rule.
func Accesses(count int) []Access {
	r, rules, all := seeded(0), RuleList(count), make([]Access, Requests)
	for i := range all {
		if all[i] = randomAccess(r, count); r.IntN(4) > 0 {
			rule := pick(r, rules)
			all[i].Resource, all[i].Action, all[i].Role = strings.Clone(rule.Resource), rule.Action, strings.Clone(rule.Role)
		}
	}
	return all
}

// Rules is the workload of [RuleList] under a combining algorithm.
func Rules(count int, algorithm string) Workload {
	role := x.Attribute(xacml.CategorySubject, "role", xacml.TypeString)
	level := x.Apply("integer-one-and-only", x.Attribute(xacml.CategorySubject, "level", xacml.TypeInteger))
	return Workload{
		Name: fmt.Sprint(strings.ReplaceAll(algorithm, "-", ""), count),
		Policy: func() string {
			rules := RuleList(count)
			return x.Policy("rules", algorithm, x.Target(), concat(count, func(i int) string {
				rule, condition := rules[i], ""
				if rule.MinLevel > 0 {
					condition = x.Condition(x.Apply("integer-greater-than-or-equal", level, x.Integer(rule.MinLevel)))
				}
				return x.Rule(fmt.Sprint("rule-", i), rule.Effect,
					x.Target(x.AnyOf(is(resourceID, rule.Resource)), x.AnyOf(is(actionID, rule.Action)), x.AnyOf(is(role, rule.Role))), condition)
			}))
		},
		Requests: func() (all []*xacml.Request) {
			for _, a := range Accesses(count) {
				all = append(all, new(xacml.Request).
					Add(xacml.CategorySubject, "role", own(a.Role)).
					Add(xacml.CategorySubject, "level", xacml.IntegerValue(int64(a.Level))).
					Add(xacml.CategoryResource, xacml.ResourceID, own(a.Resource)).
					Add(xacml.CategoryAction, xacml.ActionID, own(a.Action)))
			}
			return all
		},
	}
}

// Ranges has a rule for each range of an integer. The ranges vary in width, and some overlap.
func Ranges(count int) Workload {
	const spacing = 100
	amount := x.Attribute(xacml.CategoryResource, "amount", xacml.TypeInteger)
	return Workload{
		Name: fmt.Sprint("ranges", count),
		Policy: func() string {
			r := seeded(count)
			order := r.Perm(count)
			return x.Policy("ranges", "first-applicable", x.Target(), concat(count, func(i int) string {
				low := order[i]*spacing + r.IntN(spacing/2)
				return x.Rule(fmt.Sprint("rule-", i), effect(r), x.Target(x.AnyOf(
					x.Match("integer-less-than-or-equal", x.Integer(low), amount)+
						x.Match("integer-greater-than", x.Integer(low+spacing/2+r.IntN(spacing)), amount))))
			}))
		},
		Requests: func() []*xacml.Request {
			return requests(func(r *rand.Rand) *xacml.Request {
				return new(xacml.Request).Add(xacml.CategoryResource, "amount", xacml.IntegerValue(int64(r.IntN(count*spacing))))
			})
		},
	}
}

// Prefixes has a rule for each prefix of a path. They vary in length, and some lie within others.
func Prefixes(count int) Workload {
	prefixes := func() []string {
		r, all := seeded(count), make([]string, count)
		for i := range all {
			if all[i] = fmt.Sprint("/tenants/", r.IntN(count), "/"); r.IntN(3) > 0 {
				all[i] += pick(r, []string{"docs", "billing", "hr", "engineering"}) + "/"
			}
		}
		return all
	}
	return Workload{
		Name: fmt.Sprint("prefixes", count),
		Policy: func() string {
			r, all := seeded(1), prefixes()
			return x.Policy("prefixes", "deny-overrides", x.Target(), concat(count, func(i int) string {
				return x.Rule(fmt.Sprint("rule-", i), effect(r), x.Target(x.AnyOf(x.Match("string-starts-with", x.String(all[i]), resourceID))))
			}))
		},
		Requests: func() []*xacml.Request {
			all := prefixes()
			return requests(func(r *rand.Rand) *xacml.Request {
				path := pick(r, all)
				if r.IntN(4) == 0 {
					path = fmt.Sprint("/tenants/", r.IntN(count), "/other/")
				}
				return new(xacml.Request).Add(xacml.CategoryResource, xacml.ResourceID, own(fmt.Sprint(path, "file-", r.IntN(1000))))
			})
		},
	}
}
