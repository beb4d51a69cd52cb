package front

import (
	"bytes"
	"errors"
	"strings"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
	"github.com/xacmlc/xacmlc/ir"
)

// document is the policy or policy set at the top of a file.
type document struct {
	policy     *ir.Policy
	role       policyfile.Role
	references []*reference
	// height is the depth of the policies in the file, and once linked, of those that it refers to.
	height int
	state  visit
}

// read parses one source and adds its document.
func (l *loader) read(source policyfile.Source) {
	file := &diag.File{Path: source.Path, Name: source.Name}
	start := diag.Start(file).Pos
	if len(source.Content) > policyfile.MaxSize {
		l.unreadable = true
		l.list.Errorf(start, "limit", "%v", policyfile.ErrTooLarge)
		return
	}
	var err error
	if file.Text, err = textenc.DecodeXML(source.Content); err != nil {
		l.unreadable = true
		l.list.Add(encodingFault(start, err))
		return
	}
	p := &parser{loader: l, scanner: newScanner(file), document: &document{role: source.Role}, once: map[string]bool{}}
	if skipped := p.file(source.Found); skipped {
		return
	}
	if p.fault != nil {
		l.list.Add(*p.fault)
	}
	if p.document.policy == nil || p.document.policy.ID == "" {
		l.unreadable = true
	}
	if p.document.policy != nil {
		l.documents = append(l.documents, p.document)
	}
}

func encodingFault(pos diag.Pos, err error) diag.Diagnostic {
	message := err.Error()
	if fault, ok := errors.AsType[*textenc.Error](err); ok {
		pos.Line, pos.Column, message = int32(fault.Line), int32(fault.Column), fault.Message
	}
	return diag.Diagnostic{Pos: pos, Code: "encoding", Message: message}
}

// file reads the whole file, unless it is optional and holds XML of another kind.
func (p *parser) file(optional bool) (skipped bool) {
	root := p.nextOutside()
	if root == nil {
		return false
	}
	if !claimsPolicy(root) {
		return p.otherDocument(root, optional)
	}
	if t := p.doctype; t != nil && (len(strings.Fields(t.text)) != 1 || strings.Contains(t.text, "[")) {
		p.fail(t.at.Pos, "doctype", "a DOCTYPE that names or holds a DTD is refused: its entities and defaults are never read")
		return false
	}
	if t := p.lateDeclaration; t != nil {
		p.departure(t.at.Pos, "late-declaration", "the XML declaration should be the first thing in the file")
	}
	if !p.rootNamespace(root) {
		return false
	}
	p.document.policy = p.policy(root, 1)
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

// claimsPolicy reports whether an element is meant as an XACML policy, rather than as a policy
// of another language, such as WS-Policy.
func claimsPolicy(e *element) bool {
	return isPolicy(e.name) && (e.space == "" || strings.Contains(strings.ToLower(e.space), "xacml") || hasPolicyAttribute(e))
}

func hasPolicyAttribute(e *element) bool {
	return e.has("PolicyId") || e.has("PolicySetId") || e.has("RuleCombiningAlgId") || e.has("PolicyCombiningAlgId")
}

// otherDocument handles a root that is no policy. Skipping a damaged or wrapped policy could drop
// a Deny, so the file is skipped only if nothing in it looks like one.
func (p *parser) otherDocument(root *element, optional bool) (skipped bool) {
	if (!optional || root.name == "Bundle") && p.refuseProfile(root.at.Pos, root.name, root.space) {
		return false
	}
	d, _ := dialectOf(root.space)
	damaged := d != 0 && root.name != "Request" && root.name != "Response" ||
		root.has("RuleCombiningAlgId") || root.has("PolicyCombiningAlgId") || root.has("RuleId") && root.has("Effect")
	if damaged || !optional {
		p.errorf(root.at.Pos, "not-a-policy", "<%s> is not an XACML <Policy> or <PolicySet>%s",
			root.name, diag.DidYouMean(root.name, []string{"Policy", "PolicySet"}))
		return false
	}
	for t := p.next(); t.kind != xmlscan.EOF; t = p.next() {
		if t.kind == xmlscan.Start && isPolicy(t.element.name) && hasPolicyAttribute(t.element) {
			p.errorf(t.at.Pos, "not-a-policy", "this <%s> is wrapped in <%s>; a policy must be the top element of its file", t.element.name, root.name)
			return false
		}
	}
	if p.fault != nil && bytes.Contains(root.at.Pos.File.Text, []byte("CombiningAlgId")) {
		return false
	}
	p.notice(root.at.Pos, "skipped-file", "skipped: <%s> is not an XACML policy", root.name)
	return true
}

func (p *parser) rootNamespace(root *element) bool {
	p.space = root.space
	if !p.admitNamespace(root) {
		return false
	}
	d, final := dialectOf(root.space)
	switch {
	case root.space == "":
		d = inferDialect(root.at.Pos.File)
		p.departure(root.at.Pos, "missing-namespace", "<%s> has no namespace; it is read as %s", root.name, d)
	case p.refuseProfile(root.at.Pos, root.name, root.space):
		return false
	case d == 0:
		p.errorf(root.at.Pos, "namespace", "%s is not the namespace of any XACML version; that of 3.0 is %q", diag.Quote(root.space), policyNamespace)
		return false
	case !final:
		p.departure(root.at.Pos, "draft-namespace", "%s is not the final namespace of %s, but is read as such", diag.Quote(root.space), d)
	}
	p.dialect = d
	return true
}

// inferDialect finds the version of a file without a namespace from the elements that it uses.
func inferDialect(file *diag.File) dialect {
	possible := everyone
	s := newScanner(file)
	for t := s.next(); t.kind != xmlscan.EOF && possible&(possible-1) != 0; t = s.next() {
		if t.kind != xmlscan.Start || grammar[t.element.name] == nil {
			continue
		}
		shape := grammar[t.element.name]
		in := shape.in
		for _, a := range shape.attributes {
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
