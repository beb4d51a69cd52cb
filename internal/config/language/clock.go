package language

import (
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// FromClock reports whether an attribute is one that the engine's clock supplies.
func FromClock(name xacml.AttributeName) bool {
	return (&impl.Attribute{Category: name.Category, ID: name.ID, DataType: name.DataType, Issuer: name.Issuer}).FromClock()
}
