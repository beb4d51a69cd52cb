package itql

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// syntaxError is a fault at one place in the text of a query.
type syntaxError struct {
	offset  int
	message string
}

func (e *syntaxError) Error() string { return e.message }

// Offset returns the place of the fault, in bytes from the start of the query.
func (e *syntaxError) Offset() int { return e.offset }

func errorAt(offset int, format string, args ...any) error {
	return &syntaxError{offset, fmt.Sprintf(format, args...)}
}

type tokenKind uint8

const (
	endToken tokenKind = iota
	// wordToken is a keyword, a number or a prefixed name without its angle brackets.
	wordToken
	variableToken
	resourceToken
	literalToken
	languageToken
	// symbolToken is one of ( ) ; ^^
	symbolToken
)

type token struct {
	kind tokenKind
	// text is the token's meaning, without sigils, quotes or escapes; raw is as it was written.
	text, raw string
	offset    int
}

// is reports whether the token is the given keyword or symbol.
func (t token) is(text string) bool {
	return (t.kind == wordToken || t.kind == symbolToken) && strings.EqualFold(t.text, text)
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the query"
	}
	return fmt.Sprintf("%.60q", t.raw)
}

// lex splits a query into tokens, the last of which is an endToken.
func lex(query string) ([]token, error) {
	var tokens []token
	for offset := 0; offset < len(query); {
		rest := query[offset:]
		if r, size := utf8.DecodeRuneInString(rest); unicode.IsSpace(r) {
			offset += size
			continue
		}
		if rest[0] == '#' {
			offset += span(rest, func(r rune) bool { return r != '\n' && r != '\r' })
			continue
		}
		t, err := lexToken(rest, offset)
		if err != nil {
			return nil, err
		}
		tokens = append(tokens, t)
		offset += len(t.raw)
	}
	return append(tokens, token{offset: len(strings.TrimRightFunc(query, unicode.IsSpace))}), nil
}

func lexToken(rest string, offset int) (token, error) {
	switch rest[0] {
	case '(', ')', ';':
		return token{symbolToken, rest[:1], rest[:1], offset}, nil
	case '^':
		if strings.HasPrefix(rest, "^^") {
			return token{symbolToken, "^^", "^^", offset}, nil
		}
	case '$':
		end := 1 + span(rest[1:], isNameRune)
		if end == 1 {
			return token{}, errorAt(offset, "a variable needs a name after $")
		}
		return token{variableToken, rest[1:end], rest[:end], offset}, nil
	case '@':
		if end := 1 + span(rest[1:], isWordRune); end > 1 {
			return token{languageToken, rest[1:end], rest[:end], offset}, nil
		}
	case '<':
		end := 1 + span(rest[1:], func(r rune) bool { return r != '>' && r != '<' && !unicode.IsSpace(r) })
		if end == len(rest) || rest[end] != '>' {
			return token{}, errorAt(offset, "this < has no closing >; a name cannot hold white space")
		}
		if end == 1 {
			return token{}, errorAt(offset, "<> names nothing")
		}
		return token{resourceToken, rest[1:end], rest[:end+1], offset}, nil
	case '\'':
		return lexLiteral(rest, offset)
	case '"':
		return token{}, errorAt(offset, "a literal takes single quotes")
	case '?':
		return token{}, errorAt(offset, "a placeholder is written <?> or '?', and a variable starts with $")
	}
	if end := span(rest, isWordRune); end > 0 {
		return token{wordToken, rest[:end], rest[:end], offset}, nil
	}
	r, _ := utf8.DecodeRuneInString(rest)
	return token{}, errorAt(offset, "unexpected character %q", r)
}

// lexLiteral reads a quoted literal, in which a backslash stands for the character after it.
func lexLiteral(rest string, offset int) (token, error) {
	var text strings.Builder
	for i := 1; i < len(rest); i++ {
		if rest[i] == '\'' {
			return token{literalToken, text.String(), rest[:i+1], offset}, nil
		}
		if rest[i] == '\\' && i+1 < len(rest) {
			i++
		}
		text.WriteByte(rest[i])
	}
	return token{}, errorAt(offset, "this literal has no closing quote")
}

// span returns the length of the longest prefix of text whose runes are all accepted.
func span(text string, accept func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text, accept))
}

func isNameRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func isWordRune(r rune) bool { return isNameRune(r) || r == ':' || r == '-' }
