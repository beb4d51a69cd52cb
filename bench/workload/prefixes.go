package workload

import (
	"fmt"
	"math/rand/v2"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Prefixes is so many rules under deny-overrides, each for a folder. The folders' paths vary in
// length, and some lie within others.
type Prefixes int

// Prefix is a rule for the paths that start with Text.
type Prefix struct {
	Text   string
	Effect xacml.Decision
}

// List returns the rules in order.
func (w Prefixes) List() []Prefix {
	r, effects, rules := seeded(int(w)), seeded(1), make([]Prefix, w)
	for i := range rules {
		rules[i] = Prefix{fmt.Sprint("/tenants/", r.IntN(int(w)), "/"), effect(effects)}
		if r.IntN(3) > 0 {
			rules[i].Text += pick(r, []string{"docs", "billing", "hr", "engineering"}) + "/"
		}
	}
	return rules
}

// Paths returns the requests. Three in four are aimed at some rule.
func (w Prefixes) Paths() []string {
	rules := w.List()
	return draw(Requests, func(r *rand.Rand) string {
		folder := pick(r, rules).Text
		if r.IntN(4) == 0 {
			folder = fmt.Sprint("/tenants/", r.IntN(int(w)), "/other/")
		}
		return fmt.Sprint(folder, "file-", r.IntN(1000))
	})
}

// Name implements [Workload].
func (w Prefixes) Name() string { return fmt.Sprint("prefixes", int(w)) }

// Policy implements [Standalone].
func (w Prefixes) Policy() string {
	rules := w.List()
	return x.Policy("prefixes", string(DenyOverrides), concat(len(rules), func(i int) string {
		return x.Rule(fmt.Sprint("rule-", i), rules[i].Effect, x.Target(x.Match("string-starts-with", x.String(rules[i].Text), x.Attribute(resourceID, "string"))))
	}))
}

// Requests implements [Workload].
func (w Prefixes) Requests() []*xacml.Request {
	return Map(w.Paths(), func(path string) *xacml.Request {
		return new(xacml.Request).Add(xacml.CategoryResource, xacml.ResourceID, own(path))
	})
}
