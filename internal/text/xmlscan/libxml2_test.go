package xmlscan_test

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

var seeds = flag.Int("seeds", 400, "how many random documents to compare with libxml2, each with ten mutations")

// generator writes documents that are mostly well formed.
type generator struct {
	*rand.Rand
	strings.Builder
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) some(most int, choices ...string) (text string) {
	for range g.IntN(most + 1) {
		text += g.pick(choices...)
	}
	return text
}

var (
	characters = []string{
		"a", "b c", " ", "\t", "\n", "\r", "\r\n", "é", "😀", "\u0085", "\u2028", "\uFFFD", "\x7f", ">", "]", "=", "p:x",
		"&lt;", "&gt;", "&amp;", "&quot;", "&apos;", "&#9;", "&#10;", "&#xD;", "&#x20;", "&#0065;", "&#x1F600;", "&#x10FFFF;",
	}
	// damage is what a mutation inserts.
	damage = []string{
		"<", ">", "&", ";", `"`, "'", "=", "/", ":", "-", "--", "?", "!", " ", "\r", "]]>", "<![CDATA[", "<!--", "-->", "<?", "?>",
		"\x01", "\x0b", "\xff", "\xc0\x80", "\xed\xa0\x80", "\uFFFE", "\uFFFF", "×", "·", "\u0300", "\u037E", "\u2040", "\U000F0000", "1", "x",
		"&#0;", "&#x1;", "&#xD800;", "&#xFFFE;", "&#x110000;", "&#X41;", "&#;", "&#x;", "&#-1;", "&#1_0;", "&#4294967361;", "&nbsp;",
		"<a>", "</a>", "<a/>", "z:", ` a="1"`, ` p:a="1" q:a="2"`, ` xmlns:p=""`, ` xmlns=""`, ` xmlns:p="urn:1"`, ` xmlns:xml="urn:1"`,
		` xmlns:xmlns="urn:1"`, ` xmlns:p="` + xmlscan.XMLNamespace + `"`, ` xmlns="http://www.w3.org/2000/xmlns/"`, "<?XmL a?>", "<?p:i?>",
	}
)

func (g *generator) misc() string {
	return g.pick("<!---->", "<!-- a-b <&\r\n é -->", "<?pi?>", "<?xml-x  a ? >\r\n?>", "\n", " \r\n")
}

func (g *generator) attribute(name, value string) {
	quote, other := `"`, "'"
	if g.IntN(2) == 0 {
		quote, other = other, quote
	}
	g.WriteString(g.pick(" ", "\n", "\r\n\t") + name + g.pick("=", "=", " =\n") + quote + strings.ReplaceAll(value, "=", other) + quote)
}

func (g *generator) element(depth int) {
	name := g.pick("", "", "p:", "q:") + g.pick("a", "b-1", "_c.d", "é·", "中", "𐀀", "xmlish")
	g.WriteString("<" + name)
	for _, declaration := range []string{"xmlns", "xmlns:p", "xmlns:q"} {
		if depth == 0 && declaration != "xmlns" || g.IntN(5) == 0 {
			g.attribute(declaration, g.pick("urn:1", "urn:2", "urn:&#51;", "http://example.com/n"))
		}
	}
	for _, attribute := range []string{"a", "p:a", "b", "q:a", "xml:lang", "é", "c", "d", "e", "q:f", "p:f"} {
		if g.IntN(4) == 0 || depth == 1 && attribute[0] != 'q' {
			g.attribute(attribute, g.some(3, characters...))
		}
	}
	if g.WriteString(g.some(1, " ", "\n")); g.IntN(4) == 0 {
		g.WriteString("/>")
		return
	}
	g.WriteString(">")
	for range g.IntN(5) {
		switch choice := g.IntN(5); {
		case choice < 2 && depth < 3:
			g.element(depth + 1)
		case choice == 2:
			g.WriteString(g.misc())
		case choice == 3:
			g.WriteString("<![CDATA[" + g.some(3, "<a>", "&amp;", "]", "\r\n", "\r", "é") + "]]>")
		default:
			g.WriteString(g.some(4, characters...))
		}
	}
	g.WriteString("</" + name + g.some(1, " ", "\r\n") + ">")
}

// documents returns a document and its mutations. They leave the declaration alone, since its
// encoding is not the scanner's business and libxml2 is lax about the rest of it.
func documents(seed int) []string {
	g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
	head := g.pick("\n", `<?xml version="1.0"?>`, "<?xml\nversion = '1.0' encoding='utf-8' standalone='yes' ?>")
	g.WriteString(g.some(2, g.misc()))
	g.element(0)
	g.WriteString(g.some(2, g.misc()))
	body := g.String()
	all := []string{head + body}
	for range 10 {
		from := g.IntN(len(body) + 1)
		to := min(from+g.IntN(3)*g.IntN(4), len(body))
		all = append(all, head+body[:from]+g.pick("", g.pick(damage...), g.pick(damage...), body[from:to]+body[from:to])+body[to:])
	}
	return all
}

