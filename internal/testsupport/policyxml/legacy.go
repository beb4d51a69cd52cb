package policyxml

import (
	"strings"

	"github.com/beevik/etree"
)

// Legacy respells a policy or set as XACML 1.x or 2.0, which are versions 1 and 2. An AnyOf over the
// resource, for example, becomes
//
//	<Resources><Resource><ResourceMatch MatchId="…">…<ResourceAttributeDesignator …/>
//
// The policy must say only what that version can: each AnyOf reads one category, in the order
// subject, resource, action, and obligations assign literals. In 1.x a condition is a call.
func Legacy(version int, policy string) string {
	return edit(policy, func(root *etree.Element) { respell(version, root) })
}

func respell(version int, e *etree.Element) {
	switch e.Tag {
	case "Policy", "PolicySet":
		e.CreateAttr("xmlns", urn+map[int]string{1: "1.0:policy", 2: "2.0:policy:schema:os"}[version])
		if version == 1 {
			e.RemoveAttr("Version")
		}
	case "Target":
		respellTarget(version, e)
	case "Condition":
		if version == 1 {
			absorb(e)
		}
	case "AttributeDesignator":
		e.Tag = section(e) + e.Tag
		e.RemoveAttr("Category")
	case "AttributeSelector":
		e.SelectAttr("Path").Key = "RequestContextPath"
		e.RemoveAttr("Category")
	case "ObligationExpressions", "ObligationExpression":
		e.Tag = strings.Replace(e.Tag, "Expression", "", 1)
	case "AttributeAssignmentExpression":
		e.Tag = "AttributeAssignment"
		absorb(e)
		return
	}
	for _, child := range e.ChildElements() {
		respell(version, child)
	}
}

func respellTarget(version int, target *etree.Element) {
	for _, anyOf := range target.ChildElements() {
		name := section(anyOf.FindElement("AllOf/Match/*[@Category]"))
		anyOf.Tag = name + "s"
		for _, allOf := range anyOf.ChildElements() {
			allOf.Tag = name
			for _, match := range allOf.ChildElements() {
				match.Tag = name + "Match"
			}
		}
	}
	// A target of 1.x has all three sections.
	for i, name := range []string{"Subject", "Resource", "Action"} {
		if version == 1 && target.SelectElement(name+"s") == nil {
			everything := etree.NewElement(name + "s")
			everything.CreateElement("Any" + name)
			target.InsertChildAt(i, everything)
		}
	}
}

// section returns the word, such as "Subject", for the category that a designator or selector reads.
func section(source *etree.Element) string {
	category := source.SelectAttrValue("Category", "")
	for name, id := range categories {
		if id == category {
			return strings.ToUpper(name[:1]) + name[1:]
		}
	}
	panic("no section reads the category " + category)
}

// absorb replaces an element's only child with the child's attributes and content.
func absorb(e *etree.Element) {
	child := e.ChildElements()[0]
	e.RemoveChild(child)
	for _, a := range child.Attr {
		e.CreateAttr(a.FullKey(), a.Value)
	}
	for len(child.Child) > 0 {
		e.AddChild(child.Child[0])
	}
}
