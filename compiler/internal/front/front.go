// Package front is the front end: it takes the files of a program through its stages.
//
//	files ─► xmlpolicy, with check ─► link ─► fingerprint ─► ir.Program
package front

import (
	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/compiler/internal/link"
	"github.com/xacmlc/xacmlc/compiler/internal/xmlpolicy"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// CodeUnknownCombine marks the error for an Options.Combine that names no algorithm.
const CodeUnknownCombine = link.CodeUnknownCombine

// Options says how to read and link policies.
type Options struct {
	// Root is the id of the only root.
	Root string
	// Combine is the full id or short name of the algorithm that combines the roots.
	Combine string
	// Strict makes every departure from the standard an error.
	Strict bool
	language.Extensions
}

// Load compiles the sources. The diagnostics are in source order, and the program is nil if any
// of them is an error.
func Load(sources []policyfile.Source, options Options) (*ir.Program, []diag.Diagnostic) {
	var (
		list      diag.List
		checker   = check.New(&list, options.Extensions, options.Strict)
		reader    = xmlpolicy.NewReader(checker)
		documents []*link.Document
	)
	for _, source := range distinct(policyfile.Readable(sources, &list)) {
		if checker.Exhausted() {
			return nil, list.Sorted()
		}
		if document := reader.Read(source); document != nil {
			documents = append(documents, document)
		}
	}
	root := link.Link(documents, link.Options{Root: options.Root, Combine: options.Combine, Algorithms: options.Algorithms}, &list)
	if list.Failed() {
		return nil, list.Sorted()
	}
	return program(root, checker), list.Sorted()
}

// distinct drops a source that was already given, as a configuration does when it lists a file
// both as a root and for references.
func distinct(sources []policyfile.Source) []policyfile.Source {
	var kept []policyfile.Source
	byPath := map[string]int{}
	for _, source := range sources {
		i, seen := byPath[source.Path]
		if !seen || string(kept[i].Content) != string(source.Content) {
			byPath[source.Path] = len(kept)
			kept = append(kept, source)
		} else if source.Role == policyfile.Root || kept[i].Role == policyfile.ReferenceOnly {
			kept[i].Role = source.Role
		}
	}
	return kept
}
