// Package language says what a configuration, a flag or a policy may name: the built-in combining
// algorithms, and the functions, data types and algorithms that the host adds.
//
//	algorithm, err := language.ForRoots("deny-overrides")
package language

import (
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Extensions is what the host adds to the policy language.
type Extensions struct {
	Functions  []xacml.Function
	DataTypes  []xacml.DataType
	Algorithms []xacml.Algorithm
}

// Options returns the options that give an engine the extensions. One that is only declared, and
// has no code, is left out.
func (e Extensions) Options() (options []xacml.Option) {
	for _, f := range e.Functions {
		if f.Call != nil {
			options = append(options, xacml.WithFunction(f))
		}
	}
	for _, t := range e.DataTypes {
		options = append(options, xacml.WithDataType(t))
	}
	for _, a := range e.Algorithms {
		if a.Combine != nil {
			options = append(options, xacml.WithAlgorithm(a))
		}
	}
	return options
}

// Add appends more extensions.
func (e *Extensions) Add(more Extensions) {
	e.Functions = slices.Concat(e.Functions, more.Functions)
	e.DataTypes = slices.Concat(e.DataTypes, more.DataTypes)
	e.Algorithms = slices.Concat(e.Algorithms, more.Algorithms)
}
