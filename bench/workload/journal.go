package workload

import (
	"context"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The graphs and predicates of the application's facts, as the default policy reads them.
const (
	FactsGraph   = permstore.GraphPrefix + "ri"
	UsersGraph   = permstore.GraphPrefix + "users"
	Creator      = "http://purl.org/dc/elements/1.1/creator"
	ArticleState = "http://rdf.topazproject.org/RDF/articleState"
	Role         = "http://rdf.topazproject.org/RDF/role"
)

// Actions lists what is asked of a journal.
var Actions = []string{
	"articles:getObjectContent", "articles:readMetaData", "articles:listSecondaryObjects", "articles:setState", "articles:delete",
	"articles:ingest", "annotations:listAnnotations", "annotations:createAnnotation", "annotations:setAnnotationState",
	"annotations:deleteAnnotation", "annotations:supersede", "replies:listReplies", "replies:createReply", "replies:deleteReply",
	"ratings:getStats", "ratings:setRatings", "profiles:setProfile", "preferences:setPreferences", "permissions:grant", "userRoles:setRoles",
}

var (
	implications = [][2]string{
		{"roles:editor", "roles:author"}, {"roles:editor", "articles:delete"}, {"roles:editor", "roles:moderator"},
		{"roles:author", "articles:setState"}, {"roles:author", "articles:ingest"}, {"roles:author", "annotations:supersede"},
		{"roles:moderator", "annotations:deleteAnnotation"}, {"roles:moderator", "replies:deleteReply"},
		{"roles:moderator", "annotations:setAnnotationState"},
	}
	grantable = append([]string{"roles:editor", "roles:editor", "roles:author", "roles:author", "roles:moderator", permstore.All}, Actions[3:]...)
)

// AmbraPolicy loads the policy that decides a [Journal], from the root of the repository.
func AmbraPolicy(root string) (*compiler.Program, error) {
	return compiler.Load(compiler.Options{Root: "standard-set"}, filepath.Join(root, "policies", "ambra"))
}

// Journal is the data of a journal with the given number of articles. Each has two parts, one
// with an image; every other one has an annotation.
type Journal int

func (j Journal) users() int { return max(int(j)*3/10, 100) }

func account(n int) string { return "http://example.org/account/" + strconv.Itoa(n) }

func group(n int) string { return "http://example.org/group/" + strconv.Itoa(n) }

// resources returns an article, then what it propagates to, then its annotation if it has one.
func resources(n int) []string {
	article := "http://example.org/article/" + strconv.Itoa(n)
	all := []string{article, article + "/part/0", article + "/part/1", article + "/part/1/png"}
	if n%2 == 0 {
		all = append(all, "http://example.org/annotation/"+strconv.Itoa(n))
	}
	return all
}

func triple(graph, s, p, o string) permstore.Triple {
	return permstore.Triple{Graph: graph, Subject: s, Predicate: p, Object: o}
}

// article returns the triples about one article.
func (j Journal) article(n int) []permstore.Triple {
	r, names := seeded(n+1), resources(n)
	user := func() string { return account(r.IntN(j.users())) }
	state := "0"
	if r.IntN(10) == 0 {
		state = "1"
	}
	triples := []permstore.Triple{
		triple(FactsGraph, names[0], Creator, user()),
		triple(FactsGraph, names[0], ArticleState, state),
		triple(permstore.PPGraph, names[0], permstore.PropagatesTo, names[1]),
		triple(permstore.PPGraph, names[0], permstore.PropagatesTo, names[2]),
		triple(permstore.PPGraph, names[2], permstore.PropagatesTo, names[3]),
	}
	if len(names) > 4 {
		triples = append(triples, triple(FactsGraph, names[4], Creator, user()))
	}
	for _, graph := range []string{permstore.GrantsGraph, permstore.GrantsGraph, permstore.RevokesGraph} {
		subject := user()
		if r.IntN(10) == 0 {
			subject = pick(r, []string{group(r.IntN(10)), group(r.IntN(10)), permstore.All})
		}
		if r.IntN(2) == 0 {
			triples = append(triples, triple(graph, pick(r, []string{names[0], pick(r, names)}), pick(r, grantable), subject))
		}
	}
	return triples
}

// Triples iterates over the journal's data.
func (j Journal) Triples(yield func(permstore.Triple) bool) {
	var triples []permstore.Triple
	add := func(graph, s, p, o string) { triples = append(triples, triple(graph, s, p, o)) }
	for _, pair := range implications {
		add(permstore.PPGraph, pair[0], permstore.Implies, pair[1])
	}
	add(permstore.PPGraph, group(1), permstore.MemberOf, group(0))
	add(permstore.GrantsGraph, permstore.All, "roles:moderator", group(0))
	add(permstore.RevokesGraph, permstore.All, "replies:createReply", account(7))
	for n := range j.users() {
		if n%10 == 3 {
			add(permstore.PPGraph, account(n), permstore.MemberOf, group(n/10%10))
		}
		if n%100 == 1 {
			add(UsersGraph, account(n), Role, "admin")
		} else if n%10 == 1 {
			add(UsersGraph, account(n), Role, "reviewer")
		}
	}
	for n := 0; n <= int(j); n++ {
		for _, t := range triples {
			if !yield(t) {
				return
			}
		}
		triples = j.article(n)
	}
}

// Store returns the journal's data in a permission store.
func (j Journal) Store(ctx context.Context) (*permstore.Store, error) {
	var quads strings.Builder
	for t := range j.Triples {
		object := "<" + t.Object + ">"
		if t.Graph == FactsGraph || t.Graph == UsersGraph {
			object = `"` + t.Object + `"`
		}
		fmt.Fprintf(&quads, "<%s> <%s> %s <%s> .\n", t.Subject, t.Predicate, object, t.Graph)
	}
	store := permstore.New()
	return store, store.Import(ctx, strings.NewReader(quads.String()))
}

// Visit is one request to a journal.
type Visit struct {
	Subject, Action, Resource string
	AccountState              int64
}

// Name implements [Workload].
func (j Journal) Name() string { return fmt.Sprint("ambra", int(j)) }

// Requests implements [Workload].
func (j Journal) Requests() []*xacml.Request { return Map(j.Visits(), Visit.request) }

// Visits returns requests that are uniform over the articles. A third are by someone whom the
// article's data names. A large journal gets so many that what they read does not stay in the
// processor's caches between passes.
func (j Journal) Visits() []Visit { return draw(max(Requests, int(j)/4), j.visit) }

func (j Journal) visit(r *rand.Rand) Visit {
	n := r.IntN(int(j))
	v := Visit{Subject: account(r.IntN(j.users())), Action: pick(r, Actions), Resource: pick(r, resources(n))}
	switch chance := r.IntN(100); {
	case chance < 33:
		triples := j.article(n)
		if t := pick(r, []permstore.Triple{triples[0], triples[len(triples)-1]}); strings.Contains(t.Object, "/account/") {
			v.Subject = t.Object
		}
	case chance < 43:
		v.Subject = "anonymous:user/" + strconv.Itoa(r.IntN(1000))
	case chance < 48:
		v.Resource = v.Subject
	case chance < 50:
		v.AccountState = 1
	}
	v.Subject, v.Action, v.Resource = strings.Clone(v.Subject), strings.Clone(v.Action), strings.Clone(v.Resource)
	return v
}

const accountState = "org.topazproject.account-state"

func (v Visit) request() *xacml.Request {
	return new(xacml.Request).
		Add(xacml.CategorySubject, xacml.SubjectID, xacml.AnyURIValue(v.Subject)).
		Add(xacml.CategorySubject, accountState, xacml.IntegerValue(v.AccountState)).
		Add(xacml.CategoryResource, xacml.ResourceID, xacml.AnyURIValue(v.Resource)).
		Add(xacml.CategoryAction, xacml.ActionID, xacml.StringValue(v.Action))
}

// JSON returns the visit in the JSON Profile.
func (v Visit) JSON() []byte {
	return fmt.Appendf(nil, `{"Request":{"AccessSubject":[{"Attribute":[{"AttributeId":%q,"DataType":"anyURI","Value":%q},{"AttributeId":%q,"Value":%d}]}],`+
		`"Resource":[{"Attribute":[{"AttributeId":%q,"DataType":"anyURI","Value":%q}]}],"Action":[{"Attribute":[{"AttributeId":%q,"Value":%q}]}]}}`,
		xacml.SubjectID, v.Subject, accountState, v.AccountState, xacml.ResourceID, v.Resource, xacml.ActionID, v.Action)
}
