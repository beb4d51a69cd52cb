package hostfunc

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var specs = map[string]*spec{
	"//xacml:function urn:f":                         {verb: "function", id: "urn:f"},
	"//xacml:function\turn:f ( anyURI,_ )  urn:t \r": {verb: "function", id: "urn:f", params: []string{"anyURI", "_"}, result: "urn:t"},
	"//xacml:function urn:f () anyURI":               {verb: "function", id: "urn:f", result: "anyURI"},
	"//xacml:datatype urn:t":                         {verb: "datatype", id: "urn:t"},
	"// xacml:function urn:f":                        nil,
	"//xacml:func urn:f":                             nil,
	"//xacml:function":                               nil,
	`//xacml:function "urn:f"`:                       nil,
	"//xacml:function urn:f(string) string":          nil,
	"//xacml:function urn:f (string)":                nil,
	"//xacml:algorithm urn:a (string) string":        nil,
}

func TestParseSpec(t *testing.T) {
	for text, want := range specs {
		require.Regexp(t, directiveLike, text)
		got, err := parseSpec(text)
		if want == nil {
			require.Error(t, err, text)
		} else {
			require.NoError(t, err, text)
			require.Equal(t, *want, got)
		}
	}
}

func FuzzParseSpec(f *testing.F) {
	for text := range specs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := parseSpec(text)
		if err != nil {
			return
		}
		written := "//xacml:" + s.verb + " " + s.id
		if s.result != "" {
			written += " (" + strings.Join(s.params, ", ") + ") " + s.result
		}
		again, err := parseSpec(written)
		require.NoError(t, err)
		require.Equal(t, s, again)
	})
}
