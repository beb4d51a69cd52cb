package wire

import (
	"errors"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Result is a result as a response carries it. Its Status is OK if the response gives none,
// and its Applicable is nil unless the response has a list of policies.
type Result struct {
	xacml.Result
	// Attributes are those that the result repeats.
	Attributes []xacml.Attribute
	// ResourceID names the resource in XACML 1.x and 2.0.
	ResourceID string
}

// ParseResponse reads the results of a response in any format. There is at least one.
func ParseResponse(data []byte) ([]Result, error) {
	read := readXMLResponse
	if Detect(data) == JSON {
		read = readJSONResponse
	}
	results, err := read(data)
	switch {
	case err != nil:
		return nil, err
	case len(results) == 0:
		return nil, errors.New("the response has no result")
	}
	return results, nil
}

const badDecision = "a result's Decision must be Permit, Deny, NotApplicable or Indeterminate, not %.100q"

func parseDecision(text string) (xacml.Decision, bool) {
	for decision := xacml.Indeterminate; decision <= xacml.NotApplicable; decision++ {
		if decision.String() == text {
			return decision, true
		}
	}
	return xacml.Indeterminate, false
}

func parsedStatus(code, message string, missing []xacml.AttributeName) xacml.Status {
	if code == "" || code == xacml.StatusOK {
		return xacml.Status{}
	}
	return xacml.NewStatus(code, errors.New(message), missing...)
}

func readXMLResponse(data []byte) (results []Result, _ error) {
	r, root, err := openXML(data)
	if err != nil {
		return nil, err
	}
	r.expect(root, "Response", new(Format))
	for e := range r.only(root, "Result") {
		results = append(results, r.result(e))
	}
	return results, r.end()
}

func (r *xmlReader) result(e *element) Result {
	var (
		result              = Result{ResourceID: get(e, "ResourceId")}
		decision            string
		obligations, advice []xacml.Duty
	)
	for child := range r.children(e) {
		switch child.Name.Local {
		case "Decision":
			decision = trimSpace(r.textOf(child))
		case "Status":
			result.Status = r.status(child)
		case "Obligations":
			obligations = append(obligations, r.duties(child, "Obligation")...)
		case "AssociatedAdvice":
			advice = append(advice, r.duties(child, "Advice")...)
		case "Attributes":
			g := r.group(child)
			result.Attributes = append(result.Attributes, r.attributes[g.attributes.from:]...)
		case "PolicyIdentifierList":
			result.Applicable = r.policies(child)
		default:
			r.unexpected(child, e)
		}
	}
	var known bool
	if result.Decision, known = parseDecision(decision); !known {
		r.Failf(e.Offset, badDecision, decision)
	}
	result.Duties = xacml.NewDuties(obligations, advice)
	return result
}

func (r *xmlReader) status(e *element) xacml.Status {
	var (
		code, message string
		missing       []xacml.AttributeName
	)
	for child := range r.children(e) {
		switch child.Name.Local {
		case "StatusCode":
			code = r.required(child, "Value")
			r.Skip(child)
		case "StatusMessage":
			message = r.textOf(child)
		case "StatusDetail":
			for _, detail := r.next(); detail != nil; _, detail = r.next() {
				if detail.Name.Local == "MissingAttributeDetail" {
					missing = append(missing, xacml.AttributeName{
						Category: get(detail, "Category"), ID: get(detail, "AttributeId"),
						DataType: get(detail, "DataType"), Issuer: get(detail, "Issuer"),
					})
				}
				r.Skip(detail)
			}
		default:
			r.unexpected(child, e)
		}
	}
	return parsedStatus(code, message, missing)
}

func (r *xmlReader) duties(list *element, name string) (duties []xacml.Duty) {
	for e := range r.only(list, name) {
		duty := xacml.Duty{ID: r.required(e, name+"Id")}
		for child := range r.only(e, "AttributeAssignment") {
			a := xacml.Assignment{ID: r.required(child, "AttributeId"), Category: get(child, "Category"), Issuer: get(child, "Issuer")}
			a.Value, _ = r.value(child, a.ID, r.dataType(child))
			duty.Assignments = append(duty.Assignments, a)
		}
		duties = append(duties, duty)
	}
	return duties
}

func (r *xmlReader) policies(list *element) []xacml.PolicyRef {
	policies := []xacml.PolicyRef{}
	for e := range r.children(list) {
		isSet := e.Name.Local == "PolicySetIdReference"
		if !isSet && e.Name.Local != "PolicyIdReference" {
			r.unexpected(e, list)
		}
		policies = append(policies, xacml.PolicyRef{ID: trimSpace(r.textOf(e)), Version: get(e, "Version"), IsSet: isSet})
	}
	return policies
}

func readJSONResponse(data []byte) (results []Result, _ error) {
	r, err := newJSONReader(data)
	if err != nil {
		return nil, err
	}
	for range r.fields("Response") {
		for range r.OneOrMany() {
			results = append(results, r.result())
		}
	}
	r.End()
	return results, r.Err()
}

func (r *jsonReader) result() (result Result) {
	var (
		start               = r.Offset()
		decision            string
		obligations, advice []xacml.Duty
	)
	for key := range r.fields("Decision", "Status", "Obligations", "AssociatedAdvice", "Category", "PolicyIdentifierList") {
		switch key {
		case "Decision":
			decision = r.Text()
		case "Status":
			result.Status = r.status()
		case "Obligations":
			obligations = r.duties()
		case "AssociatedAdvice":
			advice = r.duties()
		case "Category":
			for range r.OneOrMany() {
				g := r.category("")
				result.Attributes = append(result.Attributes, r.attributes[g.attributes.from:]...)
			}
		case "PolicyIdentifierList":
			result.Applicable = r.policies()
		}
	}
	var known bool
	if result.Decision, known = parseDecision(decision); !known {
		r.Failf(start, badDecision, decision)
	}
	result.Duties = xacml.NewDuties(obligations, advice)
	return result
}

// texts reads an object, and returns the text of each of the keys.
func (r *jsonReader) texts(keys ...string) map[string]string {
	texts := map[string]string{}
	for key := range r.fields(keys...) {
		texts[key] = r.Value().Text
	}
	return texts
}

func (r *jsonReader) status() xacml.Status {
	var (
		code, message string
		missing       []xacml.AttributeName
	)
	for key := range r.fields("StatusCode", "StatusMessage", "StatusDetail") {
		switch {
		case key == "StatusCode":
			code = r.texts("Value", "StatusCode")["Value"]
		case key == "StatusMessage":
			message = r.Text()
		case r.AtArray():
			for range r.Elements() {
				t := r.texts("Category", "AttributeId", "DataType", "Issuer", "Value", "AttributeValue")
				missing = append(missing, xacml.AttributeName{
					Category: t["Category"], ID: t["AttributeId"], DataType: t["DataType"], Issuer: t["Issuer"],
				})
			}
		default:
			r.Value()
		}
	}
	return parsedStatus(code, message, missing)
}

func (r *jsonReader) duties() (duties []xacml.Duty) {
	for range r.OneOrMany() {
		var duty xacml.Duty
		start, first := r.Offset(), len(r.attributes)
		for key := range r.fields("Id", "AttributeAssignment") {
			if key == "Id" {
				duty.ID = r.Text()
				continue
			}
			for range r.OneOrMany() {
				r.attribute([]string{"AttributeId", "Value", "DataType", "Issuer", "Category"})
			}
		}
		if duty.ID == "" {
			r.Failf(start, "an obligation or advice has no Id")
		}
		for _, a := range r.attributes[first:] {
			for _, value := range a.Values {
				duty.Assignments = append(duty.Assignments, xacml.Assignment{ID: a.ID, Category: a.Category, Issuer: a.Issuer, Value: value})
			}
		}
		duties = append(duties, duty)
	}
	return duties
}

func (r *jsonReader) policies() []xacml.PolicyRef {
	policies := []xacml.PolicyRef{}
	for key := range r.fields("PolicyIdReference", "PolicySetIdReference") {
		for range r.OneOrMany() {
			t := r.texts("Id", "Version")
			policies = append(policies, xacml.PolicyRef{ID: t["Id"], Version: t["Version"], IsSet: key == "PolicySetIdReference"})
		}
	}
	return policies
}
