package diag

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const (
	// MaxPrinted is how many errors, and how many warnings, Print shows.
	MaxPrinted = 100
	// excerptBefore and excerptAfter bound, in bytes, the source line quoted around a position.
	excerptBefore, excerptAfter = 80, 120
	// maxQuoted bounds a piece of the user's text inside a message, and maxMessage the whole.
	maxQuoted, maxMessage = 200, 4000
)

// String returns the diagnostic's first line, without the source.
func (d Diagnostic) String() string { return d.headline(palette{}) }

func (d Diagnostic) headline(p palette) string {
	message := Escape(shorten(d.Message, maxMessage))
	if d.Severity == Warning {
		return place(d.Pos, p) + p.warning + "warning:" + p.reset + " " + message + " [" + d.Code + "]"
	}
	return place(d.Pos, p) + p.failure + message + p.reset
}

func place(pos Pos, p palette) string {
	if pos.File == nil {
		return ""
	}
	return p.place + Escape(pos.String()) + ":" + p.reset + " "
}

type palette struct{ place, failure, warning, caret, reset string }

// Print writes diagnostics as text, each with its source line and a caret.
func Print(w io.Writer, diagnostics []Diagnostic, colour bool) {
	var p palette
	if colour {
		p = palette{place: "\x1b[1m", failure: "\x1b[31m", warning: "\x1b[33m", caret: "\x1b[32m", reset: "\x1b[0m"}
	}
	var (
		cursor Cursor
		counts [Warning + 1]int
	)
	for _, d := range diagnostics {
		if counts[d.Severity]++; counts[d.Severity] > MaxPrinted {
			continue
		}
		fmt.Fprintln(w, d.headline(p))
		if d.Pos.File != nil && len(d.Pos.File.Text) > 0 {
			cursor.seek(d.Pos)
			before, after := excerpt(d.Pos.File.Text, cursor.Offset)
			fmt.Fprintf(w, "    %s%s\n    %s%s^%s\n", before, after, strings.Repeat(" ", cells(before)), p.caret, p.reset)
		}
		for _, related := range d.Related {
			fmt.Fprintf(w, "    %s%s\n", place(related.Pos, p), Escape(related.Message))
		}
	}
	for severity, noun := range [...]string{Error: "errors", Warning: "warnings"} {
		if count := counts[severity]; count >= MaxKept {
			fmt.Fprintf(w, "at least %d more %s are not shown\n", count-MaxPrinted, noun)
		} else if count > MaxPrinted {
			fmt.Fprintf(w, "%d more %s are not shown\n", count-MaxPrinted, noun)
		}
	}
}

// excerpt returns the printable parts of a line before and from an offset.
func excerpt(text []byte, offset int) (before, after string) {
	head := text[max(offset-excerptBefore, 0):offset]
	if i := bytes.LastIndexAny(head, "\r\n"); i >= 0 {
		head = head[i+1:]
	} else if len(head) < offset {
		before = "..."
		for len(head) > 0 && !utf8.RuneStart(head[0]) {
			head = head[1:]
		}
	}
	tail := text[offset:min(offset+excerptAfter+1, len(text))]
	if i := bytes.IndexAny(tail, "\r\n"); i >= 0 {
		tail = tail[:i]
	}
	printable := func(s string) string { return Escape(strings.ReplaceAll(s, "\t", " ")) }
	return before + printable(strings.TrimLeft(string(head), " \t")), printable(shorten(string(tail), excerptAfter))
}

// cells returns the width of text on a terminal.
func cells(text string) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}

// Escape spells out what a terminal would act on or hide.
func Escape(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsPrint(r) {
			out.WriteRune(r)
		} else {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return out.String()
}

func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return text[:limit] + "..."
}

// Quote quotes the user's text for a message, shortened if it is long.
func Quote(text string) string { return strconv.Quote(shorten(text, maxQuoted)) }

// Text returns what [Print] writes, for the message of an error.
func Text(diagnostics []Diagnostic) string {
	var text strings.Builder
	Print(&text, diagnostics, false)
	return strings.TrimSuffix(text.String(), "\n")
}