var (
	escapeText  = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;").Replace
	escapeValue = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;").Replace
)

// canonical writes a document as Canonical XML 1.0 with comments.
func canonical[T xmlscan.Source](document T) (string, error) {
	options := limits
	options.Comments = true
	var out strings.Builder
	s, scopes, before, after := xmlscan.New(document, options), []map[string]string{{"xml": xmlscan.XMLNamespace}}, "", "\n"
	for t := s.Next(); t.Kind != xmlscan.EOF; t = s.Next() {
		switch t.Kind {
		case xmlscan.Start:
			scopes = append(scopes, canonicalTag(&out, t.Element, scopes[len(scopes)-1]))
			before, after = "", ""
		case xmlscan.End:
			fmt.Fprintf(&out, "</%s>", t.Element.Name)
			if scopes = scopes[:len(scopes)-1]; len(scopes) == 1 {
				before = "\n"
			}
		case xmlscan.Text:
			out.WriteString(escapeText(t.Text))
		case xmlscan.Comment:
			out.WriteString(before + "<!--" + t.Text + "-->" + after)
		case xmlscan.Instruction:
			if t.Text != "" {
				t.Target += " "
			}
			out.WriteString(before + "<?" + t.Target + t.Text + "?>" + after)
		}
	}
	return out.String(), s.Err()
}

func canonicalTag(out *strings.Builder, e *xmlscan.Element, outer map[string]string) (inner map[string]string) {
	inner = maps.Clone(outer)
	for _, n := range e.Namespaces {
		inner[n.Prefix] = n.URI
	}
	fmt.Fprintf(out, "<%s", e.Name)
	for _, prefix := range slices.Sorted(maps.Keys(inner)) {
		if inner[prefix] != outer[prefix] {
			out.WriteString(xmlscan.Namespace{Prefix: prefix, URI: inner[prefix]}.String())
		}
	}
	for _, a := range slices.SortedFunc(slices.Values(e.Attributes), func(a, b xmlscan.Attribute) int {
		return cmp.Or(strings.Compare(a.Name.Space, b.Name.Space), strings.Compare(a.Name.Local, b.Name.Local))
	}) {
		fmt.Fprintf(out, ` %s="%s"`, a.Name, escapeValue(a.Value))
	}
	out.WriteString(">")
	return inner
}

var (
	lintError = regexp.MustCompile(`(?m)^(\d+):\d+: (?:parser|namespace) error : (.*)`)
	// plainNamespace matches a declaration that libxml2 has a canonical form for. It has none for a
	// relative or invalid URI, though XML allows them.
	plainNamespace = regexp.MustCompile(` xmlns(:[^=]*)?="(|urn:\w+|http://example\.com/\w*)"`)
)

// lint returns the canonical form of each document, and the first error in each that has one.
func lint(t *testing.T, documents []string) (forms, faults []string) {
	const separator = "<next></next>"
	command := exec.CommandContext(t.Context(), "xmllint", "--nonet", "--c14n")
	command.Dir = testfile.Write(t, t.TempDir(), "next", separator)
	for i, document := range documents {
		testfile.Write(t, command.Dir, strconv.Itoa(i), document)
		command.Args = append(command.Args, strconv.Itoa(i), "next")
	}
	var messages strings.Builder
	command.Stderr = &messages
	out, _ := command.Output() // It fails if any document does.
	forms, faults = strings.Split(string(out), separator), make([]string, len(documents))
	require.Len(t, forms, len(documents)+1, "%.1000s", messages.String())
	for _, match := range lintError.FindAllStringSubmatch(messages.String(), -1) {
		// Namespaces in XML lets a processor leave the syntax of a URI unchecked.
		if i, _ := strconv.Atoi(match[1]); !isAboutURI(match[2]) {
			faults[i] = cmp.Or(faults[i], match[2])
		}
	}
	return forms, faults
}

// isAboutURI knows the complaint about a URI, which is cut short if the URI has a line end.
var isAboutURI = regexp.MustCompile(`^xmlns(:\S+)?: '`).MatchString

func TestAgainstLibxml2(t *testing.T) {
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	var all []string
	for seed := range *seeds {
		all = append(all, documents(seed)...)
	}
	compared, refused := 0, 0
	for batch := range slices.Chunk(all, 5000) {
		forms, faults := lint(t, batch)
		for i, document := range batch {
			form, err := canonical(document)
			require.Equal(t, faults[i] != "", err != nil, "%q\nlibxml2: %s\nscanner: %v", document, faults[i], err)
			switch {
			case err != nil:
				refused++
			case !strings.Contains(plainNamespace.ReplaceAllString(form, ""), " xmlns"):
				compared++
				require.Equal(t, forms[i], form, "%q", document)
			}
		}
	}
	t.Logf("%d documents: %d compared, %d refused by both", len(all), compared, refused)
	assert.Greater(t, compared, len(all)/5)
	assert.Greater(t, refused, len(all)/5)
}
