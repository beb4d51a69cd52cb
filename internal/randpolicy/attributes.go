package randpolicy

import (
	"fmt"
	"math/rand/v2"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

type attribute struct {
	// section is the part of a 1.x or 2.0 target that may read the attribute.
	section, id, dataType, typeName string
	values                          []string
}

const issuer = "hr"

var (
	role  = &attribute{"Subject", "role", xacml.TypeString, "string", []string{"admin", "editor", "ed", "guest", "", "Admin", "12"}}
	level = &attribute{"Subject", "level", xacml.TypeInteger, "integer", []string{"0", "1", "2", "03", "5", "13", "-4", "9223372036854775807"}}
	mail  = &attribute{"Subject", "mail", xacml.TypeRFC822Name, "rfc822Name", []string{"a@x.org", "a@X.ORG", "A@x.org", "b@y.org"}}
	path  = &attribute{"Resource", "path", xacml.TypeString, "string", []string{"/", "/a", "/a/b", "/a/bc", "/b", "/b/a", "/c/d/e", "/c"}}
	uri   = &attribute{"Resource", "uri", xacml.TypeAnyURI, "anyURI", []string{"urn:a", "urn:a:b", "urn:b", "x:y"}}
	size  = &attribute{"Resource", "size", xacml.TypeInteger, "integer", []string{"0", "10", "11", "20", "30", "45", "60", "100", "-1"}}
	score = &attribute{"Resource", "score", xacml.TypeDouble, "double", []string{"0", "-0", "1.5", "-2", "1E3", "NaN", "INF", "-INF"}}
	verb  = &attribute{"Action", "verb", xacml.TypeString, "string", []string{"read", "write", "delete", "list"}}
	flag  = &attribute{"Action", "flag", xacml.TypeBoolean, "boolean", []string{"true", "false", "1"}}
	when  = &attribute{"Action", "when", xacml.TypeDateTime, "dateTime", []string{
		"2020-01-01T12:00:00Z", "2020-01-01T13:00:00+01:00", "2020-01-01T12:00:00", "2020-01-01T14:00:00", "2021-06-30T23:59:59.5Z",
	}}

	attributes = []*attribute{role, role, role, level, level, mail, path, path, uri, size, size, score, verb, verb, flag, when}
	distinct   = []*attribute{role, level, mail, path, uri, size, score, verb, flag, when}
)

func (a *attribute) category() string {
	return map[string]string{"Subject": xacml.CategorySubject, "Resource": xacml.CategoryResource, "Action": xacml.CategoryAction}[a.section]
}

func (a *attribute) some(r *rand.Rand, count int) []xacml.Value {
	values := make([]xacml.Value, count)
	for i := range values {
		value, err := xacml.ParseValue(a.dataType, pick(r, a.values...))
		if err != nil {
			panic(err) // The values above are constants.
		}
		values[i] = value
	}
	return values
}

// Request returns a request in which attributes may be missing, repeated, many-valued, issued, or
// of the wrong type.
func Request(r *rand.Rand) *xacml.Request {
	request := &xacml.Request{ReturnPolicyIDList: r.IntN(3) == 0}
	odd := pick(r, 0, 5, 30)
	for _, a := range distinct {
		occurrences := 1
		if r.IntN(100) < odd {
			occurrences = pick(r, 0, 0, 2)
		}
		for range occurrences {
			given := xacml.Attribute{Category: a.category(), ID: a.id, Values: a.some(r, 1)}
			if r.IntN(100) < odd {
				given.Values = append(a.some(r, pick(r, 0, 2, 2, 3, 20)), pick(r, distinct...).some(r, r.IntN(2))...)
			}
			if a == role && r.IntN(2) == 0 {
				given.Issuer = pick(r, issuer, issuer, "other")
			}
			request.Attributes = append(request.Attributes, given)
		}
	}
	r.Shuffle(len(request.Attributes), func(i, j int) {
		request.Attributes[i], request.Attributes[j] = request.Attributes[j], request.Attributes[i]
	})
	return request
}

func (g *generator) literal(a *attribute) string {
	return value(a.dataType, pick(g.values, a.values...))
}

func value(dataType, text string) string {
	return fmt.Sprintf(`<AttributeValue DataType="%s">%s</AttributeValue>`, dataType, text)
}

func (g *generator) designator(a *attribute) string {
	rest := fmt.Sprintf(`AttributeId="%s" DataType="%s" MustBePresent="%t"`, a.id, a.dataType, g.chance(15))
	if a == role && g.chance(15) {
		rest += ` Issuer="` + issuer + `"`
	}
	if g.version < 3 {
		return "<" + a.section + "AttributeDesignator " + rest + "/>"
	}
	return `<AttributeDesignator Category="` + a.category() + `" ` + rest + "/>"
}
