// Package impl is what generated code and the interpreter call: the state of one decision, combining algorithms,
// functions and index look-ups. A policy with one rule becomes:
//
//	policy := c.Enter(&policyEditors)
//	var o impl.Outcome
//	if c.Holds(impl.IsIn("editor", roles)) {
//		o = c.Permit(&ruleEditorsMay)
//	}
//	return c.Leave(policy, impl.First(o))
//
// A failure is not returned but recorded in the [Context], and the enclosing rule takes it. Do not call the package
// by hand. Its names change only by addition, so that code already generated keeps building.
package impl

// Every generated package names one of these. A generator that needs more of this package names a
// new one, so that too old a runtime is a compile error and never a wrong decision.
const (
	SupportsGeneratedCode1 = true
	SupportsGeneratedCode2 = true
)
