package cases

// A policy refuses whatever it does not know, so a case that wants a refusal passes with a
// misspelt value, and tests nothing:
//
//	{subject: bob, action: raed, decision: Deny}
//
// This file warns of a value that is unknown and one typo away from a known one. Known are the
// policies' literals, the names in the store, and the values of the file's cases that want Permit.

import (
	"slices"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/spell"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	codeMisspelt = "misspelt-value"
	// A longer value than maxWordBytes is no name.
	maxWordBytes = 256
)

// word is a value of an attribute that is read as a string or a URI.
type word struct{ category, id, text string }

type wordAt struct {
	word
	pos diag.Pos
}

func isWord(value xacml.Value) bool {
	return (value.Kind() == xacml.KindString || value.Kind() == xacml.KindAnyURI) && len(value.Text()) <= maxWordBytes
}

// words returns the words of a request. One that is not to be checked has no position.
func (t *table) words(request *xacml.Request) (words []wordAt) {
	for _, a := range request.Attributes {
		for _, value := range a.Values {
			if isWord(value) {
				w := word{a.Category, a.ID, value.Text()}
				words = append(words, wordAt{w, t.positions[w]})
			}
		}
	}
	return slices.Compact(words)
}

func addTriples(d *spell.Dictionary, triples []permstore.Triple) {
	for _, t := range triples {
		d.Add(t.Subject)
		d.Add(t.Predicate)
		d.Add(t.Object)
	}
}

func addLiterals(d *spell.Dictionary, program *ir.Program) {
	ir.Walk(program.Root, ir.Visitor{Expr: func(e ir.Expr) {
		if literal, ok := e.(*ir.Literal); ok && isWord(literal.Value) {
			d.Add(literal.Value.Text())
		}
	}})
}

// speller checks the cases of one file.
type speller struct {
	known []*spell.Dictionary
	// corrections holds each word that has been looked up, with "" for one that needs no correction.
	corrections map[string]string
	warned      map[diag.Pos]bool
}

func newSpeller(f *file, shared ...*spell.Dictionary) *speller {
	own := new(spell.Dictionary)
	addTriples(own, f.triples)
	for _, c := range f.cases {
		if addTriples(own, c.triples); c.want.decision == xacml.Permit {
			for _, w := range c.words {
				own.Add(w.text)
			}
		}
	}
	return &speller{known: append(shared, own), corrections: map[string]string{}, warned: map[diag.Pos]bool{}}
}

// check returns the warnings about a case that passed. Actions are few and fixed, so a misspelt one
// always gets a warning. Any other value gets one if the decision depends on its spelling.
func (s *speller) check(c *testCase, decide func(*xacml.Request) xacml.Decision) (warnings []diag.Diagnostic) {
	if c.want.decision == xacml.Permit {
		return nil
	}
	for _, w := range c.words {
		if w.pos.File == nil || s.warned[w.pos] {
			continue
		}
		correction, done := s.corrections[w.text]
		if !done {
			correction = spell.Correct(w.text, s.known...)
			s.corrections[w.text] = correction
		}
		if correction == "" {
			continue
		}
		consequence := "may not test what it means to"
		if decision := decide(respelt(c.request, w.word, correction)); decision != c.want.decision {
			consequence = "would then get " + decision.String()
		} else if w.id != xacml.ActionID {
			continue
		}
		s.warned[w.pos] = true
		warnings = append(warnings, diag.Warningf(w.pos, codeMisspelt,
			"%s is in no policy, triple or permitted case; did you mean %s? The case %s %s",
			diag.Quote(w.text), diag.Quote(correction), diag.Quote(c.name), consequence))
	}
	return warnings
}

// respelt returns a copy of the request with another text for a word.
func respelt(request *xacml.Request, w word, text string) *xacml.Request {
	attributes := slices.Clone(request.Attributes)
	for i, a := range attributes {
		if a.Category != w.category || a.ID != w.id {
			continue
		}
		attributes[i].Values = slices.Clone(a.Values)
		for j, value := range a.Values {
			if isWord(value) && value.Text() == w.text {
				attributes[i].Values[j], _ = xacml.ParseValue(value.DataType(), text)
			}
		}
	}
	return &xacml.Request{Attributes: attributes}
}
