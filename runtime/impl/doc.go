// Package impl is what generated code and the interpreter call: the state of one decision,
// combining algorithms, functions and index look-ups. Do not call it by hand. Its names change
// only by addition, so that code already generated keeps building.
package impl

// Every generated package names one of these. A generator that needs more of this package names a
// new one, so that too old a runtime is a compile error and never a wrong decision.
const (
	SupportsGeneratedCode1 = true
	SupportsGeneratedCode2 = true
)
