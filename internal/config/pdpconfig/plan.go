package pdpconfig

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Plan is what one PDP is made of.
type Plan struct {
	Name            string
	Sources         []policyfile.Source
	ResourceFinders []codec.ResourceFinder
	// Absent lists the attribute finders among Classes.Elsewhere, which are not run.
	Absent []string

	setup   *Setup
	finders []attributeFinder
	// reserved holds the ids of the environment attributes that the policies read from the settings.
	reserved map[string]bool
	// combiner is the <string> that names the algorithm for the roots, if there is one.
	combiner *xmltree.Element
	// combines is set if the caller named that algorithm.
	combines bool
	// rootModules counts the modules that give roots. balana is Balana's, if it is among them.
	rootModules int
	balana      *xmltree.Element
}

// Plan reads the policies of the PDP that [Setup.Resolve] named. The plan means nothing after an
// error or a failed list.
func (s *Setup) Plan(ctx context.Context, name string, list *diag.List) (*Plan, error) {
	p := &Plan{Name: name, setup: s}
	if s.config == nil {
		return p, p.readWithoutConfig()
	}
	for _, module := range s.config.pdps[name].Children {
		switch module.Name {
		case "attributeFinderModule":
			p.addAttributeFinder(module, list)
		case "resourceFinderModule":
			p.addResourceFinder(module, list)
		default:
			p.addPolicies(ctx, module, list)
		}
	}
	switch {
	case list.Failed():
	case p.rootModules == 0:
		list.Errorf(s.config.pdps[name].Pos, code, "PDP %s has no <policyFinderModule> that gives a root policy", diag.Quote(name))
	case p.combiner != nil && p.rootModules > 1:
		list.Errorf(p.combiner.Pos, code, "a module that combines its roots must be the only one that gives any")
	}
	return p, nil
}

// readWithoutConfig makes a PDP of Options.Policies, with every built-in attribute finder.
func (p *Plan) readWithoutConfig() (err error) {
	s := p.setup
	p.finders = []attributeFinder{{module: clockModule}, {module: settingsModule}, {module: callerModule}}
	var files []string
	for _, name := range s.options.Policies {
		at := s.locate(name)
		if at.resources == nil {
			files = append(files, name)
			continue
		}
		sources, failure := at.policies()
		p.Sources, err = append(p.Sources, sources...), errors.Join(err, failure)
	}
	sources, failure := policyfile.ReadPaths(files...)
	p.Sources = append(p.Sources, sources...)
	return errors.Join(err, failure)
}

func (p *Plan) addResourceFinder(e *xmltree.Element, list *diag.List) {
	host := p.setup.options.Classes.ResourceFinders
	switch build := host[attribute(e, "class")]; {
	case build != nil:
		if found, err := build(argumentsOf(e)); checkBuilt(e, found == nil, err, list) {
			p.ResourceFinders = append(p.ResourceFinders, found)
		}
	case !p.setup.elsewhere(e):
		p.setup.unknownClass(e, list, keys(host))
	}
}

// checkBuilt reports whether a host's class made its module.
func checkBuilt(e *xmltree.Element, missing bool, err error, list *diag.List) bool {
	if err == nil && missing {
		err = errors.New("it returned nothing")
	}
	if err != nil {
		list.Errorf(e.Pos, code, "class %s failed: %v", diag.Quote(attribute(e, "class")), err)
	}
	return err == nil
}

func (p *Plan) addPolicies(ctx context.Context, e *xmltree.Element, list *diag.List) {
	class, host := attribute(e, "class"), p.setup.options.Classes.PolicyFinders
	module, builtIn := policyModules[class]
	switch find := host[class]; {
	case find != nil:
		sources, err := find(ctx, argumentsOf(e))
		if checkBuilt(e, false, err, list) && slices.ContainsFunc(sources, func(s policyfile.Source) bool { return s.Role != policyfile.ReferenceOnly }) {
			p.rootModules++
		}
		p.Sources = append(p.Sources, sources...)
	case builtIn:
		if module.role == policyfile.Root {
			p.rootModules++
		}
		for _, location := range p.locations(e, module, list) {
			p.read(ctx, location, module, list)
		}
	case p.setup.elsewhere(e):
		list.Errorf(e.Pos, code, "only your own program can run the policy finder %s; name the policies themselves, or build your own xacmlc with compiler/cli.Main", diag.Quote(class))
	default:
		p.setup.unknownClass(e, list, keys(policyModules), keys(host))
	}
}

