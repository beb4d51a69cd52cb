package impl

// A near miss is an attribute of a request that was probably meant to be one that the policy reads:
// Locked for locked, or the string "true" for a boolean. To the standard the attribute is then
// absent, and a Deny that tests it does not apply. Strict mode refuses such a request.

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// NearMisses finds the near misses of the attributes that one policy reads.
type NearMisses struct {
	read []foldedName
	// byID lists the places in read of each category and identifier, one for each type and issuer.
	byID map[[2]string][]int
}

// foldedName is a name with its parts folded for comparing.
type foldedName struct {
	xacml.AttributeName
	category, id, issuer string
}

func foldParts(name xacml.AttributeName) foldedName {
	return foldedName{name, foldName(name.Category), foldName(name.ID), foldName(name.Issuer)}
}

// NewNearMisses takes all the attributes that a policy reads.
func NewNearMisses(read []*Attribute) *NearMisses {
	n := &NearMisses{byID: map[[2]string][]int{}}
	for i, a := range read {
		key := [2]string{a.Category, a.ID}
		n.read, n.byID[key] = append(n.read, foldParts(a.name())), append(n.byID[key], i)
	}
	return n
}

// Find returns the attributes that the request lacks and has a near miss of, each with a phrase
// that says what it has instead, such as `the request has "Locked", not "locked"`.
func (n *NearMisses) Find(request *xacml.Request) (lacking []xacml.AttributeName, instead []string) {
	// done marks the attributes that are present or already reported.
	var done []bool
	for i := range request.Attributes {
		given := &request.Attributes[i]
		unread := slices.IndexFunc(given.Values, func(value xacml.Value) bool { return !n.reads(given, value) })
		if unread < 0 {
			continue
		}
		if done == nil {
			done = n.present(request)
		}
		name := foldParts(xacml.AttributeName{Category: given.Category, ID: given.ID, DataType: given.Values[unread].DataType(), Issuer: given.Issuer})
		// An attribute that the policy knows by this name is not a misspelling of another.
		known := n.byID[[2]string{given.Category, given.ID}]
		for at := range n.read {
			if done[at] || known != nil && !slices.Contains(known, at) {
				continue
			}
			if phrase := nearMiss(&n.read[at], &name); phrase != "" {
				done[at], lacking, instead = true, append(lacking, n.read[at].AttributeName), append(instead, phrase)
			}
		}
	}
	return lacking, instead
}

func (n *NearMisses) reads(given *xacml.Attribute, value xacml.Value) bool {
	return slices.ContainsFunc(n.byID[[2]string{given.Category, given.ID}], func(at int) bool { return n.read[at].selects(given, value) })
}

func (n *NearMisses) present(request *xacml.Request) []bool {
	present := make([]bool, len(n.read))
	for i := range request.Attributes {
		given := &request.Attributes[i]
		for _, at := range n.byID[[2]string{given.Category, given.ID}] {
			present[at] = present[at] || slices.ContainsFunc(given.Values, func(value xacml.Value) bool { return n.read[at].selects(given, value) })
		}
	}
	return present
}

// selects reports whether a designator sees a value of an attribute with its category and identifier.
func (name *foldedName) selects(given *xacml.Attribute, value xacml.Value) bool {
	return value.DataType() == name.DataType && (name.Issuer == "" || name.Issuer == given.Issuer)
}

// nearMiss says how a given attribute differs from one that is read, if it was probably meant to be it.
func nearMiss(read, given *foldedName) string {
	switch {
	case !similar(read.id, given.id):
	case read.Issuer != "" && given.Issuer != "" && !similar(read.issuer, given.issuer):
		// The policy means to ignore the values of other issuers.
	case read.Category != given.Category:
		// Each kind of subject has a subject-id, and most requests name only one kind.
		otherSubject := given.Category == xacml.CategorySubject && slices.Contains(otherSubjects, read.Category)
		if similar(read.category, given.category) || read.id == given.id && !otherSubject {
			return fmt.Sprintf("the request has %s in category %s", quoteURI(given.ID), quoteURI(given.Category))
		}
	case read.ID != given.ID:
		return fmt.Sprintf("the request has %s, not %s", quoteURI(given.ID), quoteURI(read.ID))
	case read.DataType != given.DataType:
		return fmt.Sprintf("the request has it as %s, not %s", typeName(given.DataType), typeName(read.DataType))
	case given.Issuer == "":
		return "the request has it without the issuer " + quoteURI(read.Issuer)
	default:
		return fmt.Sprintf("the request has it from issuer %s, not %s", quoteURI(given.Issuer), quoteURI(read.Issuer))
	}
	return ""
}

