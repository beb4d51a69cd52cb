package randpolicy

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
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
		"2026-03-29T02:30:00", "2026-03-29T01:30:00Z", "2026-10-25T02:30:00", "2026-10-25T00:30:00Z",
	}}

	// Times without a zone are among the others' equals in some season of some zone of [Zones].
	slot = &attribute{"Resource", "slot", xacml.TypeTime, "time", []string{
		"12:00:00", "02:30:00", "24:00:00", "10:00:00Z", "11:00:00Z", "12:00:00+01:00", "12:00:00+02:00", "12:00:00+11:00", "12:00:00-04:00",
	}}
	day = &attribute{"Resource", "day", xacml.TypeDate, "date", []string{
		"2026-03-29", "2026-03-30", "2026-03-29+01:00", "2026-03-30+02:00", "2026-03-29Z", "2026-10-25",
	}}
	weekday   = &attribute{"Action", "weekday", xacml.TypeDayOfWeek, "dayOfWeek", []string{"1", "3", "7", "7+10:00", "2+00:00"}}
	node      = &attribute{"Resource", "node", xacml.TypeXPathExpression, "xpathExpression", []string{"//a", "/r/a[1]", "//b", "//c"}}
	address   = &attribute{"Subject", "address", xacml.TypeIPAddress, "ipAddress", []string{"10.0.0.1", "10.0.0.2:80", "[::1]"}}
	host      = &attribute{"Subject", "host", xacml.TypeDNSName, "dnsName", []string{"a.org", "A.org", "*.b.org:443"}}
	clockTime = &attribute{"Environment", xacml.CurrentTime, xacml.TypeTime, "time", slot.values}
	clockDate = &attribute{"Environment", xacml.CurrentDate, xacml.TypeDate, "date", day.values}
	clock     = &attribute{"Environment", xacml.CurrentDateTime, xacml.TypeDateTime, "dateTime", when.values}

	// Every policy draws on the usual attributes, and on two of the unusual ones.
	usual   = []*attribute{role, role, role, level, level, mail, path, path, uri, size, size, score, verb, verb, flag, when, slot, slot}
	unusual = []*attribute{
		day, weekday, node, address, host, clockTime, clockDate, clock,
		{"Resource", "age", xacml.TypeDayTimeDuration, "dayTimeDuration", []string{"P1D", "PT24H", "-PT0.5S", "PT0S"}},
		{"Resource", "term", xacml.TypeYearMonthDuration, "yearMonthDuration", []string{"P1Y", "P12M", "-P1M"}},
		{"Subject", "key", xacml.TypeHexBinary, "hexBinary", []string{"0A", "0a", "", "0B0C"}},
		{"Subject", "token", xacml.TypeBase64Binary, "base64Binary", []string{"YQ==", "Yg==", ""}},
		{"Subject", "name", xacml.TypeX500Name, "x500Name", []string{"cn=a,c=US", "CN=A, C=us", "cn=b,c=US", "c=US"}},
	}
	distinct = slices.Concat(slices.Compact(slices.Clone(usual)), unusual)
)

func (a *attribute) hasEquality() bool { return a != weekday && a != node && a != address && a != host }

// Zones names locations whose clocks change in different months and by different amounts.
var Zones = []string{"Europe/Berlin", "Australia/Lord_Howe", "America/New_York"}

// Moment returns a reading of the clock: around a change of the clocks, or one that a literal equals.
func Moment(r *rand.Rand) time.Time {
	start := pick(r, time.Date(2026, 3, 28, 0, 0, 0, 0, time.UTC), time.Date(2026, 10, 24, 0, 0, 0, 0, time.UTC), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC))
	return start.AddDate(0, 0, r.IntN(3)).Add(time.Duration(pick(r, 0, 1, 10, 11, 12, 16, 23)) * time.Hour)
}

func (a *attribute) category() string {
	return map[string]string{
		"Subject": xacml.CategorySubject, "Resource": xacml.CategoryResource, "Action": xacml.CategoryAction, "Environment": xacml.CategoryEnvironment,
	}[a.section]
}

func (a *attribute) some(r *rand.Rand, count int) []xacml.Value {
	values := make([]xacml.Value, count)
	for i := range values {
		value, err := xacml.ParseValue(a.dataType, pick(r, a.values...))
		if err != nil {
			panic(err) // The values above are constants.
		}
		if values[i] = value; a == node {
			values[i] = xacml.XPathExpression{Path: value.String(), Category: xacml.CategoryResource}.Value()
		}
	}
	return values
}

// Request returns a request in which attributes may be missing, repeated, many-valued, issued, or
// of the wrong type.
func Request(r *rand.Rand) *xacml.Request {
	request := &xacml.Request{ReturnPolicyIDList: r.IntN(3) == 0}
	request.Contents = []xacml.Content{{Category: xacml.CategoryResource, XML: "<r><a/><b><a/></b></r>"}}
	odd := pick(r, 0, 5, 30)
	for _, a := range distinct {
		occurrences := 1
		if r.IntN(100) < odd {
			occurrences = pick(r, 0, 0, 2)
		}
		if a.section == "Environment" && r.IntN(5) > 0 {
			occurrences = 0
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
	text := pick(g.values, a.values...)
	if a == node {
		return x.XPath(xacml.CategoryResource, text)
	}
	return x.Value(a.dataType, text)
}

func (g *generator) designator(a *attribute) string {
	attributes := []string{"MustBePresent", fmt.Sprint(g.chance(15))}
	if a == role && g.chance(15) {
		attributes = append(attributes, "Issuer", issuer)
	}
	return x.Designator(a.category(), a.id, a.dataType, attributes...)
}
