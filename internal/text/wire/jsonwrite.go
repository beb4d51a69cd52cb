package wire

import (
	"bytes"
	"math"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/jsonscan"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// jsonWriter writes the JSON Profile on one line.
type jsonWriter struct{ output }

// AppendDuties appends obligations or advice as an array in the form of the JSON Profile.
// It reports false if a text was not UTF-8, and so was altered.
func AppendDuties(out []byte, duties []xacml.Duty) (_ []byte, exact bool) {
	w := jsonWriter{output{out: out}}
	w.duties(duties)
	return w.out, !w.altered
}

func (w *jsonWriter) string(text string) {
	var exact bool
	w.out, exact = jsonscan.AppendString(w.out, text)
	w.altered = w.altered || !exact
}

// item writes the start of a member or an element, after a comma unless it is the first.
func (w *jsonWriter) item(start string) {
	if last := w.out[len(w.out)-1]; last != '[' && last != '{' {
		w.raw(",")
	}
	w.raw(start)
}

func (w *jsonWriter) member(key, value string) {
	w.item(key)
	w.string(value)
}

func (w *jsonWriter) optional(key, value string) {
	if value != "" {
		w.member(key, value)
	}
}

func (w *jsonWriter) result(request *xacml.Request, result *xacml.Result, first bool) {
	if first {
		w.raw(`{"Response":[`)
	}
	w.item(`{"Decision":"`)
	w.raw(result.Decision.String())
	w.raw(`"`)
	if !result.Status.OK() {
		w.status(result.Status)
	}
	if obligations := result.Obligations(); len(obligations) > 0 {
		w.item(`"Obligations":`)
		w.duties(obligations)
	}
	if advice := result.Advice(); len(advice) > 0 {
		w.item(`"AssociatedAdvice":`)
		w.duties(advice)
	}
	if groups := echoed(request); groups != nil {
		w.categories(groups)
	}
	if request.ReturnPolicyIDList {
		w.item(`"PolicyIdentifierList":{`)
		w.policies(`"PolicyIdReference":[`, result.Applicable, false)
		w.policies(`"PolicySetIdReference":[`, result.Applicable, true)
		w.raw("}")
	}
	w.raw("}")
}

func (w *jsonWriter) status(status xacml.Status) {
	w.member(`"Status":{"StatusCode":{"Value":`, status.Code())
	w.raw("}")
	w.optional(`"StatusMessage":`, status.Message())
	if missing := status.Missing(); len(missing) > 0 {
		w.item(`"StatusDetail":[`)
		for _, name := range missing {
			w.member(`{"Category":`, name.Category)
			w.member(`"AttributeId":`, name.ID)
			w.member(`"DataType":`, name.DataType)
			w.optional(`"Issuer":`, name.Issuer)
			w.raw("}")
		}
		w.raw("]")
	}
	w.raw("}")
}

func (w *jsonWriter) duties(duties []xacml.Duty) {
	w.raw("[")
	for _, duty := range duties {
		w.member(`{"Id":`, duty.ID)
		if len(duty.Assignments) > 0 {
			w.item(`"AttributeAssignment":[`)
			for _, a := range duty.Assignments {
				w.member(`{"AttributeId":`, a.ID)
				w.optional(`"Category":`, a.Category)
				w.optional(`"Issuer":`, a.Issuer)
				w.values(a.Value)
				w.raw("}")
			}
			w.raw("]")
		}
		w.raw("}")
	}
	w.raw("]")
}

func (w *jsonWriter) categories(groups [][]*xacml.Attribute) {
	w.item(`"Category":[`)
	for _, attributes := range groups {
		w.member(`{"CategoryId":`, attributes[0].Category)
		w.item(`"Attribute":[`)
		for _, a := range attributes {
			w.member(`{"AttributeId":`, a.ID)
			w.optional(`"Issuer":`, a.Issuer)
			w.values(a.Values...)
			w.raw(`,"IncludeInResult":true}`)
		}
		w.raw("]}")
	}
	w.raw("]")
}

// values writes the DataType and Value of values that share a data type.
func (w *jsonWriter) values(values ...xacml.Value) {
	// XML in place of a standard type's value is not of that type, and is given as a string.
	if v := values[0]; v.Kind() != xacml.KindString && (!v.IsXML() || xacml.KindOf(v.DataType()) == xacml.KindCustom) {
		w.member(`"DataType":`, values[0].DataType())
	}
	w.item(`"Value":`)
	if len(values) == 1 {
		w.value(values[0])
		return
	}
	w.raw("[")
	for _, value := range values {
		w.item("")
		w.value(value)
	}
	w.raw("]")
}

func (w *jsonWriter) value(value xacml.Value) {
	switch f := value.Double(); {
	case value.Kind() == xacml.KindBoolean:
		w.out = strconv.AppendBool(w.out, value.Boolean())
	case value.Kind() == xacml.KindInteger:
		w.out = strconv.AppendInt(w.out, value.Integer(), 10)
	case value.Kind() == xacml.KindDouble && !math.IsNaN(f) && !math.IsInf(f, 0):
		start := len(w.out)
		if w.out = strconv.AppendFloat(w.out, f, 'g', -1, 64); !bytes.ContainsAny(w.out[start:], ".e") {
			w.raw(".0")
		}
	case value.Kind() == xacml.KindXPathExpression:
		w.xpathExpression(value.XPathExpression())
	default:
		w.string(value.String())
	}
}

func (w *jsonWriter) xpathExpression(x xacml.XPathExpression) {
	w.raw("{")
	w.member(`"XPathCategory":`, x.Category)
	if x.Namespaces != "" {
		w.item(`"Namespaces":[`)
		for pair := range strings.SplitSeq(x.Namespaces, " ") {
			prefix, uri, _ := strings.Cut(pair, "=")
			w.item("{")
			w.optional(`"Prefix":`, prefix)
			w.member(`"Namespace":`, uri)
			w.raw("}")
		}
		w.raw("]")
	}
	w.member(`"XPath":`, x.Path)
	w.raw("}")
}

// policies writes the policy sets, or the policies, of a list, if there are any.
func (w *jsonWriter) policies(key string, list []xacml.PolicyRef, sets bool) {
	found := false
	for _, policy := range list {
		if policy.IsSet != sets {
			continue
		}
		if !found {
			found = true
			w.item(key)
		}
		w.member(`{"Id":`, policy.ID)
		w.optional(`"Version":`, policy.Version)
		w.raw("}")
	}
	if found {
		w.raw("]")
	}
}
