package rdf

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readAll(ctx context.Context, r io.Reader) (quads []Quad, err error) {
	for q, err := range Read(ctx, r) {
		if err != nil {
			return nil, err
		}
		quads = append(quads, q)
	}
	return quads, nil
}

var goodLines = []struct {
	line    string
	quad    Quad
	written string // if it differs from the line
}{
	{`<a:s> <a:p> <a:o> <a:g> .`, Quad{"a:g", "a:s", "a:p", "a:o", Names}, ""},
	{`<a:s> <a:p> "" .`, Quad{"", "a:s", "a:p", "", Literal}, ""},
	{`_:1.a <a:p> _:é-· _:_ .`, Quad{"_:_", "_:1.a", "a:p", "_:é-·", "GSO"}, ""},
	{`_:s <a:p> "x"@en-GB _:g .`, Quad{"_:g", "_:s", "a:p", "x", `GS"@en-GB`}, ""},
	{`<a:s> <a:p> "01"^^<a:GSO\u0022> .`, Quad{"", "a:s", "a:p", "01", `"^^a:GSO"`}, ""},
	{`<a:s> <a:p> "\t\b\n\r\f\"\\\u0000\u007F#😀" .`, Quad{"", "a:s", "a:p", "\t\b\n\r\f\"\\\x00\x7F#😀", Literal}, ""},
	{`<a:\u0020\u003E> <a:p#q> <urn:xacmlc:name:Jos%C3%A9%20B> .`, Quad{"", "a: >", "a:p#q", "José B", Names}, ""},
	{`<urn:xacmlc:name:_:b> <a:p> _:b .`, Quad{"", "_:b", "a:p", "_:b", "O"}, ""},
	{`<a:\u0073><a:p>"\'\U0001f600"<a:g>.#c`, Quad{"a:g", "a:s", "a:p", "'😀", Literal}, `<a:s> <a:p> "'😀" <a:g> .`},
	{"\t_:s<a:p>_:o. ", Quad{"", "_:s", "a:p", "_:o", "SO"}, `_:s <a:p> _:o .`},
	{`<a:s> <a:p> "x" ^^ <a:t> .`, Quad{"", "a:s", "a:p", "x", `"^^a:t`}, `<a:s> <a:p> "x"^^<a:t> .`},
}

func TestReadAndWrite(t *testing.T) {
	for _, c := range goodLines {
		quads, err := readAll(t.Context(), strings.NewReader(c.line))
		require.NoError(t, err, c.line)
		assert.Equal(t, []Quad{c.quad}, quads)
		assert.Equal(t, cmp.Or(c.written, c.line)+"\n", string(c.quad.AppendLine(nil)))
	}
}

var badLines = map[string]string{
	`"s" <a:p> <a:o> .`:                     `column 1: expected a subject`,
	`@prefix a: <a:> .`:                     `column 1: expected a subject`,
	`<a:é> _:p <a:o> .`:                     `column 7: expected a predicate`,
	`<a:s> <a:p> 1 .`:                       `column 13: expected an object`,
	`<a:s> <a:p> <a:o> "g" .`:               `column 19: expected a graph or the final "."`,
	`<a:s> <a:p> <a:o>`:                     `column 18: expected a graph or the final ".", found the end of the line`,
	`<a:s> <a:p> <a:o> <a:g> <a:x> .`:       `column 25: expected the final "."`,
	`<a:s> <a:p> <a:o> . <a:s>`:             `column 21: expected the end of the line`,
	`<a:s> <a:p> "open .`:                   `column 13: the closing " is missing`,
	`<a:s <a:p> <a:o> .`:                    `column 5: an IRI cannot hold ' '`,
	`<alice> <a:p> <a:o> .`:                 `column 1: "alice" is not an absolute IRI; for a plain name, write <urn:xacmlc:name:alice>`,
	`<a:s> <a:p> <a:o> <> .`:                `column 19: "" is not an absolute IRI`,
	`<urn:xacmlc:name:a:b> <a:p> <a:o> .`:   `column 1: "urn:xacmlc:name:a:b" is not spelt as export`,
	`<urn:xacmlc:name:%FF> <a:p> <a:o> .`:   `column 1: the term "\xff" is not valid UTF-8`,
	`<a:\n> <a:p> <a:o> .`:                  "column 4: `\\n` is not a valid escape",
	`<a:s> <a:p> "\uD800" .`:                "column 14: `\\uD800` is not a valid escape",
	`<a:s> <a:p> "\U00110000" .`:            "column 14: `\\U00110000` is not a valid escape",
	`<a:s> <a:p> "\u+041" .`:                "column 14: `\\u+041` is not a valid escape",
	`<a:s> <a:p> "\`:                        "column 14: `\\` is not a valid escape",
	`<a:s> <a:p> "x"@1 .`:                   `column 16: expected a language tag`,
	`_:-a <a:p> <a:o> .`:                    `column 1: expected a blank node's label`,
	"<a:s> <a:p> \"caf\xe9\" .":             `column 13: the term "caf\xe9" is not valid UTF-8`,
	"_:caf\xe9 <a:p> <a:o> .":               `column 1: the term "_:caf\xe9" is not valid UTF-8`,
	`<a:s> <a:p> <<( <a:s> <a:p> "o" )>> .`: `column 14: an IRI cannot hold '<'`,
}

