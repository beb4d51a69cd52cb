package pdp_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/internal/testsupport/configxml"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestBalanasOwnConfiguration(t *testing.T) {
	config, folder := testfile.Shared(t, "reference/balana-config/balana-config.xml")[0], testfile.Write(t, t.TempDir(), "a.xml", permit, "b.policy", deny)
	refuses(t, pdp.Options{Config: config}, "org.wso2.balana.PolicyDirectory")
	set := load(t, pdp.Options{Properties: map[string]string{"org.wso2.balana.PDPConfigFile": config, "org.wso2.balana.PolicyDirectory": folder}})
	assert.Equal(t, 1, strings.Count(set.log.String(), "is not read"), set.log.String())
	assert.Contains(t, set.log.String(), "b.policy:1:1")
	assert.Equal(t, xacml.Permit, set.decide())
}

func TestRoots(t *testing.T) {
	const (
		static        = `<policyFinderModule class="com.sun.xacml.support.finder.StaticPolicyFinderModule">`
		balana        = `<policyFinderModule class="org.wso2.balana.finder.impl.FileBasedPolicyFinderModule">`
		denyOverrides = "<string>urn:oasis:names:tc:xacml:1.0:policy-combining-algorithm:deny-overrides</string>"
		end           = "</policyFinderModule>"
	)
	for name, c := range map[string]struct {
		modules string
		want    xacml.Decision
		logged  string
	}{
		"two that apply":      {modules: configxml.Policies(configxml.Resources, "p/permit.xml") + configxml.Policies(configxml.Resources, "/p/deny.xml"), want: xacml.Indeterminate},
		"a reference is none": {modules: configxml.Policies(configxml.Resources, "p/permit.xml") + configxml.Policies(configxml.ResourceReferences, "p/deny.xml"), want: xacml.Permit},
		"a folder":            {modules: configxml.Policies(configxml.Resources, "p"), want: xacml.Deny},
		"Sun's algorithm":     {modules: static + denyOverrides + "<list><string>p/permit.xml</string><string>p/deny.xml</string></list>" + end, want: xacml.Deny},
		"Balana's folder":     {modules: balana + "<set><string>p</string></set>" + end, want: xacml.Indeterminate, logged: "3 roots combine as only-one-applicable"},
	} {
		t.Run(name, func(t *testing.T) {
			set := load(t, pdp.Options{Resources: resources("PDPConfig.xml", configxml.Config(c.modules),
				"p/permit.xml", permit, "p/deny.xml", deny, "p/set.xml", x.Set("set", "deny-overrides", x.Reference("permit"), x.Reference("deny")))})
			assert.Equal(t, c.want, set.decide())
			assert.Contains(t, set.log.String(), c.logged)
		})
	}
}

