package rdf

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The productions BLANK_NODE_LABEL and LANGTAG of RDF 1.1 N-Quads. The grammar's colon in PN_CHARS_U is an
// erratum: the W3C test suite refuses it.
const (
	labelStart = `A-Za-z0-9_\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}` +
		`\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}`
	labelChar = labelStart + `\-\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}`
)

var (
	blankLabel  = regexp.MustCompile(`^_:[` + labelStart + `](?:[.` + labelChar + `]*[` + labelChar + `])?`)
	languageTag = regexp.MustCompile(`^@[a-zA-Z]+(?:-[a-zA-Z0-9]+)*`)
)

// parser reads one line. It keeps its first error, after which its results mean nothing.
type parser struct {
	line   string
	number int
	pos    int
	starts [4]int // where the term of each Place begins
	err    *SyntaxError
}

func (p *parser) fail(at int, format string, args ...any) {
	if p.err == nil {
		p.err = &SyntaxError{p.number, utf8.RuneCountInString(p.line[:at]) + 1, fmt.Sprintf(format, args...)}
	}
	p.pos = len(p.line)
}

func (p *parser) expected(what string) {
	if rest := p.line[p.pos:]; rest != "" {
		p.fail(p.pos, "expected %s, found %.30q", what, rest)
	}
	p.fail(p.pos, "expected %s, found the end of the line", what)
}

// at skips white space and reports whether the prefix comes next.
func (p *parser) at(prefix string) bool {
	for p.pos < len(p.line) && (p.line[p.pos] == ' ' || p.line[p.pos] == '\t') {
		p.pos++
	}
	return strings.HasPrefix(p.line[p.pos:], prefix)
}

func (p *parser) atEnd() bool { return p.at("#") || p.pos == len(p.line) }

// mark notes that the next term is that of the place.
func (p *parser) mark(place Place) {
	p.at("")
	p.starts[place] = p.pos
}

// statement reads the line, and reports false if it holds only white space or a comment.
func (p *parser) statement() (q Quad, found bool) {
	// Any line may start with a byte-order mark, since files are joined with cat.
	p.line = strings.TrimPrefix(p.line, "\uFEFF")
	if p.atEnd() {
		return q, false
	}
	var graph, subject, object Form
	p.mark(SubjectPlace)
	q.Subject, subject = p.node("S", "a subject, as <IRI> or _:label")
	p.mark(PredicatePlace)
	q.Predicate = p.iri("a predicate, as <IRI>")
	if p.mark(ObjectPlace); p.at(`"`) {
		q.Object, object = p.literal()
	} else {
		q.Object, object = p.node("O", `an object, as <IRI>, _:label or "literal"`)
	}
	if p.mark(GraphPlace); !p.at(".") {
		q.Graph, graph = p.node("G", `a graph or the final "."`)
	}
	q.Form = graph + subject + object
	if !p.at(".") {
		p.expected(`the final "."`)
		return q, false
	}
	if p.pos++; !p.atEnd() {
		p.expected("the end of the line")
	}
	return q, true
}

// node reads an IRI, or a blank node, for which it returns the given form.
func (p *parser) node(blank Form, what string) (string, Form) {
	if p.at("_:") {
		return p.token(blankLabel, "a blank node's label"), blank
	}
	return p.iri(what), Names
}

func (p *parser) token(pattern *regexp.Regexp, what string) string {
	start := p.pos
	text := pattern.FindString(p.line[start:])
	if text == "" {
		p.expected(what)
	}
	p.pos += len(text)
	return p.checked(start, text)
}

func (p *parser) checked(start int, text string) string {
	if err := CheckText(text); err != nil {
		p.fail(start, "the term %v", err)
	}
	return text
}

func (p *parser) iri(what string) string {
	if !p.at("<") {
		p.expected(what)
		return ""
	}
	start := p.pos
	iri := p.delimited('>', &plainInIRI)
	name, ok := iriToName(iri)
	if !ok {
		p.refuseIRI(start, iri)
	}
	return p.checked(start, name)
}

func (p *parser) refuseIRI(start int, iri string) {
	for _, uri := range [...]string{All, Implies, PropagatesTo, MemberOf} {
		if isVariantOf(iri, uri) {
			p.fail(start, "%.80q is not an IRI that the store reads; for the name that checks give a meaning to, write <%s>", iri, uri)
		}
	}
	if strings.HasPrefix(iri, namePrefix) {
		p.fail(start, "%.80q is not spelt as export spells names under %s", iri, namePrefix)
	}
	p.fail(start, "%.80q is not an absolute IRI; for a plain name, write <%.100s>", iri, nameToIRI(iri))
}

var plainInLiteral = byteSet(func(c byte) bool { return c != '"' && c != '\\' })

func (p *parser) literal() (string, Form) {
	start := p.pos
	text := p.checked(start, p.delimited('"', &plainInLiteral))
	switch {
	case p.at("@"):
		return text, Literal + Form(p.token(languageTag, "a language tag"))
	case p.at("^^"):
		p.pos += 2
		return text, Literal + "^^" + Form(p.iri("a datatype, as <IRI>"))
	}
	return text, Literal
}

// delimited reads from the opening byte, at the position, to the closing one, and undoes the escapes.
func (p *parser) delimited(closing byte, plain *[256]bool) string {
	start := p.pos
	var unescaped []byte
	for p.pos++; ; {
		from, to := p.pos, p.pos
		for to < len(p.line) && plain[p.line[to]] {
			to++
		}
		p.pos = to
		switch {
		case to == len(p.line):
			p.fail(start, "the closing %c is missing", closing)
			return ""
		case p.line[to] == closing:
			p.pos++
			if unescaped == nil {
				return p.line[from:to]
			}
			return string(append(unescaped, p.line[from:to]...))
		case p.line[to] == '\\':
			unescaped = utf8.AppendRune(append(unescaped, p.line[from:to]...), p.escape(closing == '"'))
		default:
			p.fail(to, "an IRI cannot hold %q; is the closing > missing?", p.line[to])
		}
	}
}

func (p *parser) escape(inLiteral bool) rune {
	rest := p.line[p.pos:]
	size := 2
	if len(rest) >= size {
		if i := strings.IndexByte(escapeLetters, rest[1]); i >= 0 && inLiteral {
			p.pos += size
			return rune(escapedChars[i])
		}
		switch rest[1] {
		case 'u':
			size += 4
		case 'U':
			size += 8
		}
	}
	if len(rest) >= size {
		if code, err := strconv.ParseUint(rest[2:size], 16, 31); err == nil && utf8.ValidRune(rune(code)) {
			p.pos += size
			return rune(code)
		}
	}
	p.fail(p.pos, "%#q is not a valid escape", rest[:min(size, len(rest))])
	return 0
}
