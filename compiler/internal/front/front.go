// Package front reads policies of XACML 1.0 to 3.0, links and type-checks them, and returns the
// plain tree.
//
// Each file is read in one pass, without a DOM. Expressions are typed when their policy ends,
// since a variable may be defined after its use, and references are linked after the last file.
package front

import (
	"fmt"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
)

// The limits of the front end. Later stages may recurse as deep as these allow.
const (
	// MaxNodes is the number of rules, policies and references in all files. They take several
	// times the memory of their shortest XML, so the file size alone would not bound it.
	MaxNodes = 2_000_000
	// MaxNesting is the depth of XML elements.
	MaxNesting = 1024
	// MaxAttributes is the number of attributes and namespace declarations on one element.
	MaxAttributes = 256
	// MaxNamespaceBytes is what the paths and XML values of one file may inherit of namespaces.
	MaxNamespaceBytes = 64 << 20
	// MaxPolicyDepth is the depth of policy sets, counted through references.
	MaxPolicyDepth = 1024
	// MaxExpressionDepth is the depth of an expression, counted through variables.
	MaxExpressionDepth = 10_000
)

// CodeUnknownCombine marks the error for an Options.Combine that names no algorithm.
const CodeUnknownCombine = "unknown-combine"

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
	l := &loader{options: options, interned: map[string]string{}, prepared: map[preparedKey]error{}}
	l.declareExtensions()
	for _, source := range distinct(policyfile.Readable(sources, &l.list)) {
		if l.list.Full(diag.Error) || l.nodes > MaxNodes {
			return nil, l.list.Sorted()
		}
		l.uses, l.suggested = map[*ir.Ref]use{}, map[*ir.Ref]*ir.Variable{}
		l.read(source)
	}
	root := l.link()
	if l.list.Failed() {
		return nil, l.list.Sorted()
	}
	return l.program(root), l.list.Sorted()
}

// loader is the state that the files of one program share.
type loader struct {
	options Options
	list    diag.List
	extensions
	documents []*document
	// unreadable is set when a file broke before its id was known, so that a reference which
	// finds nothing may not be at fault.
	unreadable bool
	// nested holds the policies that are not documents, to explain a reference to one.
	nested   []*ir.Policy
	nodes    int
	interned map[string]string
	prepared map[preparedKey]error

	// These serve suggestions. Uses holds the references to variables in the present file, and
	// suggested the variables that were offered for undefined ones.
	uses      map[*ir.Ref]use
	suggested map[*ir.Ref]*ir.Variable
	source    diag.Cursor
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

// intern makes equal strings share memory. A large policy repeats a few long identifiers.
func (l *loader) intern(s string) string {
	if known, ok := l.interned[s]; ok {
		return known
	}
	l.interned[s] = s
	return s
}

// departure reports something that the standard forbids but whose meaning is plain.
func (l *loader) departure(pos diag.Pos, code, format string, args ...any) {
	if l.options.Strict {
		l.list.Add(warning(pos, code, format, args).AsError())
	} else {
		l.notice(pos, code, format, args...)
	}
}

// notice reports what the user should know, and is a warning even in strict mode.
func (l *loader) notice(pos diag.Pos, code, format string, args ...any) {
	if !l.list.Full(diag.Warning) {
		l.list.Add(warning(pos, code, format, args))
	}
}

func warning(pos diag.Pos, code, format string, args []any) diag.Diagnostic {
	return diag.Diagnostic{Pos: pos, Severity: diag.Warning, Code: code, Message: fmt.Sprintf(format, args...)}
}

// conflict reports an error that involves an earlier place.
func (l *loader) conflict(pos, first diag.Pos, code, format string, args ...any) {
	l.list.Add(diag.Diagnostic{
		Pos: pos, Code: code, Message: fmt.Sprintf(format, args...),
		Related: []diag.Related{{Pos: first, Message: "the other is here"}},
	})
}