func TestFaultsHaveAPlace(t *testing.T) {
	good := configxml.Policies(configxml.Resources, "p.xml")
	with := func(attributes, factory string) string {
		return "<config " + attributes + ">" + configxml.PDP("only", good) + "\n" + factory + "</config>"
	}
	functions := func(attribute, classes string) string {
		return with(`defaultFunctionFactory="f"`, `<functionFactory name="f" `+attribute+"><condition>"+classes+"</condition></functionFactory>")
	}
	for config, want := range map[string]string{
		"":                                   "PDPConfig.xml:1:1: the XML is not well formed: there is no XML element",
		"<config><pdp name='a'>":             "1:9: the XML is not well formed",
		"<config/>":                          "has no <pdp>",
		permit:                               "the root element is <Policy>",
		configxml.Config(good) + "<config/>": "follows the root element",
		`<!DOCTYPE config [<!ENTITY a "b">]>` + configxml.Config(good): "entities",
		strings.Repeat("<a>", 101):                                     "limit of 100",
		"<a>" + strings.Repeat("<a/>", 200_000):                        "limit of 200000",
		strings.Repeat(" ", 16<<20+1):                                  "limit of 16 MiB",

		configxml.Config(good, "<policyFinderModul/>"):                                     `3:1: unknown element <policyFinderModul> in <pdp>; did you mean "policyFinderModule"?`,
		configxml.Config(good, "<attributeFinderModule/>"):                                 "3:1: <attributeFinderModule> needs a value for class",
		configxml.Config(good, "p.xml"):                                                    `unexpected text "p.xml"`,
		configxml.Config(good, configxml.Finder("com.example.Ldap")):                       "the known classes are " + configxml.Clock + ", ",
		configxml.Config(good, `<resourceFinderModule class="x"/>`):                        "there is no known class",
		configxml.Config(configxml.Policies("com.example.Db", "p.xml")):                    configxml.URLReferences,
		configxml.Config(configxml.Policies(configxml.ResourceReferences, "p.xml")):        "gives a root policy",
		configxml.Config(good, configxml.Policies(configxml.ResourceReferences, "no.xml")): "3:101: cannot read no.xml",
		configxml.Config(configxml.Policies(configxml.Resources, "")):                      "is empty",
		configxml.Config(configxml.Policies(configxml.Resources, "file:///p.xml")):         "for a URL use",
		configxml.Config(configxml.Policies(configxml.URLs, "p.xml")):                      "for a path use",
		configxml.Config(configxml.Policies(configxml.URLs, "file://etc/p.xml")):           "three slashes",
		configxml.Config(configxml.Policies(configxml.URLs, "jar://p.xml")):                "not file, http or https",

		with(`defaultPDP="other"`, ""):                                                                          "but the PDPs are only",
		with(`defaultPdp="only"`, ""):                                                                           `did you mean "defaultPDP"?`,
		with(`defaultPDP="only" defaultPDP="only"`, ""):                                                         "twice",
		with("", configxml.PDP("only", good)):                                                                   "4:1: there is already a <pdp>",
		with(`defaultFunctionFactory="f"`, ""):                                                                  "no <functionFactory> has that name",
		functions(`useStandardFunctions="no"`, ""):                                                              "neither true nor false",
		functions("", `<function class="com.example.Owns"/>`):                                                   "PermissionFunction$IsGranted",
		functions(`useStandardFunctions="false"`, ""):                                                           "p.xml:1:1: function urn:oasis:names:tc:xacml:1.0:function:string-equal is not available",
		with(`defaultAttributeFactory="a"`, `<attributeFactory name="a" useStandardDatatypes="false"/>`):        "data type " + xacml.TypeString + " is not available",
		with(`defaultCombiningAlgFactory="c"`, `<combiningAlgFactory name="c" useStandardAlgorithms="false"/>`): "the <combiningAlgFactory> at resource:PDPConfig.xml:4:1 turns",
	} {
		policy := strings.TrimSpace(x.Always("p", xacml.Permit, x.Is("action."+xacml.ActionID, "read")))
		refuses(t, pdp.Options{Resources: resources("PDPConfig.xml", config, "p.xml", policy)}, want)
	}
	idle := load(t, pdp.Options{Resources: resources("PDPConfig.xml", with("", `<functionFactory name="f" useStandardFunctions="false"/>`), "p.xml", permit)})
	assert.Contains(t, idle.log.String(), "has no effect")
}

