package pdpconfig

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Classes is what the host registers, by class name. It outranks the built-in classes.
type Classes struct {
	AttributeFinders map[string]func(args []string) (xacml.AttributeFinder, error)
	ResourceFinders  map[string]func(args []string) (codec.ResourceFinder, error)
	PolicyFinders    map[string]func(ctx context.Context, args []string) ([]policyfile.Source, error)
	DataTypes        map[string]xacml.DataType
	Algorithms       map[string]xacml.Algorithm
	Functions        map[string][]xacml.Function
	// Elsewhere names classes that a tool accepts without having their code.
	Elsewhere []string
}

const (
	sun    = "com.sun.xacml."
	balana = "org.wso2.balana."
	ambra  = "org.topazproject.ambra.xacml."

	// OQLClass is known, but only a host can supply its function.
	OQLClass = ambra + "cond.OqlQueryFunction"
	// OQLFunction is that function's identifier.
	OQLFunction = impl.AmbraPrefix + "query:oql"
)

// attributeModule is a built-in attribute finder.
type attributeModule uint8

const (
	clockModule attributeModule = iota
	// selectorModule does nothing, since every engine evaluates selectors.
	selectorModule
	settingsModule
	callerModule
)

var attributeModules = map[string]attributeModule{
	sun + "finder.impl.CurrentEnvModule":                clockModule,
	balana + "finder.impl.CurrentEnvModule":             clockModule,
	sun + "finder.impl.SelectorModule":                  selectorModule,
	balana + "finder.impl.SelectorModule":               selectorModule,
	ambra + "finder.ConfigurationAttributeFinderModule": settingsModule,
	ambra + "ServletActionContextAttributeFinderModule": callerModule,
}

// policyModule is a built-in policy finder.
type policyModule struct {
	role policyfile.Role
	// paths and urls say what its strings may be.
	paths, urls bool
	// combines lets a string before the list name the algorithm for the roots.
	combines bool
	balana   bool
}

var policyModules = map[string]policyModule{
	ambra + "finder.ResourcePolicyModule":              {role: policyfile.Root, paths: true},
	ambra + "finder.URLPolicyModule":                   {role: policyfile.Root, urls: true},
	ambra + "finder.ResourceReferencePolicyModule":     {role: policyfile.ReferenceOnly, paths: true},
	ambra + "finder.URLReferencePolicyModule":          {role: policyfile.ReferenceOnly, urls: true},
	sun + "finder.impl.FilePolicyModule":               {role: policyfile.Root, paths: true},
	sun + "support.finder.FilePolicyModule":            {role: policyfile.Root, paths: true},
	sun + "support.finder.StaticPolicyFinderModule":    {role: policyfile.Root, paths: true, urls: true, combines: true},
	sun + "support.finder.StaticRefPolicyFinderModule": {role: policyfile.ReferenceOnly, paths: true, urls: true},
	balana + "finder.impl.FileBasedPolicyFinderModule": {role: policyfile.Root, paths: true, balana: true},
}

var functionClasses = map[string]string{
	ambra + "cond.ItqlQueryFunction":            impl.AmbraPrefix + "query:itql",
	ambra + "cond.PermissionFunction$IsGranted": impl.AmbraPrefix + "is-granted",
	ambra + "cond.PermissionFunction$IsRevoked": impl.AmbraPrefix + "is-revoked",
	ambra + "cond.CachedBagFunction":            impl.AmbraPrefix + "cached-bag",
	ambra + "cond.StringToIntegerFunction":      "urn:oasis:names:tc:xacml:1.0:function:string-to-integer",
	OQLClass:                                    OQLFunction,
}

func keys[V any](m map[string]V) []string { return slices.Collect(maps.Keys(m)) }

// unknownClass reports a class that is not among the known ones.
func (s *Setup) unknownClass(e *xmltree.Element, list *diag.List, known ...[]string) {
	class, names := attribute(e, "class"), slices.Concat(known...)
	if list.Full(diag.Error) {
		return
	}
	slices.Sort(names)
	choices := "there is no known class"
	if len(names) > 0 {
		choices = "the known classes are " + strings.Join(slices.Compact(names), ", ")
	}
	list.Errorf(e.Pos, code, "unknown class %s for <%s> (%s); %s%s",
		diag.Quote(class), e.Name, s.options.Advice, choices, diag.DidYouMean(class, names))
}

func refuseArguments(e *xmltree.Element, list *diag.List) {
	if len(e.Children) > 0 {
		list.Errorf(e.Children[0].Pos, code, "class %s takes no arguments", diag.Quote(attribute(e, "class")))
	}
}
