package workload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Algorithm is how rules combine.
type Algorithm string

// The algorithms of the workloads.
const (
	DenyOverrides   Algorithm = "deny-overrides"
	FirstApplicable Algorithm = "first-applicable"
)

// Rules is rules over resource, action and role, a quarter of them with a condition. Resources and
// roles both grow with the count, so that no one attribute singles out a rule.
type Rules struct {
	Count     int
	Algorithm Algorithm
}

// Target is what a rule applies to.
type Target struct{ Resource, Action, Role string }

// Rule is one rule of [Rules].
type Rule struct {
	Target
	Effect xacml.Decision
	// MinLevel is the least level that the subject needs, or 0 for a rule without a condition.
	MinLevel int
}

// Access is one request of [Rules].
type Access struct {
	Target
	Level int
}

// List returns the rules in order.
func (w Rules) List() []Rule {
	r, rules := seeded(w.Count), make([]Rule, w.Count)
	for i := range rules {
		rules[i] = Rule{Target: w.randomAccess(r).Target, Effect: effect(r)}
		if i%4 == 0 {
			rules[i].MinLevel = 1 + r.IntN(9)
		}
	}
	return rules
}

func (w Rules) randomAccess(r *rand.Rand) Access {
	side := int(math.Sqrt(float64(w.Count)))
	return Access{Target{fmt.Sprint("documents/", r.IntN(2*side)), pick(r, actions), fmt.Sprint("role-", r.IntN(side/2))}, r.IntN(10)}
}

// Accesses returns the requests. Three in four are aimed at some rule.
func (w Rules) Accesses() []Access {
	rules := w.List()
	return draw(Requests, func(r *rand.Rand) Access {
		a := w.randomAccess(r)
		if r.IntN(4) > 0 {
			a.Target = pick(r, rules).Target
		}
		return Access{Target{strings.Clone(a.Resource), strings.Clone(a.Action), strings.Clone(a.Role)}, a.Level}
	})
}

// Name implements [Workload].
func (w Rules) Name() string {
	return fmt.Sprint(strings.ReplaceAll(string(w.Algorithm), "-", ""), w.Count)
}

// Policy implements [Standalone].
func (w Rules) Policy() string {
	level := x.One("subject.level", "integer")
	rules := w.List()
	return x.Policy("rules", string(w.Algorithm), concat(w.Count, func(i int) string {
		rule, condition := rules[i], ""
		if rule.MinLevel > 0 {
			condition = x.When(x.Apply("integer-greater-than-or-equal", level, x.Integer(rule.MinLevel)))
		}
		return x.Rule(fmt.Sprint("rule-", i), rule.Effect,
			x.Target(x.Is(resourceID, rule.Resource), x.Is(actionID, rule.Action), x.Is("subject.role", rule.Role)), condition)
	}))
}

// Requests implements [Workload].
func (w Rules) Requests() []*xacml.Request {
	return Map(w.Accesses(), func(a Access) *xacml.Request {
		return new(xacml.Request).
			Add(xacml.CategorySubject, "role", own(a.Role)).
			Add(xacml.CategorySubject, "level", xacml.IntegerValue(int64(a.Level))).
			Add(xacml.CategoryResource, xacml.ResourceID, own(a.Resource)).
			Add(xacml.CategoryAction, xacml.ActionID, own(a.Action))
	})
}
