package explain

import (
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Explanation is a result and the steps that led to it. Its JSON form is documented in
// docs/explain.md, and programs rely on it.
type Explanation struct {
	Decision    string  `json:"decision"`
	Policy      string  `json:"policy,omitempty"`
	Rule        string  `json:"rule,omitempty"`
	Status      *Status `json:"status,omitempty"`
	Obligations []Duty  `json:"obligations,omitempty"`
	Advice      []Duty  `json:"advice,omitempty"`
	// Root is nil if no policy was evaluated.
	Root *Step `json:"root,omitempty"`
}

// Status is the cause of an Indeterminate.
type Status struct {
	Code    string      `json:"code"`
	Message string      `json:"message"`
	Missing []Attribute `json:"missing,omitempty"`
}

// Attribute is the full name of an attribute.
type Attribute struct {
	Category string `json:"category"`
	ID       string `json:"id"`
	DataType string `json:"dataType"`
	Issuer   string `json:"issuer,omitempty"`
}

// Duty is an obligation or a piece of advice.
type Duty struct {
	ID          string       `json:"id"`
	Assignments []Assignment `json:"assignments,omitempty"`
}

// Assignment is an argument of a duty.
type Assignment struct {
	ID       string `json:"id"`
	DataType string `json:"dataType"`
	Value    string `json:"value"`
}

// Kind says what a step is about.
type Kind string

// The kinds of step.
const (
	KindRoots      Kind = "roots"
	KindPolicySet  Kind = "policy-set"
	KindPolicy     Kind = "policy"
	KindRule       Kind = "rule"
	KindMatch      Kind = "match"
	KindCondition  Kind = "condition"
	KindExpression Kind = "expression"
	KindVariable   Kind = "variable"
	KindAttribute  Kind = "attribute"
	KindObligation Kind = "obligation"
	KindAdvice     Kind = "advice"
	KindTriple     Kind = "triple"
	KindNote       Kind = "note"
)

// Step is a line of the tree.
type Step struct {
	Kind Kind `json:"kind"`
	// ID is that of a policy, rule, variable or duty.
	ID        string `json:"id,omitempty"`
	Algorithm string `json:"algorithm,omitempty"`
	Effect    string `json:"effect,omitempty"`
	// Text is an expression in infix form, or the words of a note.
	Text string `json:"text,omitempty"`
	// Result is a decision, "true", "false", "missing", "not evaluated" or "not chosen".
	Result string `json:"result,omitempty"`
	// Values holds the first values of something that is not a test, and Count says how many it had.
	Values    []string   `json:"values,omitzero"`
	Count     int        `json:"count,omitempty"`
	Attribute *Attribute `json:"attribute,omitempty"`
	Triple    *Triple    `json:"triple,omitempty"`
	// Error is set where a failure arose.
	Error string `json:"error,omitempty"`
	Note  string `json:"note,omitempty"`
	// Repeated marks a shared policy or variable whose steps were given before.
	Repeated bool    `json:"repeated,omitempty"`
	File     string  `json:"file,omitempty"`
	Line     int32   `json:"line,omitempty"`
	Steps    []*Step `json:"steps,omitempty"`

	// shown is Values as the text form writes them.
	shown string
}

// Triple is a fact of the store. Graph is empty for the default graph.
type Triple struct {
	Graph     string `json:"graph"`
	Subject   string `json:"subject"`
	Predicate string `json:"predicate"`
	Object    string `json:"object"`
}

func (s *Step) at(pos diag.Pos) *Step {
	if pos.File != nil {
		s.File, s.Line = pos.File.Path, pos.Line
	}
	return s
}

func (s *Step) add(steps ...*Step) { s.Steps = append(s.Steps, steps...) }

// View says what to show.
type View struct {
	// All shows everything that was evaluated, and lists what was not.
	All bool
	// Wanted, Policy and Rule say what the reader expected, if that is known. Wanted counts only
	// if it is Permit or Deny.
	Wanted       xacml.Decision
	Policy, Rule string
}

// Explain returns the explanation of the decision.
func (t *Trace) Explain(view View) *Explanation {
	explanation := Of(t.Result)
	if t.nodes[t.explainer.root] != nil {
		b := newBuilder(t, view)
		explanation.Root = b.node(t.explainer.root, true)
	}
	return explanation
}

// Of returns the explanation of a result for which no policy was evaluated.
func Of(result xacml.Result) *Explanation {
	e := &Explanation{
		Decision: result.Decision.String(), Policy: result.PolicyID, Rule: result.RuleID,
		Obligations: duties(result.Obligations()), Advice: duties(result.Advice()),
	}
	if !result.Status.OK() {
		e.Status = &Status{Code: result.Status.Code(), Message: result.Status.Message()}
		for _, name := range result.Status.Missing() {
			e.Status.Missing = append(e.Status.Missing, Attribute(name))
		}
	}
	return e
}

func duties(from []xacml.Duty) (to []Duty) {
	for _, duty := range from {
		converted := Duty{ID: duty.ID}
		for _, a := range duty.Assignments {
			converted.Assignments = append(converted.Assignments, Assignment{a.ID, a.Value.DataType(), a.Value.String()})
		}
		to = append(to, converted)
	}
	return to
}

// limits is how much of each thing an explanation shows.
type limits struct{ width, values, operands, rows int }

var (
	foldedLimits = limits{width: 120, values: 4, operands: 12, rows: 5}
	allLimits    = limits{width: 2000, values: 1000, operands: 1 << 30, rows: 10_000}
)
