package impl

import "github.com/xacmlc/xacmlc/runtime/xacml"

// XML returns the constant for an assignment that holds XML elements.
func XML(dataType, xml string) (k Constant) {
	k.Set(xacml.XMLValue(dataType, xml))
	return
}
