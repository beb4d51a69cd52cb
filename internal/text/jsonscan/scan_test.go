package jsonscan_test

import (
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/text/jsonscan"
)

func scan(text string) (jsonscan.Token, error) {
	s := jsonscan.New(text)
	token := s.Value()
	s.End()
	return token, s.Err()
}

func TestFaultsAreNamedAndPlaced(t *testing.T) {
	for text, want := range map[string]string{
		"{\"é\":\n [1,]}":         "line 2, column 5: expected a value, found ']'",
		`{"a":1} {}`:              "column 9: expected the end of the text",
		`"\ud800"`:                "column 2: a lone surrogate",
		`"\udc00\ud800"`:          "a lone surrogate",
		`"\ud800\u0041"`:          "a lone surrogate",
		`"\u+123"`:                "four hexadecimal digits",
		"\"a\tb\"":                "the closing quote",
		`01`:                      "the end of the text",
		`1.`:                      "a digit",
		"1\x00":                   "the end of the text",
		strings.Repeat("[", 1001): "limit of 1000",
	} {
		_, err := scan(text)
		assert.ErrorContains(t, err, want, "%q", text)
	}
}

// FuzzAgainstTheStandardLibrary allows only the two ways in which the scanner is stricter.
func FuzzAgainstTheStandardLibrary(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1,-0.5e+3,true,false,null,{}],"b":[]}`, `"long enough for a word \"\\\/\b\f\n\r\t\u00e9\ud83d\ude00 é"`,
		"\"1234567\x1f\"", `-`, `[1 2]`, `{"a" 1}`, `nul`, "\x00\x7f é\"",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		quoted, exact := jsonscan.AppendString(nil, text)
		var back string
		require.NoError(t, json.Unmarshal(quoted, &back))
		require.Equal(t, back == text, exact)
		if !utf8.ValidString(text) {
			return
		}
		token, err := scan(text)
		if err != nil && (strings.Contains(err.Error(), "surrogate") || strings.Contains(err.Error(), "nesting")) {
			return
		}
		require.Equal(t, json.Valid([]byte(text)), err == nil, "%v", err)
		if err == nil && token.Kind == jsonscan.String {
			require.NoError(t, json.Unmarshal([]byte(text), &back))
			require.Equal(t, back, token.Text)
		}
	})
}
