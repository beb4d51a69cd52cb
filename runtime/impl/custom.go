package impl

import (
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Custom is one policy's use of a combining algorithm of the host.
type Custom struct {
	Algorithm  string
	Parameters []Parameter
	Children   []CustomChild
}

// CustomChild describes a child to a combining algorithm of the host.
type CustomChild struct {
	ID         string
	Parameters []Parameter
}

// Parameter is a combiner parameter.
type Parameter struct {
	Name  string
	Value Constant
}

// Combine runs a combining algorithm of the host. It evaluates each child at most once.
func (c *Context) Combine(custom *Custom, child func(i int) Outcome) Outcome {
	outcomes := make([]Outcome, len(custom.Children))
	children := make([]xacml.Child, len(custom.Children))
	over := false
	for i := range children {
		evaluated := false
		children[i] = xacml.Child{
			ID:         custom.Children[i].ID,
			Parameters: c.parameters(custom.Children[i].Parameters),
			Evaluate: func() xacml.Decision {
				if over {
					return xacml.Indeterminate
				}
				if !evaluated {
					evaluated, outcomes[i] = true, child(i)
				}
				return outcomes[i].Decision()
			},
		}
	}
	decision := c.callAlgorithm(custom, children)
	over = true
	return c.hostOutcome(custom.Algorithm, decision, outcomes)
}

func (c *Context) callAlgorithm(custom *Custom, children []xacml.Child) (decision xacml.Decision) {
	parameters := c.parameters(custom.Parameters)
	if !c.EnterHost() {
		return decision
	}
	defer c.RecoverHost(custom.Algorithm)
	decision, err := c.env.algorithms[custom.Algorithm].Combine(c.Ctx(), parameters, children)
	c.LeaveHost(custom.Algorithm, err)
	return decision
}

// hostOutcome turns the host's decision into an outcome with the duties of the children that agree.
func (c *Context) hostOutcome(algorithm string, decision xacml.Decision, children []Outcome) Outcome {
	var agreed, failure Outcome
	for _, o := range children {
		switch {
		case o.verdict&indeterminateDP != 0:
			if Graver(failure.status, o.status) != failure.status {
				failure = o
			}
		case o.Decision() != decision:
		case agreed.verdict == 0:
			agreed = o
		default:
			agreed.duties = agreed.duties.Join(o.duties)
		}
	}
	switch {
	case c.Failed():
		failure = Outcome{status: c.TakeFailure()}
	case agreed.duties.Len() > maxDuties:
		failure = Outcome{status: tooManyDuties}
	case decision == xacml.NotApplicable:
		return Outcome{}
	case decision == xacml.Permit:
		agreed.verdict = permit
		return agreed
	case decision == xacml.Deny:
		agreed.verdict = deny
		return agreed.withFault(failure.status)
	case failure.status.OK():
		failure.status = xacml.NewStatus(xacml.StatusProcessingError, fmt.Errorf("%s gave %s", algorithm, decision))
	}
	failure.verdict = indeterminateDP
	return failure
}

func (c *Context) parameters(parameters []Parameter) []xacml.CombinerParameter {
	var values []xacml.CombinerParameter
	for i := range parameters {
		values = append(values, xacml.CombinerParameter{Name: parameters[i].Name, Value: parameters[i].Value.Value(c)})
	}
	return values
}
