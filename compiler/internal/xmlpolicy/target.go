package xmlpolicy

// A target of 1.x or 2.0 has the structure of one of 3.0 under other names, so both are read alike:
//
//	<Subjects><Subject><SubjectMatch>    is    <AnyOf><AllOf><Match>

import (
	"strings"

	"github.com/xacmlc/xacmlc/ir"
)

func (p *parser) target(e *element) ir.Target {
	target := ir.Target{Legacy: p.dialect != xacml3}
	var wildcard *element
	for child := range p.children(e, nil) {
		if child.name == "AnyTarget" {
			wildcard = child
			p.leaf(child)
		} else if anyOf := p.anyOf(child); anyOf != nil {
			target.AnyOfs = append(target.AnyOfs, anyOf)
		}
	}
	if wildcard != nil && len(target.AnyOfs) > 0 {
		p.reportWildcardWithMatches(wildcard, e)
	}
	return target
}

func (p *parser) reportWildcardWithMatches(wildcard, parent *element) {
	p.Errorf(wildcard.at.Pos, "ambiguous-target", "<%s> matches everything, but <%s> also has matches; keep one or the other", wildcard.name, parent.name)
}

// anyOf reads an AnyOf, or a section such as Subjects. It returns nil for a wildcard such as AnySubject.
func (p *parser) anyOf(e *element) ir.AnyOf {
	var (
		anyOf    ir.AnyOf
		wildcard *element
		rejected bool
	)
	for child := range p.children(e, &rejected) {
		if strings.HasPrefix(child.name, "Any") {
			wildcard = child
			p.leaf(child)
		} else {
			anyOf = append(anyOf, p.allOf(child))
		}
	}
	switch {
	case wildcard != nil && anyOf != nil:
		p.reportWildcardWithMatches(wildcard, e)
	case wildcard == nil && anyOf == nil && !rejected:
		p.reportEmptyTargetPart(e)
	}
	return anyOf
}

func (p *parser) allOf(e *element) ir.AllOf {
	var (
		allOf    ir.AllOf
		rejected bool
	)
	for child := range p.children(e, &rejected) {
		allOf = append(allOf, p.match(child))
	}
	if allOf == nil && !rejected {
		p.reportEmptyTargetPart(e)
	}
	return allOf
}

func (p *parser) reportEmptyTargetPart(e *element) {
	p.Errorf(e.at.Pos, "ambiguous-target", "<%s> is empty, which could mean everything or nothing; to match everything, leave it out", e.name)
}

func (p *parser) match(e *element) *ir.Match {
	match := &ir.Match{Pos: e.at.Pos, Func: p.function(e, "MatchId")}
	var (
		values, sources   int
		swapped, rejected bool
	)
	for child := range p.children(e, &rejected) {
		if child.name == "AttributeValue" {
			values++
			swapped = sources > 0
			match.Value = p.literal(child, modeFor(match.Func, 0))
		} else {
			sources++
			match.Source = p.expression(child, asWritten)
		}
	}
	if values != 1 || sources != 1 {
		if !rejected {
			p.Errorf(e.at.Pos, "invalid-match", "<%s> takes one <AttributeValue> and one designator or selector, not %d and %d", e.name, values, sources)
		}
		return match
	}
	if swapped {
		p.Departure(e.at.Pos, "swapped-match", "<AttributeValue> should come first in <%s>; it is still the function's first argument", e.name)
	}
	p.scope.CheckMatch(match)
	return match
}
