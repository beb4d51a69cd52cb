package compiler

import (
	"github.com/xacmlc/xacmlc/internal/text/diag"
)

// Diagnostic is one error or warning about a policy.
type Diagnostic struct {
	// Path is empty if the diagnostic is about no file. Line and Column count from 1, the column
	// in characters.
	Path         string
	Line, Column int
	Warning      bool
	// Code is a stable name for the kind of finding, such as "unknown-function".
	Code    string
	Message string
}

// String returns one line, file:line:column: message, with control characters escaped.
func (d Diagnostic) String() string {
	inner := diag.Diagnostic{Code: d.Code, Message: d.Message}
	if d.Path != "" {
		inner.Pos = diag.At(&diag.File{Path: d.Path}, d.Line, d.Column)
	}
	if d.Warning {
		inner.Severity = diag.Warning
	}
	return inner.String()
}

// Error says why policies are invalid.
type Error struct {
	// Diagnostics holds the errors and the warnings in source order, up to 1,000 of each.
	Diagnostics []Diagnostic
	text        string
}

// Error lists the errors as the xacmlc command does, each with its source line.
func (e *Error) Error() string { return e.text }

func export(diagnostics []diag.Diagnostic) []Diagnostic {
	var exported []Diagnostic
	for _, d := range diagnostics {
		out := Diagnostic{Warning: d.Severity == diag.Warning, Code: d.Code, Message: d.Message}
		if d.Pos.File != nil {
			out.Path, out.Line, out.Column = d.Pos.File.Path, int(d.Pos.Line), int(d.Pos.Column)
		}
		exported = append(exported, out)
	}
	return exported
}
