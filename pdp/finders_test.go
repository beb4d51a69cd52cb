package pdp_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/configxml"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestARequestCannotSetASetting(t *testing.T) {
	options := pdp.Options{Resources: resources(
		"PDPConfig.xml", configxml.Config(configxml.Finder(configxml.Settings), configxml.Policies(configxml.Resources, "p.xml")),
		"p.xml", x.Always("p", xacml.Permit, x.Is("environment.app.mode", "open")+x.Is("environment.site", "lab")),
		"ambra.xml", "<config><app><mode>closed</mode></app></config>",
	)}
	request := new(xacml.Request).Add(xacml.CategoryEnvironment, "app.mode", xacml.StringValue("open")).
		Add(xacml.CategoryEnvironment, "site", xacml.StringValue("lab"))
	assert.Equal(t, xacml.NotApplicable, load(t, options).decider.Evaluate(t.Context(), request).Decision)
	assert.Equal(t, "app.mode", request.Attributes[0].ID, "the caller's request is left alone")

	options.Properties = map[string]string{"app.mode": "open"}
	request.Attributes[0].Values[0] = xacml.StringValue("closed")
	assert.Equal(t, xacml.Permit, load(t, options).decider.Evaluate(t.Context(), request).Decision)
}

func TestFindersAreAskedInOrder(t *testing.T) {
	const fixed = `<attributeFinderModule class="fixed"><string>2001-02-03</string></attributeFinderModule>`
	decide := func(id, setting string, modules ...string) xacml.Decision {
		match := x.Match("date-equal", x.Value("date", "2001-02-03"), x.Attribute("environment."+id, "date"))
		return load(t, pdp.Options{
			Resources:  resources("PDPConfig.xml", configxml.Config(append(modules, configxml.Policies(configxml.Resources, "p.xml"))...), "p.xml", x.Always("p", xacml.Permit, match)),
			Properties: map[string]string{id: setting},
			Classes: pdp.Classes{AttributeFinders: map[string]func([]string) (xacml.AttributeFinder, error){
				"fixed": func(args []string) (xacml.AttributeFinder, error) {
					date, err := xacml.ParseValue(xacml.TypeDate, args[0])
					return xacml.FinderFunc(func(context.Context, xacml.AttributeName, *xacml.Request) ([]xacml.Value, error) {
						return []xacml.Value{date}, nil
					}), err
				},
			}},
		}).decide()
	}
	assert.Equal(t, xacml.Permit, decide("day", "1999-01-01", fixed, configxml.Finder(configxml.Settings)))
	assert.Equal(t, xacml.NotApplicable, decide("day", "1999-01-01", configxml.Finder(configxml.Settings), fixed))
	assert.Equal(t, xacml.NotApplicable, decide("day", "2001-02-03"), "the configuration has no such finder")
	assert.Equal(t, xacml.Indeterminate, decide("day", "soon", configxml.Finder(configxml.Settings)))
	assert.Equal(t, xacml.Permit, decide(xacml.CurrentDate, "2001-02-03", configxml.Finder(configxml.Settings), configxml.Finder(configxml.Clock)))
	assert.Equal(t, xacml.NotApplicable, decide(xacml.CurrentDate, "2001-02-03", configxml.Finder(configxml.Clock), configxml.Finder(configxml.Settings), fixed))
}

func TestResourceFinder(t *testing.T) {
	const request = `{"Request":{"Resource":{"Attribute":[{"AttributeId":"` + xacml.ResourceID + `","Value":"top"},` +
		`{"AttributeId":"urn:oasis:names:tc:xacml:2.0:resource:scope","Value":"Children"}]}}}`
	respond := func(modules ...string) string {
		set := load(t, pdp.Options{
			Resources: resources("PDPConfig.xml", configxml.Config(append(modules, configxml.Policies(configxml.Resources, "p.xml"))...), "p.xml", permit),
			Classes: pdp.Classes{ResourceFinders: map[string]func([]string) (codec.ResourceFinder, error){
				"tree": func([]string) (codec.ResourceFinder, error) {
					return codec.ResourceFinderFunc(func(context.Context, xacml.Value) ([]xacml.Value, error) {
						return []xacml.Value{xacml.StringValue("a"), xacml.StringValue("b")}, nil
					}), nil
				},
			}},
		})
		return string(codec.Respond(t.Context(), set.decider, []byte(request), codec.WithResourceFinder(set.decider)))
	}
	assert.Equal(t, 3, strings.Count(respond(`<resourceFinderModule class="tree"/>`), `"Permit"`))
	assert.Contains(t, respond(), "has no resource finder")
}

func TestImpliedPermissionsLoadAtTheStart(t *testing.T) {
	options := pdp.Options{Policies: []string{"p.xml"}, Resources: resources("p.xml", permit, "ambra.xml", `<config><ambra><permissions><impliedPermissions>
		<permission uri="own"><implies uri="edit"/><implies uri="delete"/></permission>
		<permission uri="edit"><implies uri="read"/></permission>
	</impliedPermissions></permissions></ambra></config>`)}
	assert.Contains(t, load(t, options).log.String(), "no store")
	store := permstore.New()
	options.Engine = []xacml.Option{xacml.WithStore(store)}
	load(t, options)
	implied, err := store.ListImpliedPermissions(t.Context(), "own", true)
	require.NoError(t, err)
	assert.Equal(t, []string{"delete", "edit", "read"}, implied)
	load(t, options)
	assert.EqualValues(t, 1, store.Status().Revision, "a second start writes nothing")
}
