package rdf

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var errUTF16 = errors.New("the text is not valid UTF-16")

// asUTF8 tells the encoding from a byte-order mark or, without one, from the zero byte that UTF-16 gives the
// first character: a document always starts with an ASCII one.
func asUTF8(r io.Reader) (io.Reader, error) {
	in := bufio.NewReader(r)
	peeked, err := in.Peek(4)
	if err != nil && err != io.EOF { // An error that only wraps it is a reader that broke off.
		return nil, fmt.Errorf("reading line 1: %w", err)
	}
	refuse := func(message string) (io.Reader, error) { return nil, &SyntaxError{1, 1, message} }
	switch head := string(peeked); {
	case head == "\xFF\xFE\x00\x00", strings.HasPrefix(head, "\x00\x00"), strings.HasSuffix(head, "\x00\x00\x00"):
		return refuse("the file is UTF-32 or not text; save it as UTF-8")
	case strings.HasPrefix(head, "\x1F\x8B"):
		return refuse("the file is compressed with gzip; unpack it first")
	case strings.HasPrefix(head, "\xFE\xFF"), len(head) > 1 && head[0] == 0:
		return &utf16Reader{in: in, order: binary.BigEndian}, nil
	case strings.HasPrefix(head, "\xFF\xFE"), len(head) > 1 && head[1] == 0:
		return &utf16Reader{in: in, order: binary.LittleEndian}, nil
	}
	return in, nil
}

// utf16Reader turns UTF-16 into UTF-8. It fails on bad input, since a replacement character would change a name.
type utf16Reader struct {
	in      *bufio.Reader
	order   binary.ByteOrder
	unit    [2]byte
	encoded [utf8.UTFMax]byte
	pending []byte
}

func (u *utf16Reader) Read(p []byte) (n int, err error) {
	for n < len(p) {
		if len(u.pending) == 0 {
			r, err := u.readRune()
			if err != nil {
				return n, err
			}
			u.pending = utf8.AppendRune(u.encoded[:0], r)
		}
		copied := copy(p[n:], u.pending)
		n, u.pending = n+copied, u.pending[copied:]
	}
	return n, nil
}

func (u *utf16Reader) readRune() (rune, error) {
	first, err := u.readUnit()
	if err != nil || !utf16.IsSurrogate(first) {
		return first, err
	}
	second, err := u.readUnit()
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	if r := utf16.DecodeRune(first, second); r != utf8.RuneError {
		return r, nil
	}
	return 0, errUTF16
}

func (u *utf16Reader) readUnit() (rune, error) {
	switch n, err := io.ReadFull(u.in, u.unit[:]); {
	case n == 1 && errors.Is(err, io.ErrUnexpectedEOF):
		return 0, errUTF16
	case err != nil:
		return 0, err
	}
	return rune(u.order.Uint16(u.unit[:])), nil
}
