package language

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Attribute returns the run-time form of an attribute's name.
func Attribute(name xacml.AttributeName) *impl.Attribute {
	return &impl.Attribute{Category: name.Category, ID: name.ID, DataType: name.DataType, Issuer: name.Issuer}
}

// FromClock reports whether an attribute is one that the engine's clock supplies.
func FromClock(name xacml.AttributeName) bool { return Attribute(name).FromClock() }