func TestEncodings(t *testing.T) {
	config := strings.ReplaceAll(configxml.Config(configxml.Policies(configxml.Resources, "\n  règle.xml\n")), "\n", "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + config)
	require.NoError(t, err)
	latin, err := charmap.ISO8859_1.NewEncoder().String(config)
	require.NoError(t, err)
	for _, saved := range []string{"\uFEFF" + config, wide, `<?xml version="1.0" encoding="ISO-8859-1"?>` + latin, "<!DOCTYPE config>" + config} {
		assert.Equal(t, xacml.Permit, load(t, pdp.Options{Resources: resources("PDPConfig.xml", saved, "règle.xml", permit)}).decide())
	}
	refuses(t, pdp.Options{Resources: resources("PDPConfig.xml", latin)}, "PDPConfig.xml:3:4:", "UTF-8")
}

func TestWhereTheConfigurationIsFound(t *testing.T) {
	config := func(name string) string {
		return "<config>" + configxml.PDP(name, configxml.Policies(configxml.Resources, "p.xml")) + "</config>"
	}
	folder := testfile.Write(t, t.TempDir(), "variable.xml", config("variable"), "p.xml", deny)
	options := pdp.Options{Resources: resources("PDPConfig.xml", config("built-in"), "p.xml", permit,
		"property.xml", config("property"), "named.xml", config("named"))}
	assert.Equal(t, []string{"built-in"}, load(t, options).Names())

	t.Setenv("XACML_PDP_CONFIG", filepath.Join(folder, "variable.xml"))
	set := load(t, options)
	assert.Equal(t, []string{"variable"}, set.Names())
	assert.Equal(t, xacml.Permit, set.decide(), "a resource comes before a file")
	assert.Contains(t, set.log.String(), "resource:p.xml is used, not")
	assert.Equal(t, xacml.Deny, load(t, pdp.Options{}).decide(), "a file is beside the configuration")

	options.Properties = map[string]string{"com.sun.xacml.PDPConfigFile": "/property.xml"}
	assert.Equal(t, []string{"property"}, load(t, options).Names())
	options.Config = "named.xml"
	assert.Equal(t, []string{"named"}, load(t, options).Names())
	options.Config = "absent.xml"
	refuses(t, options, "cannot read absent.xml")
}

func TestHostsPolicyFinder(t *testing.T) {
	options := pdp.Options{Resources: resources("PDPConfig.xml", configxml.Config(configxml.Policies("db", "Deny")))}
	var outage error
	options.Classes.PolicyFinders = map[string]func(context.Context, []string) ([]compiler.Source, error){
		"db": func(_ context.Context, args []string) ([]compiler.Source, error) {
			if errors.Is(outage, os.ErrInvalid) {
				panic("no connection")
			}
			return []compiler.Source{{Content: []byte(x.Always("p", map[string]xacml.Decision{"Deny": xacml.Deny}[args[0]]))}}, outage
		},
	}
	set := load(t, options)
	outage = errors.New("the database is down")
	require.ErrorContains(t, set.Reload(t.Context()), `2:1: class "db" failed: the database is down`)
	outage = os.ErrInvalid
	require.ErrorContains(t, set.Reload(t.Context()), "panicked: no connection")
	assert.Equal(t, xacml.Deny, set.decide())
}

func TestCompiledWhileThePoliciesMatch(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, os.DirFS("../policies/ambra")))
	made := 0
	options := pdp.Options{Policies: []string{folder}, Root: "standard-set", Compiled: []pdp.Package{
		pdp.Link(ambra.Fingerprint, func(options ...xacml.Option) (*ambra.Engine, error) { made++; return ambra.New(options...) }),
	}}
	refuses(t, options, "WithStore")
	options.Store, made = permstore.New(), 0
	set := load(t, options)
	assert.True(t, set.decider.Status().Compiled)

	path := filepath.Join(folder, "standard-set.xml")
	original, err := os.ReadFile(path)
	require.NoError(t, err)
	testfile.Write(t, folder, "standard-set.xml", strings.Replace(string(original), x.Reference("permit-bootstrap"), "", 1))
	require.NoError(t, set.Reload(t.Context()))
	assert.False(t, set.decider.Status().Compiled)
	assert.Contains(t, set.log.String(), "interpreting the policies")

	testfile.Write(t, folder, "standard-set.xml", string(original)+"<!-- as it was -->")
	require.NoError(t, set.Reload(t.Context()))
	assert.True(t, set.decider.Status().Compiled)
	assert.Equal(t, 2, made)
}
