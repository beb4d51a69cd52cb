package diag

import "unicode/utf8"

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

// seek moves to a position, or as near as the text allows.
func (c *Cursor) seek(pos Pos) {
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
