package jsonscan

import (
	"math/bits"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// The letters that follow a backslash, and what each stands for.
const (
	escapeLetters = `"\/bfnrt`
	escapedBytes  = "\"\\/\b\f\n\r\t"
)

// Text reads a string.
func (s *Scanner) Text() string {
	if s.peek() != '"' {
		s.expected("a string")
		return ""
	}
	rest := s.text[s.pos+1:]
	n := plainLength(rest)
	if n < len(rest) && rest[n] == '"' {
		s.pos += n + 2
		return rest[:n]
	}
	s.pos++
	return s.unescape()
}

// plainLength returns the number of bytes before the first quote, backslash or control
// character. Identifiers are long, so it tests eight bytes at a time.
func plainLength(text string) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	n := 0
	for ; len(text)-n >= 8; n += 8 {
		b := text[n : n+8]
		word := uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
			uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
		// Subtracting borrows from an ASCII byte only if it is below the subtrahend.
		special := ((word - ' '*ones) | ((word ^ '"'*ones) - ones) | ((word ^ '\\'*ones) - ones)) &^ word & highs
		if special != 0 {
			return n + bits.TrailingZeros64(special)/8
		}
	}
	for n < len(text) && text[n] >= ' ' && text[n] != '"' && text[n] != '\\' {
		n++
	}
	return n
}

func (s *Scanner) unescape() string {
	var value strings.Builder
	for s.err == nil {
		n := plainLength(s.text[s.pos:])
		value.WriteString(s.text[s.pos : s.pos+n])
		s.pos += n
		switch {
		case s.word(`"`):
			return value.String()
		case s.word(`\`):
			value.WriteRune(s.escape())
		default:
			s.expected("the closing quote of a string")
		}
	}
	return ""
}

// escape reads what follows a backslash.
func (s *Scanner) escape() rune {
	start := s.pos - 1
	if s.word("u") {
		r := s.hex()
		if !utf16.IsSurrogate(r) {
			return r
		}
		if s.word(`\u`) {
			if pair := utf16.DecodeRune(r, s.hex()); pair != utf8.RuneError {
				return pair
			}
		}
		s.Failf(start, "a lone surrogate is not a character")
		return 0
	}
	if s.pos < len(s.text) {
		if i := strings.IndexByte(escapeLetters, s.text[s.pos]); i >= 0 {
			s.pos++
			return rune(escapedBytes[i])
		}
	}
	s.expected("an escape sequence")
	return 0
}

func (s *Scanner) hex() rune {
	if len(s.text)-s.pos >= 4 {
		if n, err := strconv.ParseUint(s.text[s.pos:s.pos+4], 16, 16); err == nil {
			s.pos += 4
			return rune(n)
		}
	}
	s.expected("four hexadecimal digits")
	return 0
}

// AppendString appends text as a JSON string. It reports false if the text is not UTF-8, in
// which case the invalid bytes have become U+FFFD.
func AppendString(out []byte, text string) (_ []byte, exact bool) {
	if exact = utf8.ValidString(text); !exact {
		text = strings.ToValidUTF8(text, string(utf8.RuneError))
	}
	out = append(out, '"')
	for {
		n := plainLength(text)
		out = append(out, text[:n]...)
		if n == len(text) {
			return append(out, '"'), exact
		}
		if i := strings.IndexByte(escapedBytes, text[n]); i >= 0 {
			out = append(out, '\\', escapeLetters[i])
		} else {
			const digits = "0123456789abcdef"
			out = append(out, '\\', 'u', '0', '0', digits[text[n]>>4], digits[text[n]&15])
		}
		text = text[n+1:]
	}
}
