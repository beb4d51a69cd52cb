// Package impl is what generated code and the interpreter call: the state of one decision,
// combining algorithms, functions and index look-ups. Do not call it by hand. Its names change
// only by addition, so that code already generated keeps building.
package impl

// SupportsGeneratedCode1 is named by every generated package. A generator that needs more of this
// package names a new constant, so that too old a runtime is a compile error and never a wrong decision.
const SupportsGeneratedCode1 = true
