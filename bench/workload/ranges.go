package workload

import (
	"fmt"
	"math/rand/v2"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Ranges is so many rules under first-applicable, each for a range of an integer. The ranges vary
// in width, and some overlap.
type Ranges int

// Range is a rule for the amounts from Low up to but not including High.
type Range struct {
	Low, High int
	Effect    xacml.Decision
}

const rangeSpacing = 100

// List returns the rules in order.
func (w Ranges) List() []Range {
	r, rules := seeded(int(w)), make([]Range, w)
	for i, place := range r.Perm(int(w)) {
		low := place*rangeSpacing + r.IntN(rangeSpacing/2)
		rules[i] = Range{Effect: effect(r), Low: low, High: low + rangeSpacing/2 + r.IntN(rangeSpacing)}
	}
	return rules
}

// Amounts returns the requests.
func (w Ranges) Amounts() []int {
	return draw(Requests, func(r *rand.Rand) int { return r.IntN(int(w) * rangeSpacing) })
}

// Name implements [Workload].
func (w Ranges) Name() string { return fmt.Sprint("ranges", int(w)) }

// Policy implements [Standalone].
func (w Ranges) Policy() string {
	amount, rules := x.Attribute("resource.amount", "integer"), w.List()
	return x.Policy("ranges", string(FirstApplicable), concat(len(rules), func(i int) string {
		return x.Rule(fmt.Sprint("rule-", i), rules[i].Effect, x.Target(
			x.Match("integer-less-than-or-equal", x.Integer(rules[i].Low), amount)+
				x.Match("integer-greater-than", x.Integer(rules[i].High), amount)))
	}))
}

// Requests implements [Workload].
func (w Ranges) Requests() []*xacml.Request {
	return Map(w.Amounts(), func(amount int) *xacml.Request {
		return new(xacml.Request).Add(xacml.CategoryResource, "amount", xacml.IntegerValue(int64(amount)))
	})
}
