package xacml

// The standard attribute categories.
const (
	CategorySubject             = "urn:oasis:names:tc:xacml:1.0:subject-category:access-subject"
	CategoryResource            = "urn:oasis:names:tc:xacml:3.0:attribute-category:resource"
	CategoryAction              = "urn:oasis:names:tc:xacml:3.0:attribute-category:action"
	CategoryEnvironment         = "urn:oasis:names:tc:xacml:3.0:attribute-category:environment"
	CategoryRecipientSubject    = "urn:oasis:names:tc:xacml:1.0:subject-category:recipient-subject"
	CategoryIntermediarySubject = "urn:oasis:names:tc:xacml:1.0:subject-category:intermediary-subject"
	CategoryCodebase            = "urn:oasis:names:tc:xacml:1.0:subject-category:codebase"
	CategoryRequestingMachine   = "urn:oasis:names:tc:xacml:1.0:subject-category:requesting-machine"
)

// The standard attribute identifiers that most requests use.
const (
	SubjectID       = "urn:oasis:names:tc:xacml:1.0:subject:subject-id"
	ResourceID      = "urn:oasis:names:tc:xacml:1.0:resource:resource-id"
	ActionID        = "urn:oasis:names:tc:xacml:1.0:action:action-id"
	CurrentTime     = "urn:oasis:names:tc:xacml:1.0:environment:current-time"
	CurrentDate     = "urn:oasis:names:tc:xacml:1.0:environment:current-date"
	CurrentDateTime = "urn:oasis:names:tc:xacml:1.0:environment:current-dateTime"
)

// Request asks for one decision. An engine reads it and neither changes nor keeps it.
type Request struct {
	// Attributes may name one attribute several times; its values then form one bag.
	Attributes []Attribute
	// Contents is the XML that attribute selectors and XPath functions read.
	Contents []Content
	// ReturnPolicyIDList asks for [Result.Applicable].
	ReturnPolicyIDList bool
	// StrictAttributes decides this request as if the engine had [WithStrictAttributes].
	StrictAttributes bool
	// InputContextOnly forbids finders, as the attribute of that name in a SAML query does. An
	// attribute that one would be asked for is Indeterminate, and no algorithm makes that a Permit.
	InputContextOnly bool
}

// Attribute is one attribute of a request. Its values may have different data types.
type Attribute struct {
	Category, ID string
	Values       []Value
	// Issuer is optional. A designator that names an issuer sees only that issuer's values.
	Issuer string
	// IncludeInResult asks for the attribute to be echoed in an encoded response.
	IncludeInResult bool
}

// Content is an XML document attached to a request.
type Content struct {
	// Category is the category that the document describes. It is empty for the whole
	// <Request> element of XACML 1.x and 2.0, which the selectors of those versions read.
	Category string
	// XML is one element, in UTF-8, that declares every namespace it uses.
	XML string
}

// Add appends an attribute and returns the request, so that calls can be chained.
func (r *Request) Add(category, id string, values ...Value) *Request {
	r.Attributes = append(r.Attributes, Attribute{Category: category, ID: id, Values: values})
	return r
}

// Values returns the values of an attribute, whatever their issuer and data type.
func (r *Request) Values(category, id string) []Value {
	var values []Value
	for i := range r.Attributes {
		if a := &r.Attributes[i]; a.ID == id && a.Category == category {
			values = append(values, a.Values...)
		}
	}
	return values
}

// AttributeName identifies the values that a policy asks for.
type AttributeName struct {
	Category, ID, DataType string
	// Issuer is empty when values of any issuer will do.
	Issuer string
}
