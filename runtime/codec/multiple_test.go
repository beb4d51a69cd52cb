package codec_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// groups returns a JSON array with a category for each value, which is also its Id.
func groups(values ...string) string {
	for i, value := range values {
		values[i] = fmt.Sprintf(`{"Id":%q,"Attribute":{"AttributeId":"a","Value":%[1]q,"IncludeInResult":true}}`, value)
	}
	return "[" + strings.Join(values, ",") + "]"
}

func requireSeveral(t *testing.T, request string) {
	t.Helper()
	_, err := codec.DecodeRequest([]byte(request))
	require.ErrorContains(t, err, "several decisions")
}

func TestRepeatedCategories(t *testing.T) {
	request := `{"Request":{"AccessSubject":` + groups("s1", "s2") + `,"Action":` + groups("a") + `,"Resource":` + groups("r1", "r2") + `}}`
	var pdp recorder
	results := respond(t, &pdp, request)
	assert.Equal(t, []string{"s1 a r1", "s1 a r2", "s2 a r1", "s2 a r2"}, pdp.seen())
	require.Len(t, results, 4)
	for i, result := range results {
		assert.Equal(t, pdp.requests[i].Attributes, result.Attributes)
	}
	requireSeveral(t, request)
}

func TestMultiRequests(t *testing.T) {
	const head = `{"Request":{"MultiRequests":{"RequestReference":[`
	tail := `]},"AccessSubject":` + groups("s1", "s2") + `,"Resource":` + groups("r1", "r2") + `}}`
	var pdp recorder
	results := respond(t, &pdp, head+`{"ReferenceId":["s2","r1"]},{"ReferenceId":["s1","none"]},{"ReferenceId":["s1","r1","r2"]}`+tail)
	assert.Equal(t, []string{"s2 r1", "s1 r1", "s1 r2"}, pdp.seen())
	require.Len(t, results, 4)
	requireFailure(t, results[1:2], xacml.StatusSyntaxError, `"none"`)
	assert.Len(t, decode(t, head+`{"ReferenceId":["s2","r1"]}`+tail).Attributes, 2)
	requireSeveral(t, head+`{"ReferenceId":["s1"]},{"ReferenceId":["s2"]}`+tail)
}

func TestOldSubjectsMergeAndOldResourcesDoNot(t *testing.T) {
	subjects := `<Subject>` + attribute2("role", "a") + `</Subject><Subject>` + attribute2("role", "b") + `</Subject>`
	resource := func(id string) string { return `<Resource>` + attribute2(xacml.ResourceID, id) + `</Resource>` }
	one := request2(subjects + resource("r1") + `<Action/>`)
	assert.Len(t, decode(t, one).Values(xacml.CategorySubject, "role"), 2)
	assert.Equal(t, []xacml.Content{{XML: one}}, decode(t, one).Contents)

	two := request2(subjects + resource("r0") + resource("r1") + `<Action/>`)
	var pdp recorder
	results := respond(t, &pdp, two)
	assert.Equal(t, []string{"a b r0", "a b r1"}, pdp.seen())
	assert.Equal(t, "r1", results[1].ResourceID)
	assert.Equal(t, one, pdp.requests[1].Contents[0].XML, "a selector sees only its own resource")
	requireSeveral(t, two)
}

func TestCombinedDecision(t *testing.T) {
	request := `{"Request":{"CombinedDecision":true,"Resource":` + groups("1", "2") + `}}`
	permit, deny := xacml.Result{Decision: xacml.Permit}, xacml.Result{Decision: xacml.Deny}
	advised := xacml.Result{Decision: xacml.Permit, Duties: xacml.NewDuties(nil, []xacml.Duty{{ID: "x"}})}
	failed := xacml.Result{Status: xacml.NewStatus(xacml.StatusMissingAttribute, errors.New("no role"))}
	combine := func(first, second xacml.Result) xacml.PDP {
		return testpdp.Func(func(_ context.Context, r *xacml.Request) xacml.Result {
			return map[string]xacml.Result{"1": first, "2": second}[r.Attributes[0].Values[0].Text()]
		})
	}
	for _, both := range []xacml.Result{permit, deny, {Decision: xacml.NotApplicable}} {
		results := respond(t, combine(both, both), request)
		require.Len(t, results, 1)
		assert.Equal(t, both, results[0].Result)
		assert.Empty(t, results[0].Attributes)
	}
	requireFailure(t, respond(t, combine(permit, deny), request), xacml.StatusProcessingError, "Permit and another Deny")
	requireFailure(t, respond(t, combine(advised, permit), request), xacml.StatusProcessingError, "obligations or advice")
	requireFailure(t, respond(t, combine(failed, failed), request), xacml.StatusProcessingError, "no role")
}

func scoped(scope string) string {
	return request3(resource3(attribute3(scopeID, xacml.TypeString, scope) + attribute3(xacml.ResourceID, xacml.TypeString, "a")))
}

