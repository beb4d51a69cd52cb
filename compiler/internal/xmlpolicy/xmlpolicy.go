// Package xmlpolicy reads the XML of XACML 1.0 to 3.0 into the tree of package ir, in one pass and
// without a DOM. It knows the schemas and how deployed files depart from them. Package check types
// what it reads, and package link resolves the references.
//
//	<Apply FunctionId="…:not">
//	  <VariableReference VariableId="locked"/>    ─►    not($locked)
//	</Apply>
package xmlpolicy

import (
	"errors"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/compiler/internal/link"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The limits of one file.
const (
	// MaxNesting is the depth of XML elements.
	MaxNesting = 1024
	// MaxAttributes is the number of attributes and namespace declarations on one element.
	MaxAttributes = 256
	// MaxNamespaceBytes is what the paths and XML values of one file may inherit of namespaces.
	MaxNamespaceBytes = 64 << 20
)

var checkWording = check.Wording{
	MatchFunction:   "a MatchId",
	FunctionArg:     "<Function>",
	RuleAlgorithm:   "RuleCombiningAlgId",
	PolicyAlgorithm: "PolicyCombiningAlgId",
	Quantifier:      func(q ir.Quantifier) string { return "<" + q.String() + ">" },
	Retype:          func(dataType string) string { return "write DataType=" + diag.Quote(dataType) },
}

var linkWording = link.Wording{
	Version: "Version", Earliest: "EarliestVersion", Latest: "LatestVersion",
	UsePolicy: "it is a <Policy>, so use <PolicyIdReference>",
	UseSet:    "it is a <PolicySet>, so use <PolicySetIdReference>",
	Nested:    "only the top element of a file can be named",
}

// Reader reads the XML files of one program.
type Reader struct {
	checker  *check.Checker
	interned map[string]string
	// paths holds the outcome of compiling each XPath expression.
	paths map[xacml.XPathExpression]error
}

// NewReader returns a reader that reports to the checker's diagnostics.
func NewReader(checker *check.Checker) *Reader {
	return &Reader{checker: checker, interned: map[string]string{}, paths: map[xacml.XPathExpression]error{}}
}

// Read returns the document of a file, or nil if the file was found in a folder and is XML of another kind.
func (r *Reader) Read(source policyfile.Source) *link.Document {
	document := &link.Document{Role: source.Role, Wording: &linkWording}
	file := &diag.File{Path: source.Path, Name: source.Name}
	start := diag.Start(file).Pos
	if len(source.Content) > policyfile.MaxSize {
		r.checker.Diagnostics.Errorf(start, "limit", "%v", policyfile.ErrTooLarge)
		return document
	}
	var err error
	if file.Text, err = textenc.DecodeXML(source.Content); err != nil {
		r.checker.Diagnostics.Add(encodingError(start, err))
		return document
	}
	p := &parser{Reader: r, document: document, reported: map[string]bool{}}
	p.scanner = newScanner(file, r.checker.NewUnit(p, &checkWording))
	if skipped := p.file(source.Found); skipped {
		return nil
	}
	if p.Fatal != nil {
		p.Diagnostics.Add(*p.Fatal)
	}
	return document
}

func encodingError(pos diag.Pos, err error) diag.Diagnostic {
	message := err.Error()
	if located, ok := errors.AsType[*textenc.Error](err); ok {
		pos.Line, pos.Column, message = int32(located.Line), int32(located.Column), located.Message
	}
	return diag.Diagnostic{Pos: pos, Code: "encoding", Message: message}
}

// intern makes equal strings share memory. A large policy repeats a few long identifiers.
func (r *Reader) intern(s string) string {
	if known, ok := r.interned[s]; ok {
		return known
	}
	r.interned[s] = s
	return s
}
