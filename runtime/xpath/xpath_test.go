package xpath_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
	"github.com/xacmlc/xacmlc/runtime/xpath"
)

const (
	records    = `<m:all xmlns:m="urn:m"><m:record id="a"><m:age> 7 </m:age></m:record><m:record id="b"><m:age>9</m:age></m:record></m:all>`
	selectorID = "urn:oasis:names:tc:xacml:3.0:content-selector"
)

func resource(path string) xacml.XPathExpression {
	return xacml.XPathExpression{Path: path, Category: xacml.CategoryResource, Namespaces: "md=urn:m"}
}

func holding(category, content string) *xacml.Request {
	return &xacml.Request{Contents: []xacml.Content{{Category: category, XML: content}}}
}

func begin(t *testing.T, request *xacml.Request, options ...xacml.Option) *impl.Context {
	t.Helper()
	env, err := impl.NewEnv(impl.Needs{}, options...)
	require.NoError(t, err)
	c := new(impl.Context)
	c.Begin(t.Context(), env, request)
	return c
}

// outcome returns the selected values, or the status code.
func outcome(t *testing.T, request *xacml.Request, s *xpath.Selector) string {
	t.Helper()
	c := begin(t, request)
	values := xpath.Select(c, s)
	if c.Failed() {
		return c.TakeFailure().Code()
	}
	return fmt.Sprint(values.Slice())
}

func TestSelect(t *testing.T) {
	usual := holding(xacml.CategoryResource, records)
	legacy := func(path string) xacml.XPathExpression {
		return xacml.XPathExpression{Path: path, Namespaces: "md=urn:m"}
	}
	for _, c := range []struct {
		request  *xacml.Request
		path     xacml.XPathExpression
		required bool
		want     string
	}{
		{usual, resource("md:all/*/md:age"), true, "[7 9]"},
		{usual, resource("//age"), false, "[]"},
		{usual, resource("//age"), true, xacml.StatusMissingAttribute},
		{usual, resource("//@id"), false, xacml.StatusProcessingError},
		{usual, resource("count(//md:age)"), false, xacml.StatusSyntaxError},
		{usual, resource("//m:age"), false, xacml.StatusProcessingError},
		{nil, resource("//md:age"), false, "[]"},
		{nil, resource("//md:age"), true, xacml.StatusMissingAttribute},
		{holding(xacml.CategoryAction, records), resource("//md:age"), false, "[]"},
		{holding(xacml.CategoryResource, "<a>"), resource("//md:age"), false, xacml.StatusSyntaxError},
		{holding("", records), legacy("./md:record/md:age/text()"), true, "[7 9]"},
		{usual, legacy("//md:age"), true, "[7 9]"},
	} {
		selector := &xpath.Selector{Path: c.path, DataType: xacml.TypeInteger, MustBePresent: c.required}
		assert.Equal(t, c.want, outcome(t, c.request, selector), c.path.Path)
	}
}

func TestSelectNormalizesCustomTypes(t *testing.T) {
	const code = "urn:example:code"
	c := begin(t, holding(xacml.CategoryResource, records), xacml.WithDataType(xacml.DataType{
		ID:        code,
		Normalize: func(text string) (string, error) { return "#" + text, nil },
	}))
	values := xpath.Select(c, &xpath.Selector{Path: resource("//@id"), DataType: code})
	assert.Equal(t, "[#a #b]", fmt.Sprint(values.Slice()))
}

func TestContextSelector(t *testing.T) {
	selector := &xpath.Selector{Path: resource("md:age"), ContextSelectorID: selectorID, DataType: xacml.TypeInteger}
	elsewhere := xacml.XPathExpression{Path: "/*", Category: xacml.CategoryAction}
	var all sync.WaitGroup
	for _, c := range []struct {
		values []xacml.Value
		want   string
	}{
		{[]xacml.Value{resource("//md:record[@id = 'b']").Value()}, "[9]"},
		{[]xacml.Value{resource("//md:record").Value()}, xacml.StatusSyntaxError},
		{[]xacml.Value{resource("//none").Value()}, xacml.StatusSyntaxError},
		{[]xacml.Value{resource("/*").Value(), resource("/*").Value()}, xacml.StatusSyntaxError},
		{[]xacml.Value{elsewhere.Value()}, xacml.StatusSyntaxError},
		{[]xacml.Value{xacml.StringValue("/*")}, xacml.StatusMissingAttribute},
	} {
		request := holding(xacml.CategoryResource, records).Add(xacml.CategoryResource, selectorID, c.values...)
		all.Go(func() { assert.Equal(t, c.want, outcome(t, request, selector), c.values) })
	}
	all.Wait()
}

func TestNodeFunctions(t *testing.T) {
	request := holding(xacml.CategoryResource, records)
	request.Contents = append(request.Contents, xacml.Content{Category: xacml.CategoryAction, XML: records})
	c := begin(t, request)
	twin := xacml.XPathExpression{Path: "/*", Category: xacml.CategoryAction}
	absent := xacml.XPathExpression{Path: "/*", Category: xacml.CategorySubject}

	assert.Zero(t, xpath.NodeCount(c, absent))
	assert.False(t, xpath.NodeEqual(c, absent, absent))
	assert.False(t, xpath.NodeMatch(c, twin, resource("/*")), "nodes of two documents are never the same")
	assert.True(t, xpath.NodeMatch(c, resource("//md:record[1]/md:age | //md:record[2]"), resource("//@id")))
	assert.False(t, xpath.NodeMatch(c, resource("//md:age"), resource("//@id")))
	assert.False(t, c.Failed())

	xpath.LegacyNodeCount(c, "//m:age")
	assert.True(t, c.Failed(), "a 1.0 function needs a request of its own version")
	c = begin(t, holding("", records))
	assert.EqualValues(t, 2, xpath.LegacyNodeCount(c, "//m:age"), "a string takes the document's prefixes")
	assert.False(t, c.Failed())
}

func TestNodes(t *testing.T) {
	c := begin(t, holding(xacml.CategoryResource, records))
	for _, path := range []string{"//md:record", "//md:age", "//@id", "//text()", "/", "/* | /*/*", "(//md:record)", "/*/*/..", "//none"} {
		each, err := xpath.Nodes(records, resource(path))
		require.NoError(t, err)
		assert.Len(t, each, int(xpath.NodeCount(c, resource(path))))
		for i, one := range each {
			assert.EqualValues(t, 1, xpath.NodeCount(c, one), one.Path)
			assert.True(t, xpath.NodeEqual(c, one, resource(fmt.Sprintf("(%s)[%d]", path, i+1))), one.Path)
		}
	}
	_, err := xpath.Nodes("<a>", resource("/*"))
	require.ErrorContains(t, err, "not usable XML")
	_, err = xpath.Nodes(records, resource("//"))
	require.ErrorContains(t, err, `"//" is not a valid XPath expression`)
}

func ExampleNodes() {
	each, _ := xpath.Nodes("<list><item/><item/></list>", xacml.XPathExpression{Path: "/list/item"})
	fmt.Println(each)
	// Output: [/list/item[1] /list/item[2]]
}
