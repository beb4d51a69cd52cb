package pdpconfig

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
)

// code marks every diagnostic about a configuration.
const code = "configuration"

// shape is what an element may have. An attribute that ends in "?" is optional.
type shape struct{ attributes, children []string }

var (
	arguments    = []string{"string", "list", "set"}
	moduleShape  = shape{[]string{"class", "name?"}, arguments}
	classShape   = shape{[]string{"class"}, arguments}
	namedShape   = shape{[]string{"class", "identifier"}, arguments}
	sectionShape = shape{nil, []string{"function", "abstractFunction", "functionCluster"}}
)

// grammar is Sun's config-0.3, with Ambra's names of modules and Balana's <set>.
var grammar = map[string]shape{
	"config": {
		[]string{"defaultPDP?", "defaultAttributeFactory?", "defaultCombiningAlgFactory?", "defaultFunctionFactory?"},
		[]string{"pdp", "attributeFactory", "combiningAlgFactory", "functionFactory"},
	},
	"pdp":                   {[]string{"name"}, []string{"attributeFinderModule", "policyFinderModule", "resourceFinderModule"}},
	"attributeFinderModule": moduleShape,
	"policyFinderModule":    moduleShape,
	"resourceFinderModule":  moduleShape,
	"attributeFactory":      {[]string{"name", "useStandardDatatypes?"}, []string{"datatype"}},
	"datatype":              namedShape,
	"combiningAlgFactory":   {[]string{"name", "useStandardAlgorithms?"}, []string{"algorithm"}},
	"algorithm":             classShape,
	"functionFactory":       {[]string{"name", "useStandardFunctions?"}, []string{"target", "condition", "general"}},
	"target":                sectionShape,
	"condition":             sectionShape,
	"general":               sectionShape,
	"function":              classShape,
	"functionCluster":       classShape,
	"abstractFunction":      namedShape,
	"list":                  {nil, arguments},
	"set":                   {nil, arguments},
	"string":                {},
}

// config is a PDPConfig.xml whose elements and attributes are known to be in order.
type config struct {
	pdps map[string]*xmltree.Element
	// names lists the PDPs in document order. defaultName is empty if there is no default.
	names       []string
	defaultName string

	dataTypes, algorithms, functions factory
}

// factory is the default factory of one kind.
type factory struct {
	classes []*xmltree.Element
	// exclusive is the factory's element if it turns the standard ones off.
	exclusive *xmltree.Element
}

func attribute(e *xmltree.Element, name string) string {
	value, _ := e.Attribute(name)
	return value
}

// parse returns nil after an error.
func parse(root *xmltree.Element, list *diag.List) *config {
	if root.Name != "config" {
		list.Errorf(root.Pos, code, "the root element is <%s>, but that of a PDP configuration is <config>", root.Name)
		return nil
	}
	if validate(root, list); list.Failed() {
		return nil
	}
	c := new(config)
	c.pdps, c.names = named(root, "pdp", list)
	switch c.defaultName = attribute(root, "defaultPDP"); {
	case len(c.names) == 0:
		list.Errorf(root.Pos, code, "the configuration has no <pdp>")
	case c.pdps[Default] != nil:
		list.Errorf(c.pdps[Default].Pos, code, "the name %s is reserved for the default PDP", Default)
	case c.defaultName == "" && len(c.names) == 1:
		c.defaultName = c.names[0]
	case c.defaultName != "" && c.pdps[c.defaultName] == nil:
		list.Errorf(root.Pos, code, "defaultPDP is %s, but the PDPs are %s", diag.Quote(c.defaultName), strings.Join(c.names, ", "))
	}
	c.dataTypes = defaultFactory(root, "attributeFactory", "defaultAttributeFactory", "useStandardDatatypes", list)
	c.algorithms = defaultFactory(root, "combiningAlgFactory", "defaultCombiningAlgFactory", "useStandardAlgorithms", list)
	c.functions = defaultFactory(root, "functionFactory", "defaultFunctionFactory", "useStandardFunctions", list)
	if list.Failed() {
		return nil
	}
	return c
}

func validate(e *xmltree.Element, list *diag.List) {
	shape := grammar[e.Name]
	var known []string
	for _, entry := range shape.attributes {
		name, optional := strings.CutSuffix(entry, "?")
		known = append(known, name)
		if value, given := e.Attribute(name); value == "" && (given || !optional) {
			list.Errorf(e.Pos, code, "<%s> needs a value for %s", e.Name, name)
		}
	}
	for _, a := range e.Attributes {
		if !slices.Contains(known, a.Name) && !list.Full(diag.Error) {
			list.Errorf(e.Pos, code, "unknown attribute %s of <%s>%s", diag.Quote(a.Name), e.Name, diag.DidYouMean(a.Name, known))
		}
	}
	if e.Text != "" && e.Name != "string" {
		list.Errorf(e.Pos, code, "unexpected text %s in <%s>", diag.Quote(e.Text), e.Name)
	}
	for _, child := range e.Children {
		if slices.Contains(shape.children, child.Name) {
			validate(child, list)
		} else if !list.Full(diag.Error) {
			list.Errorf(child.Pos, code, "unknown element <%s> in <%s>%s", child.Name, e.Name, diag.DidYouMean(child.Name, shape.children))
		}
	}
}

func named(root *xmltree.Element, kind string, list *diag.List) (elements map[string]*xmltree.Element, names []string) {
	elements = map[string]*xmltree.Element{}
	for _, e := range root.Children {
		switch name := attribute(e, "name"); {
		case e.Name != kind:
		case elements[name] != nil:
			list.Errorf(e.Pos, code, "there is already a <%s> named %s, on line %d", kind, diag.Quote(name), elements[name].Pos.Line)
		default:
			elements[name], names = e, append(names, name)
		}
	}
	return elements, names
}

func defaultFactory(root *xmltree.Element, kind, chooser, standard string, list *diag.List) (f factory) {
	factories, names := named(root, kind, list)
	chosen := attribute(root, chooser)
	for _, name := range names {
		if name != chosen {
			list.Warnf(factories[name].Pos, code, "<%s> %s has no effect, since %s does not name it", kind, diag.Quote(name), chooser)
		}
	}
	e := factories[chosen]
	if e == nil {
		// Sun registers its standard factories under the namespace of each version's policies.
		if chosen != "" && !strings.HasPrefix(chosen, "urn:oasis:names:tc:xacml:") {
			list.Errorf(root.Pos, code, "%s is %s, but no <%s> has that name%s", chooser, diag.Quote(chosen), kind, diag.DidYouMean(chosen, names))
		}
		return f
	}
	switch value := attribute(e, standard); value {
	case "", "true", "1":
	case "false", "0":
		f.exclusive = e
	default:
		list.Errorf(e.Pos, code, "%s is %s, which is neither true nor false", standard, diag.Quote(value))
	}
	for _, child := range e.Children {
		if kind == "functionFactory" {
			f.classes = append(f.classes, child.Children...)
		} else {
			f.classes = append(f.classes, child)
		}
	}
	return f
}

// stringsIn returns the <string> elements below e, in document order.
func stringsIn(e *xmltree.Element) (found []*xmltree.Element) {
	for _, child := range e.Children {
		if child.Name == "string" {
			found = append(found, child)
		} else {
			found = append(found, stringsIn(child)...)
		}
	}
	return found
}

func argumentsOf(e *xmltree.Element) (texts []string) {
	for _, s := range stringsIn(e) {
		texts = append(texts, s.Text)
	}
	return texts
}
