package diag

import (
	"cmp"
	"fmt"
	"slices"
)

// MaxKept is how many errors, and how many warnings, a List keeps.
const MaxKept = 1000

// List gathers diagnostics. Its zero value is empty.
type List struct {
	kept   []Diagnostic
	counts [Warning + 1]int
}

// Add records a diagnostic, or only counts it once MaxKept of its severity are kept.
func (l *List) Add(d Diagnostic) {
	if !l.Full(d.Severity) {
		l.kept = append(l.kept, d)
	}
	l.counts[d.Severity]++
}

// Errorf records an error.
func (l *List) Errorf(pos Pos, code, format string, args ...any) {
	l.Add(Diagnostic{Pos: pos, Code: code, Message: fmt.Sprintf(format, args...)})
}

// Full reports whether further diagnostics of a severity would be dropped.
func (l *List) Full(severity Severity) bool { return l.counts[severity] >= MaxKept }

// Failed reports whether an error was added.
func (l *List) Failed() bool { return l.counts[Error] > 0 }

// Sorted returns the diagnostics in source order.
func (l *List) Sorted() []Diagnostic {
	sorted := slices.Clone(l.kept)
	Sort(sorted)
	return sorted
}

// Sort orders diagnostics by path, line and column. Those without a place come last.
func Sort(diagnostics []Diagnostic) {
	slices.SortStableFunc(diagnostics, func(x, y Diagnostic) int {
		a, b := x.Pos, y.Pos
		switch {
		case a.File == nil && b.File == nil:
			return 0
		case a.File == nil:
			return 1
		case b.File == nil:
			return -1
		}
		return cmp.Or(cmp.Compare(a.File.Path, b.File.Path), cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column))
	})
}

// Errors returns the diagnostics that are errors.
func Errors(diagnostics []Diagnostic) []Diagnostic {
	return slices.DeleteFunc(slices.Clone(diagnostics), func(d Diagnostic) bool { return d.Severity != Error })
}

// AsError returns a warning as the error that strict mode makes of it. It still shows its code.
func (d Diagnostic) AsError() Diagnostic {
	if d.Severity == Warning {
		d.Severity, d.Message = Error, d.Message+" ["+d.Code+"]"
	}
	return d
}
