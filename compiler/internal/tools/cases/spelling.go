package cases

// A policy refuses whatever it does not know, so a case that wants a refusal passes with a
// misspelt value, and tests nothing:
//
//	{subject: bob, action: raed, decision: Deny}
//
// This file warns of a value that is unknown and one slip away from a known one. Known are the
// policies' literals, the names in the store, and the values of the file's cases that want Permit.

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	codeMisspelt = "misspelt-value"
	// A word shorter than minEditedBytes is one slip away from too many others, so only its letter
	// case is checked. Of a long word, only the last maxEditedBytes are searched for a slip.
	minEditedBytes, maxEditedBytes = 4, 24
	// A longer value than maxWordBytes is no name.
	maxWordBytes = 256
)

// word is a value of an attribute that is read as a string or a URI.
type word struct{ category, id, text string }

type placedWord struct {
	word
	pos diag.Pos
}

func isWord(value xacml.Value) bool {
	return (value.Kind() == xacml.KindString || value.Kind() == xacml.KindAnyURI) && len(value.Text()) <= maxWordBytes
}

// words returns those of a request. One that is not to be checked has no place.
func (t *table) words(request *xacml.Request) (words []placedWord) {
	for _, a := range request.Attributes {
		for _, value := range a.Values {
			if isWord(value) {
				w := word{a.Category, a.ID, value.Text()}
				words = append(words, placedWord{w, t.places[w]})
			}
		}
	}
	return slices.Compact(words)
}

// vocabulary is a set of known words. Its zero value is empty.
type vocabulary struct {
	exact map[string]bool
	// folded holds a word by its lower case.
	folded map[string]string
}

func (v *vocabulary) add(text string) {
	if v.exact == nil {
		v.exact, v.folded = map[string]bool{}, map[string]string{}
	}
	v.exact[text], v.folded[strings.ToLower(text)] = true, text
}

func (v *vocabulary) addTriples(triples []permstore.Triple) {
	for _, t := range triples {
		v.add(t.Subject)
		v.add(t.Predicate)
		v.add(t.Object)
	}
}

func (v *vocabulary) addLiterals(program *ir.Program) {
	ir.Walk(program.Root, ir.Visitor{Expr: func(e ir.Expr) {
		if literal, ok := e.(*ir.Literal); ok && isWord(literal.Value) {
			v.add(literal.Value.Text())
		}
	}})
}

// speller checks the cases of one file.
type speller struct {
	known []*vocabulary
	// corrections holds each word that has been looked up, with nothing for one that is in order.
	corrections map[string]string
	warned      map[diag.Pos]bool
}

func newSpeller(f *file, shared ...*vocabulary) *speller {
	own := new(vocabulary)
	own.addTriples(f.triples)
	for _, c := range f.cases {
		if own.addTriples(c.triples); c.want.decision == xacml.Permit {
			for _, w := range c.words {
				own.add(w.text)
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
		correction := s.correct(w.text)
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
		warnings = append(warnings, diag.Diagnostic{Pos: w.pos, Severity: diag.Warning, Code: codeMisspelt, Message: fmt.Sprintf(
			"%s is in no policy, triple or permitted case; did you mean %s? The case %s %s",
			diag.Quote(w.text), diag.Quote(correction), diag.Quote(c.name), consequence)})
	}
	return warnings
}

// correct returns the known word that an unknown one is a slip for, or nothing.
func (s *speller) correct(text string) string {
	correction, done := s.corrections[text]
	if done || slices.ContainsFunc(s.known, func(v *vocabulary) bool { return v.exact[text] }) {
		return correction
	}
	for edited := range edits(strings.ToLower(text)) {
		for _, v := range s.known {
			correction = cmp.Or(correction, v.folded[string(edited)])
		}
		if correction != "" {
			break
		}
	}
	s.corrections[text] = correction
	return correction
}

// edits yields text, and then each text that differs by one swap, deletion, insertion or
// replacement. Digits are left alone, since doc:2 is no slip for doc:1. The buffer is reused.
func edits(text string) iter.Seq[[]byte] {
	const letters = "abcdefghijklmnopqrstuvwxyz-_"
	return func(yield func([]byte) bool) {
		buffer := []byte(text)
		splice := func(from, to int, insert string) bool {
			if strings.ContainsFunc(text[from:to], unicode.IsDigit) {
				return true
			}
			buffer = append(append(append(buffer[:0], text[:from]...), insert...), text[to:]...)
			return yield(buffer)
		}
		if !yield(buffer) || len(text) < minEditedBytes-1 {
			return
		}
		for i := max(len(text)-maxEditedBytes, 0); i <= len(text); i++ {
			// The longer of the two words must reach the minimum.
			replaceable := i < len(text) && len(text) >= minEditedBytes
			if replaceable && !splice(i, i+1, "") || replaceable && i+1 < len(text) && !splice(i, i+2, text[i+1:i+2]+text[i:i+1]) {
				return
			}
			for j := range len(letters) {
				if !splice(i, i, letters[j:j+1]) || replaceable && !splice(i, i+1, letters[j:j+1]) {
					return
				}
			}
		}
	}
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
