package front

import (
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/function"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/ir"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// invalid stands for an expression whose error was reported. It has no type, and nothing that
// uses it is checked.
func invalid(e *element) ir.Expr { return &ir.Apply{At: at(e)} }

func typed(e ir.Expr) bool { return e.Type().DataType != "" }

func at(e *element) ir.At { return ir.At{Pos: e.at.Pos} }

func (p *parser) condition(e *element) ir.Expr {
	if e.has("FunctionId") {
		return p.apply(e) // in 1.x, a Condition is itself an Apply
	}
	if p.dialect == xacml1 && p.first("Condition") {
		p.departure(e.at.Pos, "other-version", "<Condition> without FunctionId belongs to %s, but this policy is %s", since2, xacml1)
	}
	condition := p.soleExpression(e, asWritten)
	p.noteUse(condition, use{})
	return condition
}

// soleExpression reads an element that holds one expression.
func (p *parser) soleExpression(e *element, how reading) ir.Expr {
	var (
		sole     ir.Expr
		rejected bool
	)
	for child := range p.children(e, &rejected) {
		if sole != nil {
			p.errorf(child.at.Pos, "repeated-element", "<%s> takes one expression, and this is a second", e.name)
			break
		}
		sole = p.expression(child, how)
	}
	if sole != nil {
		return sole
	}
	if !rejected {
		p.errorf(e.at.Pos, "missing-element", "<%s> is empty; it takes one expression", e.name)
	}
	return invalid(e)
}

// expression reads an expression. Calls and variables get their types later.
func (p *parser) expression(e *element, how reading) ir.Expr {
	switch e.name {
	case "Apply":
		return p.apply(e)
	case "AttributeValue":
		return p.literal(e, how)
	case "AttributeSelector":
		return p.selector(e)
	case "VariableReference":
		return p.variableReference(e)
	case "ForAny", "ForAll", "Map", "Select":
		return p.quantified(e)
	case "Function":
		p.errorf(e.at.Pos, "misplaced-element", "<Function> can only be the first argument of a higher-order function such as any-of")
		return invalid(e)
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
			arg := p.expression(child, readingFor(applied, len(apply.Args)))
			p.noteUse(arg, use{apply, len(apply.Args)})
			apply.Args = append(apply.Args, arg)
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
	if f := p.lookupFunction(id); f != nil {
		return f
	}
	pos := e.valueAt(attribute).Pos
	if function.Refused(id) {
		p.errorf(pos, "unsupported-function", "function %s is not supported: it is optional in XACML 3.0, and left out with the Administration and Delegation profile", diag.Quote(id))
	} else {
		p.unknownIdentifier(pos, functionKind, id, p.functionIDs())
	}
	return nil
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
		p.errorf(e.attrPos(i), "empty-attribute", "Issuer is empty, which could mean any issuer or none; for any issuer, leave it out")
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
			p.errorf(placeOf(err, e.valueAt(attribute), path, s.Path.Path), "invalid-xpath", "%v", err)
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
		p.errorf(e.valueAt("MustBePresent").Pos, "invalid-value", "MustBePresent is %s, not true or false", diag.Quote(value))
	case p.dialect == xacml3 && !misspelt(e, "MustBePresent"):
		p.departure(e.at.Pos, "missing-must-be-present", "<%s> has no MustBePresent attribute; it is read as false", e.name)
	}
	return false
}

// dataType returns the 3.0 identifier of an element's data type. It is empty after an error.
func (p *parser) dataType(e *element) string {
	id := p.identifier(e, "DataType")
	if kind := xacml.KindOf(id); kind != xacml.KindCustom {
		return kind.DataType()
	}
	if custom, ok := p.dataTypes[id]; ok {
		return custom.ID
	}
	if id != "" {
		p.unknownIdentifier(e.valueAt("DataType").Pos, dataTypeKind, id, p.dataTypeIDs())
	}
	return ""
}
