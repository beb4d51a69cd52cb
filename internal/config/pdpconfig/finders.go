package pdpconfig

import (
	"context"
	"slices"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// attributeFinder is the host's finder or, without one, a built-in module.
type attributeFinder struct {
	host   xacml.AttributeFinder
	module attributeModule
}

func (p *Plan) addAttributeFinder(e *xmltree.Element, list *diag.List) {
	class, host := attribute(e, "class"), p.setup.options.Classes.AttributeFinders
	module, builtIn := attributeModules[class]
	switch build := host[class]; {
	case build != nil:
		if found, err := build(argumentsOf(e)); checkBuilt(e, found == nil, err, list) {
			p.finders = append(p.finders, attributeFinder{host: found})
		}
	case builtIn:
		refuseArguments(e, list)
		p.finders = append(p.finders, attributeFinder{module: module})
	case p.setup.elsewhere(e):
		p.Absent = append(p.Absent, class)
	default:
		p.setup.unknownClass(e, list, keys(attributeModules), keys(host))
	}
}

// bindFinders returns the finders in order. It leaves out a built-in one that the policies never
// ask, since an engine without finders is faster.
func (p *Plan) bindFinders(program *ir.Program) (options []xacml.Option) {
	attributes, afterClock := program.Attributes(), false
	p.reserved = map[string]bool{}
	for _, entry := range p.finders {
		found := entry.host
		switch {
		case found != nil:
		case entry.module == clockModule:
			afterClock = true
		case entry.module == settingsModule:
			for _, designator := range attributes {
				name := designator.Name
				if name.Category == xacml.CategoryEnvironment && p.setup.Settings.Values(name.ID) != nil && (!afterClock || !language.FromClock(name)) {
					p.reserved[name.ID], found = true, p.setup.Settings
				}
			}
		case entry.module == callerModule && !p.setup.options.NoCallers:
			if slices.ContainsFunc(attributes, func(d *ir.Designator) bool { return d.Name.Category == xacml.CategorySubject }) {
				found = finder.HTTP()
			}
		}
		if found != nil && afterClock {
			found = exceptClock{found}
		}
		if found != nil {
			options = append(options, xacml.WithFinder(found))
		}
	}
	return options
}

// exceptClock wraps a finder that is listed after CurrentEnvModule, and so must not supply the current time. An
// engine would otherwise prefer the finder's answer, since it reads its clock last.
type exceptClock struct{ xacml.AttributeFinder }

func (f exceptClock) FindAttribute(ctx context.Context, name xacml.AttributeName, request *xacml.Request) ([]xacml.Value, error) {
	if language.FromClock(name) {
		return nil, nil
	}
	return f.AttributeFinder.FindAttribute(ctx, name, request)
}

// Screen returns the request without its own values for the attributes that the settings give,
// since a finder is asked only for what a request lacks. It follows [Plan.Bind].
func (p *Plan) Screen(request *xacml.Request) *xacml.Request {
	isSetting := func(a xacml.Attribute) bool { return a.Category == xacml.CategoryEnvironment && p.reserved[a.ID] }
	if len(p.reserved) == 0 || request == nil || !slices.ContainsFunc(request.Attributes, isSetting) {
		return request
	}
	screened := *request
	screened.Attributes = slices.DeleteFunc(slices.Clone(request.Attributes), isSetting)
	return &screened
}
