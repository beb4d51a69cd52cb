package rdf

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
)

// MaxLineBytes bounds a line. It holds five terms of the greatest size, with every byte escaped.
const MaxLineBytes = 32 << 20

// SyntaxError is a line that is not N-Quads, or has a Mistake. Column counts characters from 1.
type SyntaxError struct {
	Line, Column int
	Message      string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

// Unwrap makes every syntax error an ErrInvalid.
func (e *SyntaxError) Unwrap() error { return ErrInvalid }

// Read streams the quads of an N-Quads document in UTF-8 or UTF-16. An error is the last thing that it yields.
// A quad with a Mistake is an error.
func Read(ctx context.Context, r io.Reader) iter.Seq2[Quad, error] { return stream(ctx, r, false) }

// ReadVerbatim is Read for every well-formed quad.
func ReadVerbatim(ctx context.Context, r io.Reader) iter.Seq2[Quad, error] {
	return stream(ctx, r, true)
}

func stream(ctx context.Context, r io.Reader, verbatim bool) iter.Seq2[Quad, error] {
	return func(yield func(Quad, error) bool) {
		if err := read(ctx, r, verbatim, func(q Quad) bool { return yield(q, nil) }); err != nil {
			yield(Quad{}, err)
		}
	}
}

func read(ctx context.Context, r io.Reader, verbatim bool, yield func(Quad) bool) error {
	text, err := asUTF8(r)
	if err != nil {
		return err
	}
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 64<<10), MaxLineBytes)
	lines.Split(new(lineSplitter).split)
	number := 0
	for lines.Scan() {
		number++
		if err := ctx.Err(); err != nil {
			return err
		}
		p := parser{line: lines.Text(), number: number}
		q, found := p.statement()
		if found && !verbatim {
			if mistake := q.FindMistake(); mistake != nil {
				p.fail(p.starts[mistake.Place], "%s (to restore an export as it is, import it verbatim)", mistake.Message)
			}
		}
		if p.err != nil {
			if lines.Err() != nil {
				number-- // The reader failed within this line, which explains why it is cut short.
				break
			}
			return p.err
		}
		if found && !yield(q) {
			return nil
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return &SyntaxError{number + 1, 1, fmt.Sprintf("the line is longer than the limit of %d bytes", MaxLineBytes)}
	case errors.Is(err, errUTF16):
		return &SyntaxError{number + 1, 1, err.Error()}
	case err != nil:
		return fmt.Errorf("reading line %d: %w", number+1, err)
	}
	return ctx.Err()
}

// lineSplitter ends a line at LF, CRLF or CR.
type lineSplitter struct {
	searched int // how much of the pending line is known to hold no line end
}

func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := len(data)
	// Searching in steps keeps the time linear when only one of the two bytes occurs.
	for from := s.searched; from < end; from += 256 {
		for _, c := range []byte{'\n', '\r'} {
			if i := bytes.IndexByte(data[from:min(from+256, end)], c); i >= 0 {
				end = from + i
			}
		}
	}
	rest := data[end:]
	if len(data) == 0 || !atEOF && (len(rest) == 0 || string(rest) == "\r") {
		s.searched = end
		return 0, nil, nil
	}
	s.searched = 0
	if bytes.HasPrefix(rest, []byte("\r\n")) {
		return end + 2, data[:end], nil
	}
	return min(end+1, len(data)), data[:end], nil
}
