package regex

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

const (
	// maxDepth bounds the nesting of groups and of class subtractions.
	maxDepth = 200
	// maxSteps bounds the characters and classes of an expression with its counts multiplied out.
	maxSteps = 200_000
	// maxTranslation bounds the bytes of a translation, in which a class such as \w takes 5 kB.
	maxTranslation = 4 << 20
	// engineCount is the most that Go lets nested counts multiply to.
	engineCount = 1000
	unbounded   = -1
)

var errTooLarge = xsd.Limitf("it is too large")

// fragment is part of a translation.
type fragment struct {
	text string
	// steps measures the compiled program, and count is the largest product of nested counts.
	steps, count int
}

// sequence gathers fragments within the limits.
type sequence struct {
	text         strings.Builder
	steps, count int
}

func (s *sequence) add(f fragment) error {
	s.text.WriteString(f.text)
	s.steps, s.count = s.steps+f.steps, max(s.count, f.count)
	if s.steps > maxSteps || s.text.Len() > maxTranslation {
		return errTooLarge
	}
	return nil
}

func (s *sequence) group() fragment {
	return fragment{"(?:" + s.text.String() + ")", max(s.steps, 1), max(s.count, 1)}
}

// parser keeps its first error, and from then on sees only the end of the pattern.
type parser struct {
	pattern, rest string
	depth         int
	// ranges counts the work spent on character classes.
	ranges int
	err    error
}

func translate(pattern string) (fragment, error) {
	if !utf8.ValidString(pattern) {
		return fragment{}, errors.New("it is not UTF-8")
	}
	p := &parser{pattern: pattern, rest: pattern}
	whole := p.alternatives()
	if p.take(")") {
		p.failf(") closes no group")
	}
	return whole, p.err
}

// fail ends the parse at the character last read, if there is an error.
func (p *parser) fail(err error) {
	if err == nil || p.err != nil {
		return
	}
	if !errors.Is(err, errTooLarge) {
		read := p.pattern[:len(p.pattern)-len(p.rest)]
		_, last := utf8.DecodeLastRuneInString(read)
		err = offsetError{fmt.Errorf("at character %d: %w", utf8.RuneCountInString(read), err), len(read) - last}
	}
	p.err, p.rest = err, ""
}

func (p *parser) failf(format string, args ...any) { p.fail(fmt.Errorf(format, args...)) }

// offsetError knows the character at which an expression was found wrong.
type offsetError struct {
	error
	offset int
}

func (e offsetError) Unwrap() error { return e.error }

// Offset returns the place in bytes, for a diagnostic to point at.
func (e offsetError) Offset() int { return e.offset }

func (p *parser) at(prefix string) bool { return strings.HasPrefix(p.rest, prefix) }

func (p *parser) take(prefix string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, prefix)
	return found
}

func (p *parser) next() rune {
	r, size := utf8.DecodeRuneInString(p.rest)
	p.rest = p.rest[size:]
	return r
}

func (p *parser) descend() {
	if p.depth++; p.depth > maxDepth {
		p.fail(xsd.Limitf("it nests more than %d deep", maxDepth))
	}
}

// alternatives reads up to a closing parenthesis or the end.
func (p *parser) alternatives() fragment {
	var all sequence
	for p.rest != "" && !p.at(")") {
		piece := fragment{text: "|", steps: 1}
		if !p.take("|") {
			piece = p.piece()
		}
		p.fail(all.add(piece))
	}
	return all.group()
}

func (p *parser) piece() fragment {
	atom := p.atom()
	switch {
	case p.at("*"), p.at("+"), p.at("?"):
		atom.text += string(p.next())
		atom.steps++
	case p.take("{"):
		least, most := p.counts()
		atom = p.repeat(atom, least, most)
	default:
		return atom
	}
	p.take("?") // Reluctance changes what is matched, but not whether anything is.
	return atom
}

func (p *parser) atom() fragment {
	var set charSet
	switch r := p.next(); r {
	case '(':
		return p.group()
	case '^':
		return fragment{`(?:\A)`, 1, 1}
	case '$':
		return fragment{`(?:\z)`, 1, 1}
	case '*', '+', '?', '{':
		p.failf(`%c has nothing to repeat; \%[1]c is the character itself`, r)
	case '.':
		set = charSet{{'\n', '\n'}, {'\r', '\r'}}.complement()
	case '[':
		set = p.class()
	case '\\':
		set, _ = p.escape()
	default:
		return fragment{regexp.QuoteMeta(string(r)), 1, 1}
	}
	return fragment{set.String(), 1, 1}
}

func (p *parser) group() fragment {
	if !p.take("?:") && p.take("?") {
		p.failf("XPath has no flags, look-around or named groups")
	}
	p.descend()
	inner := p.alternatives()
	p.depth--
	if !p.take(")") {
		p.failf("( is not closed")
	}
	return inner
}

// counts reads what follows an opening brace.
func (p *parser) counts() (least, most int) {
	inside, rest, closed := strings.Cut(p.rest, "}")
	low, high, comma := strings.Cut(inside, ",")
	least, lowOK := parseCount(low)
	most, highOK := parseCount(high)
	switch {
	case !closed || !lowOK || high != "" && !highOK:
		p.failf(`want {n}, {n,} or {n,m}; \{ is the character itself`)
		return 0, 0
	case !comma:
		most = least
	case high == "":
		most = unbounded
	case most < least:
		p.failf("{%d,%d} counts backwards", least, most)
		return 0, 0
	}
	p.rest = rest
	return least, most
}

func parseCount(s string) (int, bool) {
	if s == "" || strings.Trim(s, "0123456789") != "" {
		return 0, false
	}
	n, _ := strconv.Atoi(s) // Digits fail only by overflowing, which gives the largest int.
	return min(n, maxSteps+1), true
}

// repeat writes a count that is too high for the engine as several lower ones in a row.
func (p *parser) repeat(atom fragment, least, most int) fragment {
	var all sequence
	chunk, open := engineCount/atom.count, most == unbounded
	if open {
		most = least
	}
	for most > 0 && p.err == nil {
		low, high := min(least, chunk), min(most, chunk)
		text := fmt.Sprintf("%s{%d,%d}", atom.text, low, high)
		p.fail(all.add(fragment{text, atom.steps * high, atom.count * high}))
		least, most = least-low, most-high
	}
	if open {
		atom.text += "*"
		p.fail(all.add(atom))
	}
	return all.group()
}
