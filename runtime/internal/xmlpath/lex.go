package xmlpath

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xacmlc/xacmlc/runtime/internal/xsd"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	// symbolToken is an operator or punctuation, or any one character that starts no other token.
	symbolToken
	// nameToken is a name with an optional prefix, or a prefix and a star.
	nameToken
	numberToken
	// literalToken includes its quotation marks.
	literalToken
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

func (t token) end() int { return t.offset + len(t.text) }

// scan returns the first token at or after offset.
func scan(source string, offset int) token {
	rest := strings.TrimLeftFunc(source[offset:], xsd.IsSpace)
	kind, size := measure(rest)
	return token{kind, rest[:size], len(source) - len(rest)}
}

func measure(s string) (tokenKind, int) {
	if s == "" {
		return endToken, 0
	}
	if s[0] == '"' || s[0] == '\'' {
		if size := strings.IndexByte(s[1:], s[0]); size >= 0 {
			return literalToken, size + 2
		}
	}
	if size := numberSize(s); size > 0 {
		return numberToken, size
	}
	if size := nameSize(s); size > 0 {
		if local, ok := strings.CutPrefix(s[size:], ":"); ok && strings.HasPrefix(local, "*") {
			size += 2
		} else if ok && nameSize(local) > 0 {
			size += 1 + nameSize(local)
		}
		return nameToken, size
	}
	for _, pair := range []string{"//", "..", "::", "!=", "<=", ">="} {
		if strings.HasPrefix(s, pair) {
			return symbolToken, 2
		}
	}
	_, size := utf8.DecodeRuneInString(s)
	return symbolToken, size
}

func numberSize(s string) int {
	const digits = "0123456789"
	rest := strings.TrimLeft(strings.TrimPrefix(strings.TrimLeft(s, digits), "."), digits)
	if size := len(s) - len(rest); s[:size] != "." {
		return size
	}
	return 0
}

func nameSize(s string) int {
	for i, r := range s {
		starts := r == '_' || unicode.IsLetter(r) || unicode.Is(unicode.Nl, r)
		continues := r == '-' || r == '.' || r == '·' || unicode.IsDigit(r) || unicode.IsMark(r)
		if !starts && (i == 0 || !continues) {
			return i
		}
	}
	return len(s)
}
