package xmlpolicy

import (
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func at(e *element) ir.At { return ir.At{Pos: e.at.Pos} }

func (p *parser) condition(e *element) ir.Expr {
	if e.has("FunctionId") {
		return p.apply(e) // in 1.x, a Condition is itself an Apply
	}
	if p.dialect == xacml1 && p.firstTime("Condition") {
		p.Departure(e.at.Pos, "other-version", "<Condition> without FunctionId belongs to %s, but this policy is %s", since2, xacml1)
	}
	return p.soleExpression(e, asWritten)
}

// soleExpression reads an element that holds one expression.
func (p *parser) soleExpression(e *element, mode literalMode) ir.Expr {
	var (
		sole     ir.Expr
		rejected bool
	)
	for child := range p.children(e, &rejected) {
		if sole != nil {
			p.Errorf(child.at.Pos, "repeated-element", "<%s> takes one expression, and this is a second", e.name)
			break
		}
		sole = p.expression(child, mode)
	}
	if sole != nil {
		return sole
	}
	if !rejected {
		p.Errorf(e.at.Pos, "missing-element", "<%s> is empty; it takes one expression", e.name)
	}
	return check.Invalid(e.at.Pos)
}

// expression reads an expression. Calls and variables get their types later.
func (p *parser) expression(e *element, mode literalMode) ir.Expr {
	switch e.name {
	case "Apply":
		return p.apply(e)
	case "AttributeValue":
		return p.literal(e, mode)
	case "AttributeSelector":
		return p.selector(e)
	case "VariableReference":
		return p.variableReference(e)
	case "ForAny", "ForAll", "Map", "Select":
		return p.quantified(e)
	case "Function":
		p.Errorf(e.at.Pos, "misplaced-element", "<Function> can only be the first argument of a higher-order function such as any-of")
		return check.Invalid(e.at.Pos)
	}
	return p.designator(e)
}

func (p *parser) apply(e *element) ir.Expr {
	apply := &ir.Apply{At: at(e), Func: p.function(e, "FunctionId")}
	var (
		applied            = apply.Func
		hasInner, rejected bool
	)
	for child := range p.children(e, &rejected) {
		switch {
		case child.name == "Description":
		case child.name == "Function" && !hasInner && len(apply.Args) == 0 && (apply.Func == nil || apply.Func.Op.HigherOrder()):
			apply.Inner = p.function(child, "FunctionId")
			applied, hasInner = apply.Inner, true
			p.leaf(child)
		default:
			p.scope.AddArg(apply, p.expression(child, modeFor(applied, len(apply.Args))))
		}
	}
	if rejected || applied == nil {
		apply.Func = nil // its arguments are still checked
	}
	return apply
}

// function returns the function that an attribute names, or nil after an error.
func (p *parser) function(e *element, attribute string) *ir.Function {
	id := p.identifier(e, attribute)
	if id == "" {
		return nil
	}
	f := p.Function(id)
	if f == nil {
		p.UnknownFunction(e.valueAt(attribute).Pos, id)
	}
	return f
}

func (p *parser) variableReference(e *element) ir.Expr {
	id, ok := p.required(e, "VariableId")
	p.leaf(e)
	if !ok {
		return check.Invalid(e.at.Pos)
	}
	return p.scope.Ref(e.at.Pos, id)
}

var legacyCategories = map[string]string{
	"SubjectAttributeDesignator":     xacml.CategorySubject,
	"ResourceAttributeDesignator":    xacml.CategoryResource,
	"ActionAttributeDesignator":      xacml.CategoryAction,
	"EnvironmentAttributeDesignator": xacml.CategoryEnvironment,
}

func (p *parser) designator(e *element) ir.Expr {
	d := &ir.Designator{At: at(e), MustBePresent: p.mustBePresent(e)}
	if e.name == "AttributeDesignator" {
		d.Name.Category = p.intern(p.identifier(e, "Category"))
	} else {
		d.Name.Category = p.optionalIdentifier(e, "SubjectCategory", legacyCategories[e.name])
	}
	d.Name.ID, d.Name.DataType = p.intern(p.identifier(e, "AttributeId")), p.dataType(e)
	if issuer, i := e.attr("Issuer"); issuer != "" {
		d.Name.Issuer = p.intern(issuer)
	} else if i >= 0 {
		p.Errorf(e.attrPos(i), "empty-attribute", "Issuer is empty, which could mean any issuer or none; for any issuer, leave it out")
	}
	p.leaf(e)
	return d
}

func (p *parser) selector(e *element) ir.Expr {
	s := &ir.Selector{At: at(e), DataType: p.dataType(e), MustBePresent: p.mustBePresent(e)}
	attribute, category := "RequestContextPath", ""
	if p.dialect == xacml3 {
		attribute, category = "Path", p.intern(p.identifier(e, "Category"))
		s.ContextSelectorID = p.optionalIdentifier(e, "ContextSelectorId", "")
	}
	if path, ok := p.required(e, attribute); ok {
		s.Path = p.xpath(e, path, category)
		if err := p.checkXPath(s.Path); err != nil {
			p.Errorf(errorPos(err, e.valueAt(attribute), path, s.Path.Path), "invalid-xpath", "%v", err)
		}
	}
	p.leaf(e)
	return s
}

func (p *parser) mustBePresent(e *element) bool {
	value, i := e.attr("MustBePresent")
	switch strings.Trim(value, xmlSpace) {
	case "true", "1":
		return true
	case "false", "0":
		return false
	}
	switch {
	case i >= 0:
		p.Errorf(e.valueAt("MustBePresent").Pos, "invalid-value", "MustBePresent is %s, not true or false", diag.Quote(value))
	case p.dialect == xacml3 && !misspelt(e, "MustBePresent"):
		p.Departure(e.at.Pos, "missing-must-be-present", "<%s> has no MustBePresent attribute; it is read as false", e.name)
	}
	return false
}

// dataType returns the 3.0 identifier of an element's data type. It is empty after an error.
func (p *parser) dataType(e *element) string {
	id := p.identifier(e, "DataType")
	dataType := p.DataType(id)
	if dataType == "" && id != "" {
		p.UnknownDataType(e.valueAt("DataType").Pos, id)
	}
	return dataType
}
