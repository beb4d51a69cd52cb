package diag

import "fmt"

// Warningf returns a warning.
func Warningf(pos Pos, code, format string, args ...any) Diagnostic {
	return Diagnostic{Pos: pos, Severity: Warning, Code: code, Message: fmt.Sprintf(format, args...)}
}

// Warnf records a warning.
func (l *List) Warnf(pos Pos, code, format string, args ...any) {
	if !l.Full(Warning) {
		l.Add(Warningf(pos, code, format, args...))
	}
}

// Conflict records an error that involves another place, such as a second definition of a name.
func (l *List) Conflict(pos, other Pos, code, format string, args ...any) {
	l.Add(Diagnostic{
		Pos: pos, Code: code, Message: fmt.Sprintf(format, args...),
		Related: []Related{{Pos: other, Message: "the other is here"}},
	})
}
