package finder_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const settings = `<?xml version="1.0"?>
<config xmlns="urn:example"><ambra>
  <host> café.example </host>
  <url>https://${ambra.host}/${unset}/${</url>
  <admin>ann</admin><admin>bob, jr</admin>
  <limit unit="pages">1<!-- and -->0</limit>
  <empty/>
  <permissions><impliedPermissions>
    <permission uri="own"><implies uri="edit"/></permission>
    <permission uri="own"><implies uri="read"/></permission>
  </impliedPermissions></permissions>
</ambra></config>`

func TestKeysAndValues(t *testing.T) {
	wide, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(settings)
	require.NoError(t, err)
	unwrapped := strings.NewReplacer(`<config xmlns="urn:example">`, "", "</config>", "").Replace(settings)
	for _, saved := range []string{settings, wide, unwrapped, "\uFEFF" + strings.ReplaceAll(settings, "\n", "\r\n")} {
		c, err := finder.ParseConfiguration("ambra.xml", []byte(saved), nil)
		require.NoError(t, err)
		for key, want := range map[string][]string{
			"ambra.url": {"https://café.example/${unset}/${"}, "ambra.admin": {"ann", "bob, jr"},
			"ambra.limit": {"10"}, "ambra.limit[@unit]": {"pages"}, "ambra.empty": {""}, "ambra": nil,
		} {
			assert.Equal(t, want, c.Values(key), key)
		}
		assert.Equal(t, map[string][]string{"own": {"edit", "read"}}, c.ImpliedPermissions())
	}
}

func TestConfigurationFindsEnvironmentAttributes(t *testing.T) {
	c, err := finder.ParseConfiguration("ambra.xml", []byte(settings), map[string]string{"ambra.admin": "secret"})
	require.NoError(t, err)
	find := func(category, id string) ([]xacml.Value, error) {
		return c.FindAttribute(t.Context(), xacml.AttributeName{Category: category, ID: id, DataType: xacml.TypeInteger}, nil)
	}
	values, err := find(xacml.CategoryEnvironment, "ambra.limit")
	require.NoError(t, err)
	assert.Equal(t, []xacml.Value{xacml.IntegerValue(10)}, values)
	values, _ = find(xacml.CategorySubject, "ambra.limit")
	assert.Empty(t, values)
	assert.Equal(t, []string{"secret"}, c.Values("ambra.admin"))
	_, err = find(xacml.CategoryEnvironment, "ambra.admin")
	require.ErrorContains(t, err, "ambra.admin")
	assert.NotContains(t, err.Error(), "secret")
}

func TestBadSettings(t *testing.T) {
	doubling, chain := "<c><k0>text</k0>", "<c>"
	for i := 1; i < 60; i++ {
		doubling += fmt.Sprintf("<k%d>${k%d}${k%[2]d}</k%[1]d>", i, i-1)
	}
	for i := range 200 {
		chain += fmt.Sprintf("<k%d>${k%d}</k%[1]d>", i, i+1)
	}
	for text, want := range map[string]string{
		"mode=open": "ambra.xml:1:1: the XML is not well formed: there is text outside the root",
		strings.Replace(settings, `implies uri="edit"`, `implys uri="edit"`, 1): "ambra.xml:9:27: unknown element <implys>",
		strings.Replace(settings, `uri="read"`, `url="read"`, 1):                "ambra.xml:10:27: <implies> needs a uri",
		"<c><a>${b}</a><b>${a}</b></c>":                                         "a -> b -> a",
		doubling + "</c>":                                                       "limit of 64 MiB",
		chain + "</c>":                                                          "limit of 100",
		"<c><" + strings.Repeat("a", 513) + "/></c>":                            "limit of 512",
	} {
		_, err := finder.ParseConfiguration("ambra.xml", []byte(text), nil)
		require.ErrorContains(t, err, want)
	}
}

func FuzzParseConfiguration(f *testing.F) {
	f.Add([]byte(settings), "${ambra.url}")
	f.Add([]byte("<c><a>${b}${p}</a><b>${a}</b></c>"), "${")
	f.Fuzz(func(t *testing.T, data []byte, property string) {
		c, err := finder.ParseConfiguration("f", data, map[string]string{"p": property})
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "f:"), err)
		} else if !strings.Contains(property, "${") {
			require.Equal(t, []string{property}, c.Values("p"))
		}
	})
}

func TestHTTP(t *testing.T) {
	caller := finder.Caller{
		User:        "ann",
		Session:     map[string][]string{xacml.SubjectID: {"root"}, "role": {"editor", "author"}},
		Application: map[string][]string{"role": {"reader"}, "site": {"lab"}},
	}
	find := func(category, id, issuer string) string {
		name := xacml.AttributeName{Category: category, ID: id, DataType: xacml.TypeAnyURI, Issuer: issuer}
		values, err := finder.HTTP().FindAttribute(finder.WithCaller(t.Context(), caller), name, nil)
		require.NoError(t, err)
		return fmt.Sprint(values)
	}
	assert.Equal(t, "[ann]", find(xacml.CategorySubject, xacml.SubjectID, ""))
	assert.Equal(t, "[editor author]", find(xacml.CategorySubject, "role", ""))
	assert.Equal(t, "[lab]", find(xacml.CategorySubject, "site", ""))
	assert.Equal(t, "[]", find(xacml.CategorySubject, "role", "hr"))
	assert.Equal(t, "[]", find(xacml.CategoryRecipientSubject, "role", ""))
	caller.User = ""
	assert.Equal(t, "[]", find(xacml.CategorySubject, xacml.SubjectID, ""), "a session is no sign-in")
}

func TestMiddleware(t *testing.T) {
	for err, want := range map[error]string{nil: "200 ann", finder.ErrUnauthenticated: "401 Unauthorized\n", errors.New("no database"): "500 Internal Server Error\n"} {
		identify := finder.Middleware(func(*http.Request) (finder.Caller, error) { return finder.Caller{User: "ann"}, err })
		got := httptest.NewRecorder()
		identify(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			fmt.Fprint(w, finder.CallerFrom(r.Context()).User)
		})).ServeHTTP(got, httptest.NewRequest(http.MethodGet, "/", nil))
		assert.Equal(t, want, fmt.Sprint(got.Code, " ", got.Body))
	}
}

func ExampleParseConfiguration() {
	const file = "<config><app><host>example.org</host><home>https://${app.host}/</home></app></config>"
	settings, err := finder.ParseConfiguration("ambra.xml", []byte(file), map[string]string{"app.host": "example.net"})
	if err != nil {
		panic(err)
	}
	fmt.Println(settings.Values("app.home")) // an engine finds it with xacml.WithFinder(settings)
	// Output: [https://example.net/]
}
