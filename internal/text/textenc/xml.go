package textenc

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// maxDeclaration bounds the search for an encoding in the XML declaration.
const maxDeclaration = 1024

var declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']`)

// DecodeXML is [Decode] for XML, which may also declare its encoding. The declaration stays in
// place, so a parser must ignore the encoding that it names.
//
// The bytes win where they cannot be what is declared: a byte-order mark, UTF-16 or UTF-32
// under any declaration, and UTF-8 under a declaration of UTF-16, UTF-32 or ASCII.
func DecodeXML(data []byte) ([]byte, error) {
	form, body := sniff(data)
	if form.width > 1 || len(body) < len(data) {
		return form.decode(body)
	}
	match := declaration.FindSubmatchIndex(data[:min(len(data), maxDeclaration)])
	if match == nil {
		return checkUTF8(data)
	}
	name, before := string(data[match[2]:match[3]]), data[:match[2]]
	if meansUTF8(name) {
		return checkUTF8(data)
	}
	declared := lookUp(name)
	if declared == nil {
		return nil, errorAfter(before, "unknown encoding %q", name)
	}
	text, err := declared.NewDecoder().Bytes(data)
	if err != nil || !bytes.HasPrefix(text, before) {
		return nil, errorAfter(before, "the text is not in the declared encoding %q", name)
	}
	// The decoders replace what they cannot read.
	if at := bytes.Index(text, []byte(string(utf8.RuneError))); at >= 0 {
		return nil, errorAfter(text[:at], "a byte is not valid in the declared encoding %q", name)
	}
	return text, nil
}

var punctuation = strings.NewReplacer("-", "", "_", "")

// meansUTF8 reports whether a document whose declaration reads as ASCII is UTF-8 when it names
// this encoding. Programs that write XML to a string often declare UTF-16 and then save UTF-8.
func meansUTF8(name string) bool {
	switch punctuation.Replace(strings.ToLower(name)) {
	case "utf8", "utf8sig", "ascii", "usascii", "unicode", "ucs2", "ucs4", "iso10646ucs2", "iso10646ucs4",
		"utf16", "utf16le", "utf16be", "utf32", "utf32le", "utf32be":
		return true
	}
	return false
}

func lookUp(name string) encoding.Encoding {
	if e, err := ianaindex.IANA.Encoding(name); err == nil && e != nil {
		return e
	}
	// The web's index adds common aliases such as cp1252.
	if e, err := htmlindex.Get(name); err == nil {
		return e
	}
	return nil
}
