package front_test

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
)

func TestPoliciesUnderOtherExtensions(t *testing.T) {
	var (
		text    = expand(versioned("banned", "1", ""))
		file    = func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text)} }
		encoded = func(e encoding.Encoding) *fstest.MapFile {
			data, err := e.NewEncoder().String("<?xml version='1.0'?>\n<!-- é -->" + text)
			require.NoError(t, err)
			return file(data)
		}
	)
	warned := fstest.MapFS{
		"banned": file(text), "below/banned.xml.txt": file(text), "gone.xml.bak": file(text), "p.xml.new": file(text), ".hidden": file(text),
		"set":      file(`<!DOCTYPE x:PolicySet><x:PolicySet xmlns:x="urn:x" PolicySetId="s">`),
		"licensed": file("\n<!--" + strings.Repeat("terms ", 2000) + "-->" + text),
		"latin1":   encoded(charmap.ISO8859_1), "utf8": encoded(unicode.UTF8BOM),
		"utf16": encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "utf32": encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
	}
	folder := fstest.MapFS{
		"p.xml": file(expand(policy(permit))), "p.xml~": file(text), "p.xml.orig": file(text), "p.bak": file(text), "#p.xml#": file(text),
		".svn/pristine/0a.svn-base": file(text), "README.md": file("For example:\n" + text), "page.html": file("<html>" + text),
		"ws.wsdl": file(`<wsp:Policy xmlns:wsp="urn:ws" Id="a"/>`), "empty": file(""), "zeros": file(strings.Repeat("\x00", 2<<20)),
		"pipe": {Data: []byte(text), Mode: fs.ModeNamedPipe}, "link": {Data: []byte("p.xml"), Mode: fs.ModeSymlink},
		"broken": {Data: []byte("nowhere"), Mode: fs.ModeSymlink}, "named": file(expand(versioned("named", "1", ""))),
	}
	var want []string
	for name, file := range warned {
		folder[name], want = file, append(want, name)
	}
	read := func(paths ...string) []policyfile.Source {
		found, err := policyfile.ReadFS(folder, paths...)
		require.NoError(t, err)
		return found
	}
	for _, found := range [][]policyfile.Source{read(".", "named"), append(append(read("."), read(".")...), read("./named")...)} {
		program, diagnostics := front.Load(found, front.Options{Strict: true})
		require.NotNil(t, program, "%v", diagnostics)
		assert.Equal(t, []string{"named", "p"}, rootIDs(program.Root))
		var got []string
		for _, d := range diagnostics {
			assert.Equal(t, policyfile.CodeUnreadPolicy, d.Code)
			got = append(got, d.Pos.File.Path)
		}
		assert.ElementsMatch(t, want, got)
	}
}
