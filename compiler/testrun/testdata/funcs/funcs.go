// Package funcs has a host function.
package funcs

//xacml:function urn:example:is-staff
func IsStaff(name string) bool { return name == "ann" }
