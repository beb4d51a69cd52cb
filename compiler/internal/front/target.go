package front

import (
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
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
		p.contradiction(wildcard, e)
	}
	return target
}

func (p *parser) contradiction(wildcard, parent *element) {
	p.errorf(wildcard.at.Pos, "ambiguous-target", "<%s> matches everything, but <%s> also has matches; keep one or the other", wildcard.name, parent.name)
}

// anyOf reads an AnyOf, or a section such as Subjects. It returns nil for AnySubject and its kin.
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
		p.contradiction(wildcard, e)
	case wildcard == nil && anyOf == nil && !rejected:
		p.emptyTargetPart(e)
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
		p.emptyTargetPart(e)
	}
	return allOf
}

func (p *parser) emptyTargetPart(e *element) {
	p.errorf(e.at.Pos, "ambiguous-target", "<%s> is empty, which could mean everything or nothing; to match everything, leave it out", e.name)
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
			match.Value = p.literal(child, readingFor(match.Func, 0))
		} else {
			sources++
			match.Source = p.expression(child, asWritten)
		}
	}
	if values != 1 || sources != 1 {
		if !rejected {
			p.errorf(e.at.Pos, "invalid-match", "<%s> takes one <AttributeValue> and one designator or selector, not %d and %d", e.name, values, sources)
		}
		return match
	}
	if swapped {
		p.departure(e.at.Pos, "swapped-match", "<AttributeValue> should come first in <%s>; it is still the function's first argument", e.name)
	}
	p.checkMatch(match)
	return match
}

func (p *parser) checkMatch(match *ir.Match) {
	if match.Func == nil || !typed(match.Value) || !typed(match.Source) {
		return
	}
	if !match.Func.Op.Strict() {
		p.errorf(match.Pos, "type", "%s cannot be a MatchId: it must compare two single values", match.Func.Name)
		return
	}
	match.Func = p.xpathFunction(match.Func, match.Value, match.Source)
	result, err := function.Check(match.Func, nil, []ir.Type{match.Value.Type(), {DataType: match.Source.Type().DataType}})
	switch {
	case err != nil:
		p.callError(err, match.Pos, []ir.Expr{match.Value, match.Source})
	case result != ir.Type{DataType: xacml.TypeBoolean}:
		p.errorf(match.Pos, "type", "%s cannot be a MatchId: it returns %s, not boolean", match.Func.Name, result)
	default:
		p.checkConstant(match.Func, []ir.Expr{match.Value, match.Source})
	}
}