var otherSubjects = []string{xacml.CategoryRecipientSubject, xacml.CategoryIntermediarySubject, xacml.CategoryCodebase, xacml.CategoryRequestingMachine}

func quoteURI(uri string) string { return fmt.Sprintf("%.200q", uri) }

func typeName(dataType string) string {
	if kind := xacml.KindOf(dataType); kind != xacml.KindCustom {
		return kind.String()
	}
	return quoteURI(dataType)
}

// foldName keeps the letters and digits of a name in lower case, with a colon between its parts. It
// drops the version of a standard identifier.
func foldName(name string) string {
	const standard = "urn:oasis:names:tc:xacml:"
	if rest, ok := strings.CutPrefix(name, standard); ok {
		name = standard + strings.TrimLeft(rest, "0123456789.")
	}
	folded := strings.Map(func(r rune) rune {
		switch {
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		case r == ':' || r == '/' || r == '#':
			return ':'
		}
		return -1
	}, name)
	return strings.Trim(folded, ":")
}

// similar reports whether two folded names are equal, one typo apart, or a name and its last parts.
func similar(a, b string) bool {
	if len(a) < len(b) {
		a, b = b, a
	}
	prefix, isSuffix := strings.CutSuffix(a, b)
	return a == b || isSuffix && strings.HasSuffix(prefix, ":") || len(a) <= len(b)+1 && oneTypoApart(a, b)
}

// oneTypoApart reports whether b is a with one letter left out, wrong, or swapped with the next, in
// a word long enough for that to be an accident. Names that differ in a digit are not typos.
func oneTypoApart(a, b string) bool {
	const minWord, minWordForWrongLetter = 4, 5
	at := 0
	for at < len(b) && a[at] == b[at] {
		at++
	}
	word := len(a) - strings.LastIndexByte(a[:at], ':') - 1
	if end := strings.IndexByte(a[at:], ':'); end >= 0 {
		word -= len(a) - at - end
	}
	switch {
	case word < minWord || unicode.IsDigit(rune(a[at])):
		return false
	case len(a) > len(b):
		return a[at+1:] == b[at:]
	case a[at+1:] == b[at+1:]:
		return word >= minWordForWrongLetter
	}
	return a[at] == b[at+1] && a[at+1] == b[at] && a[at+2:] == b[at+2:]
}

var errStrictUnknown = errors.New("strict attributes need a list of what the policy reads, which this generated package lacks: generate it again")

// Refused reports whether strict mode has refused the request, so that no outcome matters.
func (c *Context) Refused() bool { return c.cold != nil && !c.cold.refusal.OK() }

// refuseNearMisses makes the decision Indeterminate if the request has a near miss.
func (c *Context) refuseNearMisses() {
	const maxReported = 8
	if c.env.nearMisses == nil {
		c.ensureCold().refusal = xacml.NewStatus(xacml.StatusProcessingError, errStrictUnknown)
		return
	}
	lacking, instead := c.env.nearMisses().Find(c.request)
	if len(lacking) == 0 {
		return
	}
	lacking = lacking[:min(len(lacking), maxReported)]
	sentences := make([]string, len(lacking))
	for i, name := range lacking {
		sentences[i] = fmt.Sprintf("attribute %s of category %s is missing, and %s", quoteURI(name.ID), quoteURI(name.Category), instead[i])
	}
	c.ensureCold().refusal = xacml.NewStatus(xacml.StatusMissingAttribute, errors.New("strict attributes: "+strings.Join(sentences, "; ")), lacking...)
}
