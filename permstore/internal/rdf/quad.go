// Package rdf holds the store's quads, and reads and writes them as N-Quads. A line is a subject, a predicate, an
// object and a graph:
//
//	<doc:1> <articles:edit> <user:ann> <local:///topazproject#filter:graph=grants> .
package rdf

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// The graphs and terms that checks give a meaning to.
const (
	GraphPrefix  = "local:///topazproject#filter:graph="
	Grants       = GraphPrefix + "grants"
	Revokes      = GraphPrefix + "revokes"
	PP           = GraphPrefix + "pp"
	Topaz        = "http://rdf.topazproject.org/RDF/"
	Implies      = Topaz + "implies"
	PropagatesTo = Topaz + "propagate-permissions-to"
	MemberOf     = Topaz + "member-of"
	All          = Topaz + "permissions#all"
)

// MaxTermBytes bounds the text of one term.
const MaxTermBytes = 1 << 20

// ErrInvalid marks input that the store refuses.
var ErrInvalid = errors.New("invalid input")

// Quad is a statement as four texts, which is all that checks and queries compare, and a Form that keeps the rest.
// The default graph is "", and a blank node's text is "_:label". Texts are valid UTF-8 and may hold NUL.
type Quad struct {
	Graph, Subject, Predicate, Object string
	Form                              Form
}

// Terms returns the graph, subject, predicate, object and form, in the order of the stored format.
func (q Quad) Terms() [5]string {
	return [...]string{q.Graph, q.Subject, q.Predicate, q.Object, string(q.Form)}
}

// Form says which terms of a quad are not names. It is part of the stored format: in this order, G, S and O for a
// blank graph, subject and object, then for a literal object a double quote and any @language or ^^datatype.
type Form string

// The usual forms.
const (
	Names   Form = ""
	Literal Form = `"`
)

// split returns the letters of the blank places, and what follows the quote of a literal.
func (f Form) split() (blanks, suffix string, literal bool) {
	return strings.Cut(string(f), string(Literal))
}

// Change adds a quad or, whatever their Form, removes every quad with the same four texts.
// Adding what is there and removing what is not do nothing.
type Change struct {
	Quad
	Remove bool
}

// CheckText refuses text that could not be exported and read back.
func CheckText(text string) error {
	switch {
	case len(text) > MaxTermBytes:
		return fmt.Errorf("is %d bytes long, and the limit is %d", len(text), MaxTermBytes)
	case !utf8.ValidString(text):
		return fmt.Errorf("%.80q is not valid UTF-8", text)
	}
	return nil
}
