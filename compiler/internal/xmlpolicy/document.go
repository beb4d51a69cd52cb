package xmlpolicy

// A folder of policies may hold other XML, such as requests or a pom.xml, which is skipped with a
// warning. Skipping a policy could drop a Deny, so a file that looks like a damaged one is an error.

import (
	"bytes"
	"strings"

	"github.com/xacmlc/xacmlc/compiler/internal/check"
	"github.com/xacmlc/xacmlc/compiler/internal/profile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

// file reads the whole file, unless it is optional and holds XML of another kind.
func (p *parser) file(optional bool) (skipped bool) {
	root := p.nextOutside()
	if root == nil {
		return false
	}
	if !isXACMLPolicy(root) {
		return p.otherDocument(root, optional)
	}
	if t := p.doctype; t != nil && (len(strings.Fields(t.text)) != 1 || strings.Contains(t.text, "[")) {
		p.Abort(t.at.Pos, "doctype", "a DOCTYPE that names or holds a DTD is refused: its entities and defaults are never read")
		return false
	}
	if t := p.lateDeclaration; t != nil {
		p.Departure(t.at.Pos, "late-declaration", "the XML declaration should be the first thing in the file")
	}
	if !p.rootNamespace(root) {
		return false
	}
	p.document.Policy = p.policy(root, 1)
	p.nextOutside()
	return false
}

// nextOutside reads up to the root element, which it returns, or from there to the end.
func (p *parser) nextOutside() *element {
	for {
		switch t := p.next(); t.kind {
		case xmlscan.Text:
			p.strayText(t, nil)
		case xmlscan.Start, xmlscan.EOF:
			return t.element
		}
	}
}

// isXACMLPolicy reports whether an element is meant as an XACML policy, rather than as a policy
// of another language, such as WS-Policy.
func isXACMLPolicy(e *element) bool {
	return isPolicy(e.name) && (e.space == "" || strings.Contains(strings.ToLower(e.space), "xacml") || hasPolicyAttribute(e))
}

func hasPolicyAttribute(e *element) bool {
	return e.has("PolicyId") || e.has("PolicySetId") || e.has("RuleCombiningAlgId") || e.has("PolicyCombiningAlgId")
}

// otherDocument handles a root that is no policy. The file is skipped only if nothing in it looks like one.
func (p *parser) otherDocument(root *element, optional bool) (skipped bool) {
	if (!optional || root.name == "Bundle") && p.refuseProfile(root.at.Pos, root.name, root.space) {
		return false
	}
	d, _ := dialectOf(root.space)
	damaged := d != 0 && root.name != "Request" && root.name != "Response" ||
		root.has("RuleCombiningAlgId") || root.has("PolicyCombiningAlgId") || root.has("RuleId") && root.has("Effect")
	if damaged || !optional {
		p.Errorf(root.at.Pos, "not-a-policy", "<%s> is not an XACML <Policy> or <PolicySet>%s",
			root.name, diag.DidYouMean(root.name, []string{"Policy", "PolicySet"}))
		return false
	}
	for t := p.next(); t.kind != xmlscan.EOF; t = p.next() {
		if t.kind == xmlscan.Start && isPolicy(t.element.name) && hasPolicyAttribute(t.element) {
			p.Errorf(t.at.Pos, "not-a-policy", "this <%s> is wrapped in <%s>; a policy must be the top element of its file", t.element.name, root.name)
			return false
		}
	}
	if p.Fatal != nil && bytes.Contains(root.at.Pos.File.Text, []byte("CombiningAlgId")) {
		return false
	}
	p.Diagnostics.Warnf(root.at.Pos, "skipped-file", "skipped: <%s> is not an XACML policy", root.name)
	return true
}

func (p *parser) rootNamespace(root *element) bool {
	p.space = root.space
	if !p.validateNamespace(root) {
		return false
	}
	d, final := dialectOf(root.space)
	switch {
	case root.space == "":
		d = inferDialect(root.at.Pos.File)
		p.Departure(root.at.Pos, "missing-namespace", "<%s> has no namespace; it is read as %s", root.name, d)
	case p.refuseProfile(root.at.Pos, root.name, root.space):
		return false
	case d == 0:
		p.Errorf(root.at.Pos, "namespace", "%s is not the namespace of any XACML version; that of 3.0 is %q", diag.Quote(root.space), policyNamespace)
		return false
	case !final:
		p.Departure(root.at.Pos, "draft-namespace", "%s is not the final namespace of %s, but is read as such", diag.Quote(root.space), d)
	}
	p.dialect = d
	return true
}

// inferDialect finds the version of a file without a namespace from the elements that it uses.
func inferDialect(file *diag.File) dialect {
	possible := allVersions
	s := newScanner(file, new(check.Unit)) // the parser reports any error in the XML
	for t := s.next(); t.kind != xmlscan.EOF && possible&(possible-1) != 0; t = s.next() {
		if t.kind != xmlscan.Start || grammar[t.element.name] == nil {
			continue
		}
		decl := grammar[t.element.name]
		in := decl.in
		for _, a := range decl.attributes {
			if t.element.has(a.name) {
				in &= a.in
			}
		}
		if possible&in != 0 {
			possible &= in
		}
	}
	for _, newest := range []dialect{xacml3, xacml2} {
		if possible&newest != 0 {
			return newest
		}
	}
	return xacml1
}

// refuseProfile reports an element in the namespace of an unsupported profile.
func (p *parser) refuseProfile(pos diag.Pos, element, namespace string) (refused bool) {
	name := profile.Unsupported(namespace)
	if name != "" {
		p.Errorf(pos, "namespace", "<%s> is not supported: its namespace %s belongs to %s", element, diag.Quote(namespace), name)
	}
	return name != ""
}
