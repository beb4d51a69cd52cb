package wire

// This file finds the request in a query of the SAML 2.0 profile of XACML, and in a SOAP envelope:
//
//	<soap:Envelope><soap:Body>
//	  <xacml-samlp:XACMLAuthzDecisionQuery ID="…" Version="2.0" IssueInstant="…">
//	    <saml:Issuer>…</saml:Issuer> <Request>…</Request>
//
// Parts that only identify the caller are ignored. Parts that could change the decision are refused.

import (
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/xmlscan"
)

const (
	samlAssertion = "urn:oasis:names:tc:SAML:2.0:assertion"
	samlProtocol  = "urn:oasis:names:tc:SAML:2.0:protocol"
	xmlSignature  = "http://www.w3.org/2000/09/xmldsig#"
	soap11        = "http://schemas.xmlsoap.org/soap/envelope/"
	soap12        = "http://www.w3.org/2003/05/soap-envelope"

	queryName = "XACMLAuthzDecisionQuery"
)

// isProfile reports whether a namespace is one of the profile's. Its first version misspelt
// XACML's URN, and the second has a namespace for each version of XACML and for each draft.
func isProfile(space string) bool {
	return strings.HasPrefix(space, "urn:oasis:xacml:") && strings.Contains(space, ":saml:") ||
		strings.HasPrefix(space, xacmlURN) && strings.Contains(space, ":saml")
}

// message reads the root element, which is a request or holds one.
func (r *xmlReader) message(d *Document, root *element) {
	switch {
	case root.Name.Local == "Envelope" && (root.Name.Space == soap11 || root.Name.Space == soap12):
		r.envelope(d, root)
	case r.isQuery(root):
		r.query(d, root)
	default:
		r.request(d, root)
	}
}

// isQuery knows the query's own element, and SAML's abstract one with the query as its xsi:type,
// as OpenAM and PicketLink write it. The element has just started.
func (r *xmlReader) isQuery(e *element) bool {
	if e.Name.Space != samlProtocol {
		return e.Name.Local == queryName && isProfile(e.Name.Space)
	}
	written, _ := e.Find(xmlscan.SchemaInstance, "type")
	prefix, local, prefixed := strings.Cut(trimSpace(written), ":")
	if !prefixed {
		prefix, local = "", prefix
	}
	return strings.TrimSuffix(local, "Type") == queryName && isProfile(r.Resolve(e, prefix))
}

func (r *xmlReader) envelope(d *Document, envelope *element) {
	found := false
	for part := range r.elements(envelope) {
		switch isSOAP := part.Name.Space == envelope.Name.Space; {
		case isSOAP && part.Name.Local == "Header":
			r.skipIgnored(part)
		case isSOAP && part.Name.Local == "Body":
			for e := range r.elements(part) {
				switch {
				case found:
					r.Failf(e.Offset, "a SOAP message must hold one query, but <%.100s> is a second", e.Name.Local)
				case r.isQuery(e):
					r.query(d, e)
				case e.Name.Local == "Request":
					r.request(d, e)
				default:
					r.Failf(e.Offset, "the SOAP body holds <%.100s> of the namespace %.100q, not <%s>", e.Name.Local, e.Name.Space, queryName)
				}
				found = true
			}
		default:
			r.unexpected(part, envelope)
		}
	}
	if !found {
		r.Failf(envelope.Offset, "the SOAP message has no <%s>", queryName)
	}
}

func (r *xmlReader) query(d *Document, query *element) {
	for _, a := range query.Attributes {
		switch {
		case a.Name.Local == "InputContextOnly":
			d.all.InputContextOnly = r.parseBoolean(query, a.Name.Local, a.Value) || d.all.InputContextOnly
		case a.Name.Space == "" && !slices.Contains(queryAttributes, a.Name.Local):
			r.Failf(a.Offset, "<%s> has the unknown attribute %.100s", queryName, a.Name)
		}
	}
	found := false
	for e := range r.elements(query) {
		switch name := e.Name; {
		case name.Local == "Request" && found:
			r.Failf(e.Offset, "<%s> has more than one <Request>", queryName)
		case name.Local == "Request":
			found = true
			r.request(d, e)
		case name.Local == "Issuer" && name.Space == samlAssertion, name.Local == "Signature" && name.Space == xmlSignature,
			name.Local == "Extensions" && (name.Space == samlProtocol || isProfile(name.Space)):
			r.skipIgnored(e)
		default:
			r.refuseInlinePolicies(e)
			r.unexpected(e, query)
		}
	}
	if !found {
		r.Failf(query.Offset, "<%s> has no <Request>", queryName)
	}
}

// queryAttributes cannot change the decision. CombinePolicies is about the query's own policies.
var queryAttributes = []string{"ID", "Version", "IssueInstant", "Destination", "Consent", "ReturnContext", "CombinePolicies"}

// skipIgnored reads the rest of an element that has no bearing on the decision, and checks that it has none.
func (r *xmlReader) skipIgnored(e *element) {
	for r.Inside(e) {
		if _, inner := r.next(); inner != nil {
			r.refuseInlinePolicies(inner)
		}
	}
}

// refuseInlinePolicies refuses the policies and attributes that the profile lets a query bring along.
func (r *xmlReader) refuseInlinePolicies(e *element) {
	switch e.Name.Local {
	case "Policy", "PolicySet", "ReferencedPolicies", "XACMLPolicyStatement", "AdditionalAttributes":
		if maybeXACML(e.Name) || isProfile(e.Name.Space) {
			r.Failf(e.Offset, "<%s> is not supported in a query: only its <Request> is read, and only the PDP's own policies decide", e.Name.Local)
		}
	}
}
