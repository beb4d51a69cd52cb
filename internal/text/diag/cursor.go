package diag

import (
	"bytes"
	"encoding/xml"
	"strings"
	"unicode/utf8"
)

// Cursor turns byte offsets into positions and back. It only moves forward, so a pass over a
// file takes linear time even if the file is one long line. A copy moves on its own.
type Cursor struct {
	Pos    Pos
	Offset int
}

// Start returns a cursor at the beginning of a file.
func Start(file *File) Cursor { return Cursor{Pos: Pos{File: file, Line: 1, Column: 1}} }

// Advance moves to a byte offset and returns its position.
func (c *Cursor) Advance(offset int) Pos {
	for offset = min(offset, len(c.Pos.File.Text)); c.Offset < offset; {
		c.step()
	}
	return c.Pos
}

// ElementText returns the text of the XML element that starts at a position, for a message about
// how a value was spelt. The tree keeps only the value, in which 24:00:00 is 00:00:00 and 1 is true.
// A zero cursor serves.
func (c *Cursor) ElementText(pos Pos) string {
	if pos.File == nil {
		return ""
	}
	c.seek(pos)
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(pos.File.Text[c.Offset:])); ; {
		token, err := decoder.RawToken()
		if _, ended := token.(xml.EndElement); ended || err != nil {
			return text.String()
		}
		if data, ok := token.(xml.CharData); ok {
			text.Write(data)
		}
	}
}

// seek moves to a position, or as near as the text allows. To go back, it starts again.
func (c *Cursor) seek(pos Pos) {
	if at := c.Pos; at.File != pos.File || at.Line > pos.Line || at.Line == pos.Line && at.Column > pos.Column {
		*c = Start(pos.File)
	}
	text := c.Pos.File.Text
	for c.Offset < len(text) && c.Pos.Line < pos.Line {
		c.step()
	}
	for c.Offset < len(text) && !isLineEnd(text[c.Offset]) && (c.Pos.Column < pos.Column || !utf8.RuneStart(text[c.Offset])) {
		c.step()
	}
}

func (c *Cursor) step() {
	text := c.Pos.File.Text
	b := text[c.Offset]
	c.Offset++
	switch {
	case b == '\r' && c.Offset < len(text) && text[c.Offset] == '\n':
	case isLineEnd(b):
		c.Pos.Line++
		c.Pos.Column = 1
	case utf8.RuneStart(b):
		c.Pos.Column++
	}
}

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// At returns the position of a line and a column.
func At(file *File, line, column int) Pos {
	return Pos{File: file, Line: int32(line), Column: int32(column)}
}
