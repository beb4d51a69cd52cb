// Package textenc turns text as editors save it into UTF-8 without a byte-order mark.
// Bytes that are not valid in their encoding are an error and are never replaced.
package textenc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"unicode/utf16"
	"unicode/utf8"
)

// Error is a fault in the encoding of a text.
type Error struct {
	// Line and Column count from 1, the column in characters.
	Line, Column int
	Message      string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

// Position returns the line and column of the character that follows the UTF-8 text before.
func Position(before []byte) (line, column int) {
	line = 1 + bytes.Count(before, []byte{'\n'})
	return line, 1 + utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])
}

func errorAfter(before []byte, format string, args ...any) *Error {
	line, column := Position(before)
	return &Error{Line: line, Column: column, Message: fmt.Sprintf(format, args...)}
}

// Decode reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Without one, UTF-16
// and UTF-32 are recognised if the first character is ASCII. UTF-8 is returned without a copy.
// An error is an [*Error].
func Decode(data []byte) ([]byte, error) {
	form, body := sniff(data)
	return form.decode(body)
}

// form is a Unicode encoding form.
type form struct {
	width int // bytes in a code unit
	order binary.ByteOrder
}

const byteOrderMark = '\uFEFF'

// wideForms has UTF-32 first, since its little-endian text starts like that of UTF-16.
var wideForms = []form{{4, binary.LittleEndian}, {4, binary.BigEndian}, {2, binary.LittleEndian}, {2, binary.BigEndian}}

// sniff returns the form of data, and data without its byte-order mark.
func sniff(data []byte) (form, []byte) {
	if len(data) < 2 || data[0] != 0 && data[0] < utf8.RuneSelf && data[1] != 0 {
		return form{width: 1}, data
	}
	for _, f := range wideForms {
		if len(data) < f.width {
			continue
		}
		switch first := f.unit(data); {
		case first == byteOrderMark:
			return f, data[f.width:]
		case first > 0 && first < utf8.RuneSelf:
			return f, data
		}
	}
	return form{width: 1}, bytes.TrimPrefix(data, []byte(string(byteOrderMark)))
}

func (f form) unit(data []byte) rune {
	if f.width == 2 {
		return rune(f.order.Uint16(data))
	}
	return rune(min(f.order.Uint32(data), utf8.MaxRune+1))
}

func (f form) decode(data []byte) ([]byte, error) {
	if f.width == 1 {
		return checkUTF8(data)
	}
	text := make([]byte, 0, len(data)/f.width)
	for len(data) >= f.width {
		r := f.unit(data)
		data = data[f.width:]
		if f.width == 2 && utf16.IsSurrogate(r) && len(data) >= 2 {
			if pair := utf16.DecodeRune(r, f.unit(data)); pair != utf8.RuneError {
				r, data = pair, data[2:]
			}
		}
		if !utf8.ValidRune(r) {
			return nil, errorAfter(text, "invalid UTF-%d: a lone surrogate or a code point out of range", 8*f.width)
		}
		text = utf8.AppendRune(text, r)
	}
	if len(data) > 0 {
		return nil, errorAfter(text, "invalid UTF-%d: the text ends within a character", 8*f.width)
	}
	return text, nil
}

func checkUTF8(data []byte) ([]byte, error) {
	if utf8.Valid(data) {
		return data, nil
	}
	at := 0
	for {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			return nil, errorAfter(data[:at], "invalid UTF-8 (byte 0x%02X): save the text as UTF-8", data[at])
		}
		at += size
	}
}
