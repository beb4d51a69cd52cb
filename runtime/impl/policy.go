package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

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
	// targetFailure is the failure of the policy's target, if flags has failed.
	targetFailure xacml.Status
	// flags is zero unless the policy has more to do than pass an outcome on.
	flags flags
}

// Enter starts a policy whose target matched or failed.
func (c *Context) Enter(policy *Policy) Frame {
	f := Frame{policy, c.status, c.flags & (failed | listPolicies)}
	c.flags &^= failed
	return f
}

// Undecided reports whether the policy's target is Indeterminate. A policy of XACML 1.x or 2.0 then ends at once,
// with [Context.LeaveUndecided].
func (f Frame) Undecided() bool { return f.flags&failed != 0 }

// LeaveUndecided ends a policy of XACML 1.x or 2.0 whose target failed.
func (c *Context) LeaveUndecided(f Frame) Outcome {
	return c.leave(f, Outcome{verdict: indeterminateDP})
}

// Leave returns the value of a policy, given what its algorithm made of its children.
func (c *Context) Leave(f Frame, o Outcome) Outcome {
	if f.flags == 0 && o.by != nil {
		return o
	}
	return c.leave(f, o)
}

func (c *Context) leave(f Frame, o Outcome) Outcome {
	if o.verdict == 0 {
		return o
	}
	self := &f.policy.Source
	if f.Undecided() {
		// Table 7 of XACML 3.0.
		o = Outcome{verdict: o.verdict.indeterminate(), status: Graver(f.targetFailure, o.status)}
	}
	if o.by == nil {
		o.by = self
	}
	if f.flags&listPolicies != 0 && self.Policy != "" {
		c.list(xacml.PolicyRef{ID: self.Policy, Version: f.policy.Version, IsSet: f.policy.IsSet})
	}
	return o
}

func (c *Context) list(ref xacml.PolicyRef) {
	cold := c.ensureCold()
	if cold.listed[ref] {
		return
	}
	if cold.listed == nil {
		cold.listed = make(map[xacml.PolicyRef]bool)
	}
	cold.listed[ref] = true
	cold.applicable = append(cold.applicable, ref)
}