// locations returns the strings that name a built-in module's policies.
func (p *Plan) locations(e *xmltree.Element, module policyModule, list *diag.List) []*xmltree.Element {
	locations := stringsIn(e)
	bare := slices.IndexFunc(e.Children, func(child *xmltree.Element) bool { return child.Name == "string" })
	switch hasList := slices.ContainsFunc(e.Children, func(child *xmltree.Element) bool { return child.Name != "string" }); {
	case hasList && bare == 0 && module.combines && len(e.Children) == 2 && locations[0].Text != "":
		p.combiner, locations = locations[0], locations[1:]
	case hasList && bare >= 0:
		list.Errorf(e.Children[bare].Pos, code, "class %s takes no such <string> beside its list", diag.Quote(attribute(e, "class")))
		return nil
	}
	hint := ""
	if module.balana {
		p.balana, hint = e, ", or set the property "+balanaFolderProperty
		if folder := p.setup.setting(balanaFolderProperty); folder != "" && len(locations) == 0 {
			if absolute, err := filepath.Abs(folder); err == nil {
				folder = absolute // a property is relative to the working folder
			}
			return []*xmltree.Element{{Pos: e.Pos, Text: folder}}
		}
	}
	if len(locations) == 0 && module.role == policyfile.Root {
		list.Errorf(e.Pos, code, "the module names no policy; list each in a <string>%s", hint)
	}
	return locations
}

func (p *Plan) read(ctx context.Context, location *xmltree.Element, module policyModule, list *diag.List) {
	var (
		sources []policyfile.Source
		err     error
	)
	switch isURL := urlSyntax.MatchString(location.Text); {
	case location.Text == "":
		err = errors.New("the <string> is empty")
	case isURL && module.urls:
		sources, err = p.setup.readURL(ctx, location.Text)
	case isURL:
		err = errors.New("this module reads resources and files; for a URL use URLPolicyModule or URLReferencePolicyModule")
	case module.paths:
		at := p.setup.locate(location.Text)
		if copied := filepath.Join(p.setup.folder, location.Text); at.resources != nil && p.setup.folder != "" {
			if _, err := os.Stat(copied); err == nil {
				list.Warnf(location.Pos, code, "%s is used, not %s; to use the file, switch to a URL module and a file: address", at, copied)
			}
		}
		if sources, err = at.policies(); module.balana {
			warnOfUnread(at, sources, location.Pos, list)
		}
	default:
		err = errors.New("this module reads URLs, such as file:///etc/app/policy.xml; for a path use ResourcePolicyModule or ResourceReferencePolicyModule")
	}
	if err != nil {
		list.Errorf(location.Pos, code, "%v", err)
	}
	for _, source := range sources {
		// A folder's roots are those that nothing refers to, except to Balana.
		if !source.Found || module.role == policyfile.ReferenceOnly || module.balana {
			source.Role = module.role
		}
		p.Sources = append(p.Sources, source)
	}
}

// warnOfUnread names the files of a folder that Balana would load as policies, and we do not. It leaves out those
// among the sources, which are known to hold a policy and get the warning unread-policy.
func warnOfUnread(folder fileRef, sources []policyfile.Source, pos diag.Pos, list *diag.List) {
	entries, _ := folder.list() // a file has none
	for _, entry := range entries {
		name := entry.Name()
		isSource := func(s policyfile.Source) bool { return s.Name == name }
		if !entry.IsDir() && !policyfile.IsPolicyName(name) && name[0] != '.' && !slices.ContainsFunc(sources, isSource) {
			list.Warnf(pos, code, "%s is not read; if it is a policy, name it *.xml", folder.child(name))
		}
	}
}

// Combine returns the algorithm for the roots: the one asked for, or else the configuration's.
func (p *Plan) Combine(asked string, list *diag.List) string {
	if p.combines = asked != ""; p.combines || p.combiner == nil {
		return asked
	}
	name, s := p.combiner.Text, p.setup
	isHosts := slices.Contains(s.options.Classes.Elsewhere, name) ||
		slices.ContainsFunc(s.Extensions.Algorithms, func(a xacml.Algorithm) bool { return a.ID == name })
	if _, err := language.ForRoots(name); err != nil && name != "" && !isHosts {
		list.Errorf(p.combiner.Pos, code, "%v", err)
		return ""
	}
	return name
}

// Bind checks the compiled policies against the configuration's factories, and returns the
// attribute finders of their engine. It follows [Plan.Combine].
func (p *Plan) Bind(program *ir.Program, list *diag.List) []xacml.Option {
	if root := program.Root; p.balana != nil && !p.combines && root.Synthetic {
		list.Warnf(p.balana.Pos, code, "the %d roots combine as only-one-applicable; for Balana's way, combine them by %s",
			len(root.Children), "urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:deny-overrides")
	}
	p.setup.enforce(program, list)
	return p.bindFinders(program)
}
