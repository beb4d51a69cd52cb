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

type parser struct {
	pattern, rest string
	depth         int
	// ranges counts the work spent on character classes.
	ranges int
}

func translate(pattern string) (fragment, error) {
	if !utf8.ValidString(pattern) {
		return fragment{}, errors.New("it is not UTF-8")
	}
	p := &parser{pattern: pattern, rest: pattern}
	whole, err := p.alternatives()
	if err == nil && p.take(")") {
		err = errors.New(") closes no group")
	}
	if err != nil && !errors.Is(err, errTooLarge) {
		read := pattern[:len(pattern)-len(p.rest)]
		_, last := utf8.DecodeLastRuneInString(read)
		err = offsetError{fmt.Errorf("at character %d: %w", utf8.RuneCountInString(read), err), len(read) - last}
	}
	return whole, err
}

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

func (p *parser) descend() error {
	if p.depth++; p.depth > maxDepth {
		return xsd.Limitf("it nests more than %d deep", maxDepth)
	}
	return nil
}

// alternatives reads up to a closing parenthesis or the end.
func (p *parser) alternatives() (fragment, error) {
	var all sequence
	for p.rest != "" && !p.at(")") {
		piece, err := fragment{text: "|", steps: 1}, error(nil)
		if !p.take("|") {
			piece, err = p.piece()
		}
		if err == nil {
			err = all.add(piece)
		}
		if err != nil {
			return fragment{}, err
		}
	}
	return all.group(), nil
}

func (p *parser) piece() (fragment, error) {
	atom, err := p.atom()
	if err != nil {
		return fragment{}, err
	}
	switch {
	case p.at("*"), p.at("+"), p.at("?"):
		atom.text += string(p.next())
		atom.steps++
	case p.take("{"):
		least, most, err := p.counts()
		if err == nil {
			atom, err = repeat(atom, least, most)
		}
		if err != nil {
			return fragment{}, err
		}
	default:
		return atom, nil
	}
	p.take("?") // Reluctance changes what is matched, but not whether anything is.
	return atom, nil
}

func (p *parser) atom() (fragment, error) {
	var set charSet
	var err error
	switch r := p.next(); r {
	case '(':
		return p.group()
	case '^':
		return fragment{`(?:\A)`, 1, 1}, nil
	case '$':
		return fragment{`(?:\z)`, 1, 1}, nil
	case '*', '+', '?', '{':
		return fragment{}, fmt.Errorf(`%c has nothing to repeat; \%[1]c is the character itself`, r)
	case '.':
		set = charSet{{'\n', '\n'}, {'\r', '\r'}}.complement()
	case '[':
		set, err = p.class()
	case '\\':
		set, _, err = p.escape()
	default:
		return fragment{regexp.QuoteMeta(string(r)), 1, 1}, nil
	}
	return fragment{set.String(), 1, 1}, err
}

func (p *parser) group() (fragment, error) {
	if !p.take("?:") && p.take("?") {
		return fragment{}, errors.New("XPath has no flags, look-around or named groups")
	}
	if err := p.descend(); err != nil {
		return fragment{}, err
	}
	inner, err := p.alternatives()
	p.depth--
	if err == nil && !p.take(")") {
		err = errors.New("( is not closed")
	}
	return inner, err
}

// counts reads what follows an opening brace.
func (p *parser) counts() (least, most int, err error) {
	inside, rest, closed := strings.Cut(p.rest, "}")
	low, high, comma := strings.Cut(inside, ",")
	least, lowOK := parseCount(low)
	most, highOK := parseCount(high)
	switch {
	case !closed || !lowOK || high != "" && !highOK:
		return 0, 0, errors.New(`want {n}, {n,} or {n,m}; \{ is the character itself`)
	case !comma:
		most = least
	case high == "":
		most = unbounded
	case most < least:
		return 0, 0, fmt.Errorf("{%d,%d} counts backwards", least, most)
	}
	p.rest = rest
	return least, most, nil
}

func parseCount(s string) (int, bool) {
	if s == "" || strings.Trim(s, "0123456789") != "" {
		return 0, false
	}
	n, _ := strconv.Atoi(s) // Digits fail only by overflowing, which gives the largest int.
	return min(n, maxSteps+1), true
}

// repeat writes a count that is too high for the engine as several lower ones in a row.
func repeat(atom fragment, least, most int) (fragment, error) {
	var all sequence
	chunk, open := engineCount/atom.count, most == unbounded
	if open {
		most = least
	}
	for most > 0 {
		low, high := min(least, chunk), min(most, chunk)
		text := fmt.Sprintf("%s{%d,%d}", atom.text, low, high)
		if err := all.add(fragment{text, atom.steps * high, atom.count * high}); err != nil {
			return fragment{}, err
		}
		least, most = least-low, most-high
	}
	var err error
	if open {
		atom.text += "*"
		err = all.add(atom)
	}
	return all.group(), err
}
