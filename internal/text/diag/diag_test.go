package diag_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/text/diag"
)

func at(text, word string) diag.Pos {
	cursor := diag.Start(&diag.File{Path: "p.xml", Text: []byte(text)})
	return cursor.Advance(strings.Index(text, word))
}

func printed(colour bool, diagnostics ...diag.Diagnostic) string {
	var out strings.Builder
	diag.Print(&out, diagnostics, colour)
	return out.String()
}

func TestPrint(t *testing.T) {
	const text = "one\r\ntwo\r\t\té日 \x1b bad\u202e\r\nfour"
	require.Equal(t, `p.xml:3:8: a\nb
    é日 \x1b bad\u202e
             ^
    p.xml:1:1: first
p.xml:2:1: warning: odd [code]
    two
    ^
nowhere
`, printed(false,
		diag.Diagnostic{Pos: at(text, "bad"), Message: "a\nb", Related: []diag.Related{{Pos: at(text, "one"), Message: "first"}}},
		diag.Diagnostic{Pos: at(text, "two"), Severity: diag.Warning, Code: "code", Message: "odd"},
		diag.Diagnostic{Message: "nowhere"},
	))
	require.Contains(t, printed(true, diag.Diagnostic{Message: "red"}), "\x1b[31mred")
}

func TestLongLineIsCutAroundTheCaret(t *testing.T) {
	pad := strings.Repeat("é", 5000)
	lines := strings.Split(printed(false, diag.Diagnostic{Pos: at(pad+" bad"+pad, "bad"), Message: "m"}), "\n")
	require.Equal(t, "p.xml:1:5002: m", lines[0])
	require.Regexp(t, `^    \.\.\.é{30,40} badé{50,60}\.\.\.$`, lines[1])
	require.Equal(t, 'b', []rune(lines[1])[strings.Index(lines[2], "^")])
}

func TestWarningsDoNotCrowdOutErrors(t *testing.T) {
	var list diag.List
	for range 2 * diag.MaxKept {
		list.Add(diag.Diagnostic{Severity: diag.Warning, Message: "odd"})
	}
	list.Errorf(diag.Pos{}, "code", "fatal")
	text := printed(false, list.Sorted()...)
	require.Equal(t, diag.MaxPrinted, strings.Count(text, "odd"))
	require.True(t, strings.HasSuffix(text, "fatal\nat least 900 more warnings are not shown\n"), text)
}

func TestDidYouMean(t *testing.T) {
	candidates := []string{"urn:1.0:string-equal", "urn:3.0:string-equal", "urn:3.0:map", "AnyOf", "AllOf", "b"}
	for name, want := range map[string]string{
		"urn:3.0:string-eqaul": "urn:3.0:string-equal",
		"urn:1.0:String-Equal": "urn:1.0:string-equal",
		"urn:1.0:map":          "urn:3.0:map",
		"anyof":                "AnyOf",
		"urn:1.0:integer-add":  "",
		"a":                    "",
		"AlyOf":                "",
		"":                     "",
	} {
		if want != "" {
			want = `; did you mean "` + want + `"?`
		}
		require.Equal(t, want, diag.DidYouMean(name, candidates), name)
	}
}
