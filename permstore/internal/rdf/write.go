package rdf

import "strings"

// AppendLine appends the quad as a line of N-Quads.
func (q Quad) AppendLine(b []byte) []byte {
	blanks, suffix, literal := q.Form.split()
	b = append(appendNode(b, q.Subject, strings.Contains(blanks, "S")), ' ')
	b = append(appendNode(b, q.Predicate, false), ' ')
	if literal {
		b = appendLiteral(b, q.Object, suffix)
	} else {
		b = appendNode(b, q.Object, strings.Contains(blanks, "O"))
	}
	if q.Graph != "" {
		b = appendNode(append(b, ' '), q.Graph, strings.Contains(blanks, "G"))
	}
	return append(b, " .\n"...)
}

func appendNode(b []byte, text string, blank bool) []byte {
	if blank {
		return append(b, text...)
	}
	b = append(b, '<')
	for _, c := range []byte(nameToIRI(text)) {
		if plainInIRI[c] {
			b = append(b, c)
		} else {
			b = appendEscape(b, c)
		}
	}
	return append(b, '>')
}

// The characters that have a short escape in a literal, and the letter of each.
const (
	escapedChars  = "\t\b\n\r\f\"\\'"
	escapeLetters = `tbnrf"\'`
)

func appendLiteral(b []byte, text, suffix string) []byte {
	b = append(b, '"')
	for _, c := range []byte(text) {
		if c >= ' ' && c != '"' && c != '\\' && c != 0x7F {
			b = append(b, c)
		} else if i := strings.IndexByte(escapedChars, c); i >= 0 {
			b = append(b, '\\', escapeLetters[i])
		} else {
			b = appendEscape(b, c)
		}
	}
	b = append(b, '"')
	if datatype, typed := strings.CutPrefix(suffix, "^^"); typed {
		return appendNode(append(b, "^^"...), datatype, false)
	}
	return append(b, suffix...)
}

func appendEscape(b []byte, c byte) []byte {
	return append(b, '\\', 'u', '0', '0', hexDigits[c>>4], hexDigits[c&15])
}
