package cases

// A rule is covered once it has given its effect, and its condition has been both true and false.
// The counts come from tracing the interpreter on the plain tree:
//
//	edit.xml:12:3: rule locked of policy edit: its condition was never false

import (
	"context"
	"fmt"
	"io"

	"github.com/xacmlc/xacmlc/compiler/internal/analysis"
	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/compiler/internal/interp"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/shortname"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Coverage counts what happened at each rule of a program. It is not safe for concurrent use.
type Coverage struct {
	rules  []*RuleCoverage
	byRule map[*ir.Rule]*RuleCoverage
}

// RuleCoverage counts the decisions in which a rule gave its effect, and in which its condition
// was true and false.
type RuleCoverage struct {
	Applied, True, False int

	rule   *ir.Rule
	policy *ir.Policy
}

// NewCoverage returns counts of zero for a plain program.
func NewCoverage(program *ir.Program) *Coverage {
	c := &Coverage{byRule: map[*ir.Rule]*RuleCoverage{}}
	for _, policy := range analysis.Nodes[*ir.Policy](program.Root) {
		for _, child := range policy.Children {
			if rule, ok := child.(*ir.Rule); ok {
				c.byRule[rule] = &RuleCoverage{rule: rule, policy: policy}
				c.rules = append(c.rules, c.byRule[rule])
			}
		}
	}
	return c
}

// Of returns the counts of one of the program's rules.
func (c *Coverage) Of(rule *ir.Rule) RuleCoverage { return *c.byRule[rule] }

// Gap says what the tests have not shown of the rule, or nothing if it is covered.
func (r RuleCoverage) Gap() string {
	switch hasCondition := r.rule.Condition != nil; {
	case r.Applied == 0 && r.True == 0 && r.False > 0:
		return "never applied; its condition was never true"
	case r.Applied == 0:
		return "never applied"
	case hasCondition && r.False == 0:
		return "its condition was never false"
	}
	return ""
}

// Totals counts the rules and conditions, those rules that applied, and those conditions that were
// both true and false.
type Totals struct{ Rules, Applied, Conditions, BothWays int }

// Totals returns the sums over the program.
func (c *Coverage) Totals() Totals {
	totals := Totals{Rules: len(c.rules)}
	for _, r := range c.rules {
		totals.Applied += min(r.Applied, 1)
		if r.rule.Condition != nil {
			totals.Conditions++
			totals.BothWays += min(r.True, r.False, 1)
		}
	}
	return totals
}

// Percent returns the share of rules and conditions that are covered. It is rounded down to a
// tenth, so that 100 means all.
func (t Totals) Percent() float64 {
	if t.Rules == 0 {
		return 100
	}
	return float64(1000*(t.Applied+t.BothWays)/(t.Rules+t.Conditions)) / 10
}

func (t Totals) String() string {
	return fmt.Sprintf("%.1f%% (%d of %d rules applied, %d of %d conditions seen both ways)", t.Percent(), t.Applied, t.Rules, t.BothWays, t.Conditions)
}

// Print writes a line for each rule that is not covered, and the totals.
func (c *Coverage) Print(w io.Writer) {
	for _, r := range c.rules {
		if gap := r.Gap(); gap != "" {
			fmt.Fprintf(w, "%s: rule %s of policy %s: %s\n", diag.Escape(r.rule.Pos.String()), shortname.Word(r.rule.ID), shortname.Word(r.policy.ID), gap)
		}
	}
	fmt.Fprintf(w, "coverage: %s\n", c.Totals())
}

func (c *Coverage) engine(program *driver.Program, options []xacml.Option) (xacml.PDP, error) {
	engine, err := program.Interpreter(false, options...)
	return &coverageTracer{engine: engine, coverage: c}, err
}

// coverageTracer is a PDP that traces its own decisions.
type coverageTracer struct {
	engine   *interp.Engine
	coverage *Coverage
	// current is nil outside the rules of the covered program.
	current *RuleCoverage
}

func (c *coverageTracer) Evaluate(ctx context.Context, request *xacml.Request) xacml.Result {
	return c.engine.Trace(ctx, request, c)
}

func (c *coverageTracer) Enter(node ir.Node) {
	rule, _ := node.(*ir.Rule)
	c.current = c.coverage.byRule[rule]
}

func (c *coverageTracer) Leave(_ ir.Node, outcome impl.Outcome) {
	if c.current != nil && outcome.Decision() == c.current.rule.Effect {
		c.current.Applied++
	}
	c.current = nil
}

func (c *coverageTracer) Expr(_ *impl.Context, e ir.Expr, value function.Datum, failure xacml.Status) {
	switch {
	case c.current == nil || e != c.current.rule.Condition || !failure.OK():
	case impl.Sole(value).Boolean():
		c.current.True++
	default:
		c.current.False++
	}
}

func (*coverageTracer) Target(ir.Node, bool, xacml.Status)                  {}
func (*coverageTracer) Match(*ir.Match, function.Datum, bool, xacml.Status) {}
func (*coverageTracer) Iterate(*ir.Quantified, xacml.Value)                 {}
