package language

import (
	"slices"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Apply returns what an engine's options set.
func Apply(options []xacml.Option) (config xacml.Config) {
	for _, option := range options {
		if option != nil {
			option(&config)
		}
	}
	return config
}

// FromOptions returns the extensions that an engine's options register. As in an engine, the last
// one of an identifier counts.
func FromOptions(options []xacml.Option) Extensions {
	config := Apply(options)
	return Extensions{}.With(Extensions{Functions: config.Functions, DataTypes: config.DataTypes, Algorithms: config.Algorithms})
}

// With returns both sets of extensions. One of the others replaces any of the same identifier.
func (e Extensions) With(others Extensions) Extensions {
	return Extensions{
		Functions:  override(e.Functions, others.Functions, func(f xacml.Function) string { return f.ID }),
		DataTypes:  override(e.DataTypes, others.DataTypes, func(t xacml.DataType) string { return t.ID }),
		Algorithms: override(e.Algorithms, others.Algorithms, func(a xacml.Algorithm) string { return a.ID }),
	}
}

func override[T any](items, others []T, id func(T) string) []T {
	items = slices.Clone(items)
	for _, other := range others {
		items = append(slices.DeleteFunc(items, func(item T) bool { return id(item) == id(other) }), other)
	}
	return items
}