func TestBadLineIsNamed(t *testing.T) {
	for line, want := range badLines {
		_, err := readAll(t.Context(), strings.NewReader("# comment\r\n\r<a:s> <a:p> <a:o> .\n"+line+"\n"))
		require.ErrorIs(t, err, ErrInvalid, line)
		assert.ErrorContains(t, err, "line 4, "+want)
	}
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func TestEncodingsAndLineEnds(t *testing.T) {
	want := []Quad{{"", "a:s", "a:p", "é😀\uFFFD", Literal}, {"", "a:s", "a:p", "a:o", Names}}
	for _, end := range []string{"\n", "\r\n", "\r", " \r\r\n"} {
		for _, mark := range []string{"", "\uFEFF"} {
			text := mark + "<a:s> <a:p> \"é😀\uFFFD\" ." + end + mark + "<a:s> <a:p> <a:o> ." + end
			for _, file := range []string{text, inUTF16(binary.LittleEndian, text), inUTF16(binary.BigEndian, text)} {
				for _, r := range []io.Reader{strings.NewReader(file), iotest.OneByteReader(strings.NewReader(file))} {
					quads, err := readAll(t.Context(), r)
					require.NoError(t, err, "%q", file)
					assert.Equal(t, want, quads)
				}
			}
		}
	}
}

func TestUnreadableFiles(t *testing.T) {
	start := inUTF16(binary.LittleEndian, "\uFEFF#\n<a:s> <a:p> \"")
	for file, want := range map[string]string{
		start + "\x00\xD8x\x00":         "line 2, column 1: the text is not valid UTF-16",
		start + "\x00\xD8":              "line 2, column 1: the text is not valid UTF-16",
		start + "x":                     "line 2, column 1: the text is not valid UTF-16",
		"\xFF\xFE\x00\x00<\x00\x00\x00": "UTF-32",
		"\x1F\x8B\x08\x00":              "gzip",
	} {
		_, err := readAll(t.Context(), strings.NewReader(file))
		require.ErrorIs(t, err, ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
}

func TestFailingReaderIsNotTheEnd(t *testing.T) {
	for _, start := range []string{"", "#", "<a:s> <a:p> <a:o> .", "<a:s> <a:", inUTF16(binary.BigEndian, "# comment")} {
		for _, fault := range []error{io.ErrClosedPipe, io.ErrUnexpectedEOF, fmt.Errorf("the download broke off: %w", io.EOF)} {
			_, err := readAll(t.Context(), io.MultiReader(strings.NewReader(start), iotest.ErrReader(fault)))
			assert.ErrorIs(t, err, fault, start)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := readAll(ctx, strings.NewReader("<a:s> <a:p> <a:o> ."))
	assert.ErrorIs(t, err, context.Canceled)
}

func TestLimits(t *testing.T) {
	longest := strings.Repeat("\x01", MaxTermBytes)
	q := Quad{"", "a:s", "a:p", longest, Literal}
	quads, err := readAll(t.Context(), strings.NewReader(string(q.AppendLine(nil))))
	require.NoError(t, err)
	assert.True(t, quads[0] == q)

	_, err = readAll(t.Context(), strings.NewReader(`<a:s> <a:p> "x`+longest+`" .`))
	assert.ErrorContains(t, err, "line 1, column 13: the term is 1048577 bytes long, and the limit is 1048576")
	_, err = readAll(t.Context(), strings.NewReader("\n"+strings.Repeat("#", MaxLineBytes+1)))
	assert.ErrorContains(t, err, "line 2, column 1: the line is longer than the limit")
}

func FuzzRead(f *testing.F) {
	for _, c := range goodLines {
		f.Add(c.line + "\r\n" + c.line)
	}
	for line := range badLines {
		f.Add(line)
	}
	f.Add(inUTF16(binary.LittleEndian, "\uFEFF"+goodLines[5].line))
	f.Fuzz(func(t *testing.T, file string) {
		quads, err := readAll(t.Context(), strings.NewReader(file))
		if err != nil {
			require.ErrorIs(t, err, ErrInvalid)
			return
		}
		var written []byte
		for _, q := range quads {
			written = q.AppendLine(written)
		}
		again, err := readAll(t.Context(), iotest.HalfReader(strings.NewReader(string(written))))
		require.NoError(t, err)
		require.Equal(t, quads, again)
	})
}
