// Package impl is what generated code and the interpreter call: the state of one decision,
// combining algorithms, functions and index look-ups. Do not call it by hand. Its names change
// only by addition, so that code already generated keeps building.
package impl
