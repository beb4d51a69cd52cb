// Package policyfile finds and reads the files that hold policies, in any language. It parses none.
//
//	sources, err := policyfile.ReadPaths("policies", "extra/deny.xml")
package policyfile

import "fmt"

// MaxSize is the size of one file in bytes.
const MaxSize = 320 << 20

// ErrTooLarge is the error for a file of more than [MaxSize] bytes.
var ErrTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxSize>>20)

// Role says whether a source's policy is a root.
type Role uint8

// The roles. A root that is asked for by its id may have any role but ReferenceOnly.
const (
	RootIfUnreferenced Role = iota
	Root
	ReferenceOnly
)

// Source is one document, in any encoding.
type Source struct {
	// Path is what diagnostics show. Name is the path below the folder that was given, which
	// generated comments show.
	Path, Name string
	Content    []byte
	Role       Role
	// Found marks a file that was found in a folder rather than named. It is skipped, with a
	// warning, if it is XML of another kind.
	Found bool
	// Unread marks a policy in a folder whose file has another extension. It has no Content, and
	// gives only a warning.
	Unread bool
}
