package pdpconfig

import (
	"compress/gzip"
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/configxml"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestTheSizeLimitCountsWhatIsUnpacked(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		packer := gzip.NewWriter(w)
		_, _ = packer.Write(make([]byte, 2<<20))
		_ = packer.Close()
	}))
	defer server.Close()
	_, err := new(Setup).fetch(t.Context(), server.URL, 1<<20)
	require.ErrorContains(t, err, "limit of 1 MiB")
}

// FuzzConfig stops short of reading what a configuration names.
func FuzzConfig(f *testing.F) {
	f.Add([]byte(configxml.Config(configxml.Finder(configxml.Clock), configxml.Policies(configxml.URLs, "file:///a%20b", "file:c"))))
	f.Add([]byte("\xff\xfe<\x00c\x00/\x00>\x00"))
	f.Add([]byte(`<?xml version="1.0" encoding="latin1"?><c:config xmlns:c="x" defaultPDP="p" defaultFunctionFactory="f" defaultAttributeFactory="a">
<pdp name="p"><policyFinderModule class="x"><string>a</string><set><string><![CDATA[b]]></string></set></policyFinderModule></pdp>
<attributeFactory name="a"><datatype identifier="t" class="t"/></attributeFactory><combiningAlgFactory name="c"><algorithm class="x"/></combiningAlgFactory>
<functionFactory name="f" useStandardFunctions="false"><general><abstractFunction identifier="g" class="f"/></general></functionFactory></c:config>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var list diag.List
		s, err := Open(Options{
			Config: builtInConfig, Resources: fstest.MapFS{builtInConfig: {Data: data}},
			Classes: Classes{DataTypes: map[string]xacml.DataType{"t": {}}, Functions: map[string][]xacml.Function{"f": {{}}}},
		}, &list)
		require.NoError(t, err)
		if list.Failed() {
			require.Positive(t, list.Sorted()[0].Pos.Line)
			return
		}
		require.NotEmpty(t, s.Names())
		for _, name := range s.Names() {
			for _, module := range s.config.pdps[name].Children {
				plan := &Plan{setup: s}
				plan.addAttributeFinder(module, &list)
				for _, location := range plan.locations(module, policyModule{combines: true, balana: true}, &list) {
					if u, err := url.Parse(location.Text); err == nil && u.Scheme == "file" {
						name, err := filePath(u)
						require.True(t, name != "" || err != nil)
					}
				}
			}
		}
	})
}
