package textenc_test

import (
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/xacmlc/xacmlc/internal/text/textenc"
)

func encode(t *testing.T, e encoding.Encoding, text string) []byte {
	t.Helper()
	data, err := e.NewEncoder().Bytes([]byte(text))
	require.NoError(t, err)
	return data
}

func declare(name, body string) string {
	return `<?xml version="1.0" encoding='` + name + `'?>` + "\r\n<a>" + body + "</a>"
}

func TestUnicodeFormsWinOverTheDeclaration(t *testing.T) {
	text := declare("ISO-8859-1", "é€😀\uFFFD")
	for _, e := range []encoding.Encoding{
		unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM),
		utf32.UTF32(utf32.BigEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		for _, decode := range []func([]byte) ([]byte, error){textenc.Decode, textenc.DecodeXML} {
			got, err := decode(encode(t, e, text))
			require.NoError(t, err, "%v", e)
			assert.Equal(t, text, string(got), "%v", e)
		}
	}
}

func TestDeclaredEncodings(t *testing.T) {
	for _, c := range []struct {
		name, body string
		actual     encoding.Encoding
	}{
		{"ISO-8859-1", "é", charmap.ISO8859_1},
		{"Cp1252", "€", charmap.Windows1252},
		{"Shift_JIS", "許可", japanese.ShiftJIS},
		{"utf-16", "é", encoding.Nop},
		{"US-ASCII", "é", encoding.Nop},
		{"utf8", "é", encoding.Nop},
	} {
		got, err := textenc.DecodeXML(encode(t, c.actual, declare(c.name, c.body)))
		require.NoError(t, err, c.name)
		assert.Equal(t, declare(c.name, c.body), string(got))
	}
}

func TestPlainUTF8IsNotCopied(t *testing.T) {
	data := []byte(declare("UTF-8", "é"))
	got, err := textenc.DecodeXML(data)
	require.NoError(t, err)
	assert.Same(t, &data[0], &got[0])
}

func TestFaultsAreNamedAndPlaced(t *testing.T) {
	for data, want := range map[string]string{
		"<a>\né\xE9</a>":                   "line 2, column 2: invalid UTF-8 (byte 0xE9)",
		declare("UTF-8", "\xE9"):           "line 2, column 4: invalid UTF-8",
		declare("windows-1252", "x\x81"):   "line 2, column 5: a byte is not valid",
		declare("klingon", ""):             `line 1, column 31: unknown encoding "klingon"`,
		declare("IBM037", ""):              "not in the declared encoding",
		"\xFF\xFEa\x00\x00\xD8b\x00":       "line 1, column 2: invalid UTF-16: a lone surrogate",
		"\xFF\xFEa\x00b":                   "ends within a character",
		"\x00\x00\xFE\xFF\xFF\xFF\xFF\xFF": "invalid UTF-32",
	} {
		_, err := textenc.DecodeXML([]byte(data))
		var placed *textenc.Error
		require.ErrorAs(t, err, &placed, "%q", data)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzDecodeXML(f *testing.F) {
	for _, seed := range []string{"", "\xFF\xFEa\x00", declare("Shift_JIS", "\x8b\x96"), declare("latin1", "\xE9")} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := textenc.DecodeXML(data); err == nil {
			assert.True(t, utf8.Valid(text))
		}
	})
}
