package peers

import (
	"slices"

	"github.com/xacmlc/xacmlc/bench/workload"
	"github.com/xacmlc/xacmlc/permstore"
)

// The actions that the steps of Ambra's default policy name.
var (
	irrevokables = []string{"articles:getObjectContent", "articles:readMetaData", "articles:listSecondaryObjects"}
	anonymousOps = []string{
		"annotations:listAnnotations", "replies:listReplies", "replies:listAllReplies", "replies:getReplyInfo",
		"userAccounts:createUser", "userAccounts:lookUpUser", "profiles:findUsersByProfile", "ratings:getRatings", "ratings:getStats",
	}
	userOps = []string{"annotations:createAnnotation", "annotations:setAnnotationState", "replies:createReply", "replies:setReplyState"}
)

// flatJournal is a journal's data with propagation, implication, groups and the wildcards worked
// out, so that a peer follows no relation when it decides. Our store does that for each decision.
type flatJournal struct {
	HasAdmin  bool                     `json:"hasAdmin"`
	Subjects  map[string]*flatSubject  `json:"subjects"`
	Resources map[string]*flatResource `json:"resources"`
}

type set map[string]bool

type flatSubject struct {
	Admin bool `json:"admin"`
	// Granted and Revoked hold the actions that it has on every resource.
	Granted set `json:"granted"`
	Revoked set `json:"revoked"`
}

type flatResource struct {
	Inactive bool `json:"inactive"`
	Creators set  `json:"creators"`
	// Granted and Revoked hold the subjects by action.
	Granted map[string]set `json:"granted"`
	Revoked map[string]set `json:"revoked"`
}

// everyone stands for the wildcard among the subjects of a resource.
const everyone = "*"

type relation map[string][]string

// from returns a name and all that it leads to.
func (r relation) from(name string) []string {
	found := []string{name}
	for i := 0; i < len(found); i++ {
		for _, next := range r[found[i]] {
			if !slices.Contains(found, next) {
				found = append(found, next)
			}
		}
	}
	return found
}

func flatten(w workload.Journal) *flatJournal {
	j := &flatJournal{Subjects: map[string]*flatSubject{}, Resources: map[string]*flatResource{}}
	// Every name in a request has a record, so that no policy needs to ask whether it has.
	for _, v := range w.Visits() {
		j.subject(v.Subject)
		j.resource(v.Resource)
	}
	parts, implied, members := relation{}, relation{permstore.All: workload.Actions}, relation{permstore.All: {everyone}}
	for t := range w.Triples {
		switch t.Predicate {
		case permstore.PropagatesTo:
			parts[t.Subject] = append(parts[t.Subject], t.Object)
		case permstore.Implies:
			implied[t.Subject] = append(implied[t.Subject], t.Object)
		case permstore.MemberOf:
			members[t.Object] = append(members[t.Object], t.Subject)
		}
	}
	for t := range w.Triples {
		for _, resource := range parts.from(t.Subject) {
			switch {
			case t.Graph == permstore.GrantsGraph || t.Graph == permstore.RevokesGraph:
				for _, action := range implied.from(t.Predicate) {
					for _, subject := range members.from(t.Object) {
						j.enter(t.Graph == permstore.GrantsGraph, resource, action, subject)
					}
				}
			case t.Predicate == workload.Creator:
				j.resource(resource).Creators[t.Object] = true
			case t.Predicate == workload.ArticleState && t.Object != "0":
				j.resource(resource).Inactive = true
			case t.Predicate == workload.Role && t.Object == "admin":
				j.HasAdmin, j.subject(t.Subject).Admin = true, true
			}
		}
	}
	return j
}

func (j *flatJournal) enter(grant bool, resource, action, subject string) {
	switch {
	case action == permstore.All || subject == permstore.All:
	case resource == permstore.All && grant:
		j.subject(subject).Granted[action] = true
	case resource == permstore.All:
		j.subject(subject).Revoked[action] = true
	default:
		byAction := j.resource(resource).Revoked
		if grant {
			byAction = j.resource(resource).Granted
		}
		below(byAction, action)[subject] = true
	}
}

func (j *flatJournal) subject(name string) *flatSubject {
	if j.Subjects[name] == nil {
		j.Subjects[name] = &flatSubject{Granted: set{}, Revoked: set{}}
	}
	return j.Subjects[name]
}

func (j *flatJournal) resource(name string) *flatResource {
	if j.Resources[name] == nil {
		j.Resources[name] = &flatResource{Creators: set{}, Granted: map[string]set{}, Revoked: map[string]set{}}
	}
	return j.Resources[name]
}

// below returns the map under a key, which it makes if need be.
func below[M ~map[string]V, V any](outer map[string]M, key string) M {
	if outer[key] == nil {
		outer[key] = M{}
	}
	return outer[key]
}
