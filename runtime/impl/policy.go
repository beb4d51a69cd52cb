package impl

import (
	"fmt"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// MaxDuties bounds the obligations and advice of one outcome. Policy sets that each refer twice
// to the next would otherwise double them at every level.
const MaxDuties = 1 << 20

// Policy describes a policy or a policy set. One without an ID combines several roots, and no
// result names it.
type Policy struct {
	Source  Source
	Version string
	IsSet   bool
}

// Frame is a policy whose children are being combined.
type Frame struct {
	policy *Policy
	// doubt is the failure of the policy's target.
	doubt xacml.Status
}

// Enter starts a policy whose target matched or failed.
func (c *Context) Enter(policy *Policy) Frame { return Frame{policy, c.TakeFailure()} }

// Undecided reports whether the target failed. A policy of XACML 1.x or 2.0 then ends at once,
// with [Context.LeaveUndecided].
func (f Frame) Undecided() bool { return !f.doubt.OK() }

// LeaveUndecided ends a policy of XACML 1.x or 2.0 whose target failed.
func (c *Context) LeaveUndecided(f Frame) Outcome { return c.Leave(f, Outcome{verdict: undecided}) }

// Leave returns the value of a policy, given what its algorithm made of its children.
func (c *Context) Leave(f Frame, o Outcome) Outcome {
	if o.verdict == 0 || (o.verdict&undecided == 0 && f.doubt.OK() && o.by != nil && c.flags&listing == 0 &&
		o.duties.Len() <= MaxDuties) {
		return o
	}
	return c.leave(f, o)
}

func (c *Context) leave(f Frame, o Outcome) Outcome {
	self := &f.policy.Source
	if o.duties.Len() > MaxDuties {
		err := fmt.Errorf("the decision has more than %d obligations and pieces of advice", MaxDuties)
		o = Outcome{verdict: o.verdict.doubted(), status: faultStatus(err)}
	}
	if f.Undecided() {
		// Table 7 of XACML 3.0.
		o = Outcome{verdict: o.verdict.doubted(), status: Graver(f.doubt, o.status)}
	}
	if o.by == nil {
		o.by = self
	}
	if c.flags&listing != 0 && self.Policy != "" {
		c.list(xacml.PolicyRef{ID: self.Policy, Version: f.policy.Version, IsSet: f.policy.IsSet})
	}
	return o
}

func (c *Context) list(ref xacml.PolicyRef) {
	rare := c.rarely()
	if rare.listed[ref] {
		return
	}
	if rare.listed == nil {
		rare.listed = make(map[xacml.PolicyRef]bool)
	}
	rare.listed[ref] = true
	rare.applicable = append(rare.applicable, ref)
}
