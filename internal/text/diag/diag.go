// Package diag holds source positions and the one diagnostic type that every stage reports. A stage adds diagnostics
// to a [List], and [Print] shows each with its line:
//
//	edit.xml:5:7: unknown element <Anyof> in <Target>; did you mean "AnyOf"?
//	    <Anyof>
//	    ^
package diag

import "fmt"

// Pos is a place in a source file. Line and Column count from 1; Column counts characters.
type Pos struct {
	File         *File
	Line, Column int32
}

// File is a source file.
type File struct {
	// Path is the path as the user gave it, for messages.
	Path string
	// Name is the slash-separated path below the folder that the user named. Generated code
	// quotes it, so that the output does not depend on where the compiler ran.
	Name string
	// Text is the content in UTF-8.
	Text []byte
}

// String returns file:line:column.
func (p Pos) String() string {
	if p.File == nil {
		return "-"
	}
	return fmt.Sprintf("%s:%d:%d", p.File.Path, p.Line, p.Column)
}

// Severity says whether a diagnostic stops compilation.
type Severity uint8

// The severities.
const (
	Error Severity = iota
	Warning
)

// Diagnostic is one finding about a policy.
type Diagnostic struct {
	Pos      Pos
	Severity Severity
	// Code is a stable name for the kind of finding, such as "unknown-function".
	Code    string
	Message string
	Related []Related
}

// Related is another place that explains a diagnostic.
type Related struct {
	Pos     Pos
	Message string
}