func finder(children func(parent string) ([]string, error)) codec.Option {
	return codec.WithResourceFinder(codec.ResourceFinderFunc(func(_ context.Context, parent xacml.Value) (values []xacml.Value, _ error) {
		names, err := children(parent.Text())
		for _, name := range names {
			values = append(values, xacml.StringValue(name))
		}
		return values, err
	}))
}

var cyclicHierarchy = finder(func(parent string) ([]string, error) {
	return map[string][]string{"a": {"b", "c"}, "b": {"d<"}, "c": {"d<", "a"}}[parent], nil
})

func TestScope(t *testing.T) {
	for scope, want := range map[string][]string{
		"Immediate": {"Immediate a"}, "Children": {"a", "b", "c"}, "Descendants": {"a", "b", "c", "d<"},
	} {
		var pdp recorder
		assert.Len(t, respond(t, &pdp, scoped(scope), cyclicHierarchy), len(want))
		assert.Equal(t, want, pdp.seen())
	}
	decode(t, scoped("Immediate"))
	requireSeveral(t, scoped("Children"))

	legacy := func(id string) string {
		return request2(`<Resource>` + attribute2(xacml.ResourceID, id) + attribute2(scopeID, "Descendants") + `</Resource>`)
	}
	var pdp recorder
	assert.Equal(t, "d<", respond(t, &pdp, legacy("a"), cyclicHierarchy)[3].ResourceID)
	assert.Equal(t, legacy("d&lt;"), pdp.requests[3].Contents[0].XML)
}

func TestScopeFaults(t *testing.T) {
	for message, option := range map[string]codec.Option{
		"no resource finder": codec.WithResourceFinder(nil),
		"down":               finder(func(string) ([]string, error) { return []string{"b"}, errors.New("down") }),
		"panicked: bug":      finder(func(string) ([]string, error) { panic("bug") }),
		"100000 decisions":   finder(func(parent string) ([]string, error) { return []string{parent + "0", parent + "1"}, nil }),
	} {
		requireFailure(t, respond(t, permitAll, scoped("Descendants"), option), xacml.StatusProcessingError, message)
	}
	requireFailure(t, respond(t, permitAll, scoped("children"), cyclicHierarchy), xacml.StatusSyntaxError, `"children"`)
	noID := request3(resource3(attribute3(scopeID, xacml.TypeString, "Children")))
	requireFailure(t, respond(t, permitAll, noID, cyclicHierarchy), xacml.StatusSyntaxError, "one resource-id")
}

func TestLimitsOnExpanding(t *testing.T) {
	var pdp recorder
	var categories strings.Builder
	for i := range 200 {
		fmt.Fprintf(&categories, `<Attributes Category="c%d"/>`, i/2)
	}
	requireFailure(t, respond(t, &pdp, request3(categories.String())), xacml.StatusProcessingError, "limit of 100000 decisions")

	large := func(actions int) string {
		return `{"Request":{"Resource":` + groups(strings.Repeat("x", 1<<20)) + `,"Action":[` + strings.Repeat("{},", actions-1) + `{}]}}`
	}
	requireFailure(t, respond(t, &pdp, large(300)), xacml.StatusProcessingError, "limit of 256 MiB")
	assert.Empty(t, pdp.requests)
	requireFailure(t, respond(t, permitAll, large(70)), xacml.StatusProcessingError, "limit of 64 MiB")
}

func TestContentSelector(t *testing.T) {
	selecting := func(path string) string {
		return request3(resource3(`<Content><m:all xmlns:m="urn:m"><m:r>1</m:r><m:r>2</m:r></m:all></Content>` +
			`<Attribute AttributeId="` + selectorID + `" IncludeInResult="true"><AttributeValue xmlns:m="urn:m" DataType="` +
			xacml.TypeXPathExpression + `" XPathCategory="` + xacml.CategoryResource + `">` + path + `</AttributeValue></Attribute>`))
	}
	var pdp recorder
	results := respond(t, &pdp, selecting("/m:all/m:r"))
	require.Equal(t, []string{"/m:all/m:r[1]", "/m:all/m:r[2]"}, pdp.seen())
	assert.Equal(t, "urn:oasis:names:tc:xacml:3.0:content-selector", pdp.requests[1].Attributes[0].ID)
	assert.Equal(t, pdp.requests[1].Attributes, results[1].Attributes)
	assert.Len(t, pdp.requests[1].Contents, 1)
	requireSeveral(t, selecting("//m:r"))
	requireFailure(t, respond(t, permitAll, selecting("//m:none")), xacml.StatusProcessingError, "no node")
	requireFailure(t, respond(t, permitAll, selecting("//[")), xacml.StatusProcessingError, "content selector")
	requireFailure(t, respond(t, permitAll, request3(resource3(attribute3(selectorID, xacml.TypeString, "//r")))),
		xacml.StatusSyntaxError, "must be an xpathExpression")
}
