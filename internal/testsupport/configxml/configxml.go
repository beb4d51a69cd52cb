// Package configxml writes the PDPConfig.xml files of tests.
//
//	configxml.Config(configxml.Finder(configxml.Clock), configxml.Policies(configxml.Resources, "p.xml"))
package configxml

import (
	"strings"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
)

// The built-in classes.
const (
	Resources          = "org.topazproject.ambra.xacml.finder.ResourcePolicyModule"
	ResourceReferences = "org.topazproject.ambra.xacml.finder.ResourceReferencePolicyModule"
	URLs               = "org.topazproject.ambra.xacml.finder.URLPolicyModule"
	URLReferences      = "org.topazproject.ambra.xacml.finder.URLReferencePolicyModule"
	Clock              = "com.sun.xacml.finder.impl.CurrentEnvModule"
	Settings           = "org.topazproject.ambra.xacml.finder.ConfigurationAttributeFinderModule"
)

// Config writes a configuration whose one PDP has the modules, each on a line of its own from line 2.
func Config(modules ...string) string { return x.Element("config", nil, PDP("only", modules...)) }

// PDP writes a <pdp> element.
func PDP(name string, modules ...string) string {
	return x.Element("pdp", []string{"name", name}, "\n", strings.Join(modules, "\n"), "\n")
}

// Policies writes a policy finder module with a list.
func Policies(class string, locations ...string) string {
	var list string
	for _, location := range locations {
		list += x.Element("string", nil, x.Text(location))
	}
	return x.Element("policyFinderModule", []string{"class", class}, x.Element("list", nil, list))
}

// Finder writes an attribute finder module.
func Finder(class string) string { return x.Element("attributeFinderModule", []string{"class", class}) }
