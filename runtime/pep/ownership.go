package pep

// An owner of a resource is whoever the policy permits the wildcard action on it for a reason other
// than a grant. Ann, who created a document, owns it. Bob, to whom she granted the wildcard, can do all
// that she can, but only until she cancels the grant. These rules keep it that way: Bob can make
// nobody an owner, unmake nobody, and stop no owner from taking things back.

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A decision does not say why it was made. Where the store has these facts of Ambra's, the service infers it from them.
const (
	factsGraph       = permstore.GraphPrefix + "ri"
	creator          = "http://purl.org/dc/elements/1.1/creator"
	anonymousCreator = "http://rdf.topazproject.org/RDF/anonymousCreator"
	articleState     = "http://rdf.topazproject.org/RDF/articleState"
)

// nobody is a subject whom the policy cannot know by name.
const nobody = "urn:xacmlc:nobody"

var errOwnership = errors.New("the owners of the resource are protected")

// undoActions are those with which an owner finds and takes back what was given.
var undoActions = []string{
	permstore.All, actionCancelGrants, actionCancelRevokes, actionCancelPropagation, actionRemoveMembers,
	actionListGrants, actionListRevokes, actionListPropagations, actionListMembers,
}

func (r *review) denyForOwners(resource, reason string) {
	r.deny(resource, fmt.Errorf("%w: %s", errOwnership, reason))
}

func (r *review) user() string { return finder.CallerFrom(r.ctx).User }

func (r *review) owns(resource string) bool {
	return !r.mayHoldByGrant(resource, permstore.All) && r.may(r.holdsAccess(permstore.All, resource))
}

// mayHoldByGrant reports whether the caller's right to an action may rest on a grant.
func (r *review) mayHoldByGrant(resource, action string) bool {
	return r.mayHaveEntry(permstore.GrantsGraph, resource, action) && !r.isCreator(resource)
}

func (r *review) isCreator(resource string) bool {
	return r.user() != "" && slices.Contains(r.creators(r.ancestors(permstore.PropagatesTo, resource)...), r.user())
}

func (r *review) creators(resources ...string) []string {
	return append(r.values(resources, creator), r.values(resources, anonymousCreator)...)
}

func (r *review) isUnpublished(resource string) bool {
	return slices.ContainsFunc(r.values(r.ancestors(permstore.PropagatesTo, resource), articleState), func(text string) bool {
		state, err := strconv.Atoi(text)
		return err == nil && state > 0
	})
}

func (r *review) values(resources []string, predicate string) (values []string) {
	for _, resource := range resources {
		for _, fact := range r.match(permstore.Triple{Graph: factsGraph, Subject: resource, Predicate: predicate}) {
			values = append(values, fact.Object)
		}
	}
	return values
}

// haveSameOwners reports whether nothing that the service can see tells the owners of two resources apart.
func (r *review) haveSameOwners(source, target string) bool {
	sources := r.ancestors(permstore.PropagatesTo, source)
	ofSource, err1 := r.attributesOf(source)
	ofTarget, err2 := r.attributesOf(target)
	if r.fail(errors.Join(err1, err2)); !reflect.DeepEqual(ofSource, ofTarget) || !r.haveSameFacts(sources, r.ancestors(permstore.PropagatesTo, target)) {
		return false
	}
	if len(r.creators(sources...)) > 0 || r.user() != "" && r.isNamedByAttribute(r.user(), source) {
		return true
	}
	// With no owner in sight, the caller must have the source as she has the target: by a grant.
	return r.mayHoldByGrant(source, permstore.All) && r.may(r.holdsAccess(permstore.All, source))
}

// haveSameFacts compares what the application has stored about two lists of resources. Any fact but a
// state may be what makes somebody an owner.
func (r *review) haveSameFacts(these, those []string) bool {
	facts := func(resources []string) map[permstore.Triple]bool {
		found := map[permstore.Triple]bool{}
		for _, resource := range resources {
			for _, fact := range r.match(permstore.Triple{Subject: resource}) {
				fact.Subject = ""
				found[fact] = true
			}
			for _, fact := range r.match(permstore.Triple{Object: resource}) {
				fact.Object = ""
				found[fact] = true
			}
		}
		maps.DeleteFunc(found, func(fact permstore.Triple, _ bool) bool {
			return fact.Graph == permstore.GrantsGraph || fact.Graph == permstore.RevokesGraph || fact.Graph == permstore.PPGraph || fact.Predicate == articleState
		})
		return found
	}
	return maps.Equal(facts(these), facts(those))
}

// checkEndUnlessOwner checks the removal of an edge at one end. The owner of the other end needs no
// rights at this one, or whoever has it could keep the edge. But a policy that leaves the caller
// everything here except the removal means to forbid it.
func (r *review) checkEndUnlessOwner(end, other string) {
	access := Access{Action: r.call.Action, Resource: end}
	if r.denies("", access) && r.owns(other) && r.may(Access{Action: r.call.Action, Resource: other}) &&
		(r.denies("", r.holdsAccess(permstore.All, end)) || r.mayHaveEntry(permstore.RevokesGraph, end, r.call.Action)) {
		return
	}
	r.check(access)
}

// checkEndOfPropagation is checkEndUnlessOwner, but a revoke of the removal at this end binds the other end's owner too.
// A borrower cannot use that to keep an edge, since the service refuses him a revoke that locks an owner out.
func (r *review) checkEndOfPropagation(end, other string) {
	if r.mayHaveEntry(permstore.RevokesGraph, end, r.call.Action) {
		r.checkEnds(end, nil)
	} else {
		r.checkEndUnlessOwner(end, other)
	}
}

// checkRevoke checks a revoke that comes to hold for the subjects.
func (r *review) checkRevoke(resource, permission string, subjects ...string) {
	if !r.locksOut(permission) {
		return
	}
	var revokes []permstore.Triple
	for _, subject := range subjects {
		revokes = append(revokes, permstore.Triple{Subject: resource, Predicate: permission, Object: subject})
	}
	if revokes = r.lockouts(revokes); len(revokes) > 0 && resource == permstore.All {
		r.denyForOwners(resource, "the revoke would hold on every resource")
	} else if len(revokes) > 0 {
		r.requireNoLockout(revokes, r.relatedResources(resource))
	}
}

// relatedResources returns the resources whose owners a revoke on this one can lock out: its scope, and all that
// propagates to any of it, since a revoke below stops the cancelling of revokes above.
func (r *review) relatedResources(resource string) []string {
	return r.ancestors(permstore.PropagatesTo, r.scope(resource)...)
}

// locksOut reports whether a revoke of the permission keeps its subject from taking things back.
func (r *review) locksOut(permission string) bool {
	return slices.ContainsFunc(r.implied(permission), func(action string) bool { return slices.Contains(undoActions, action) })
}

// lockouts keeps the revokes that could lock an owner out. It drops those that the caller may make on every
// resource.
func (r *review) lockouts(revokes []permstore.Triple) []permstore.Triple {
	return slices.DeleteFunc(revokes, func(revoke permstore.Triple) bool {
		return !r.locksOut(revoke.Predicate) || r.may(entryAccess(actionRevoke, permstore.All, revoke.Predicate, revoke.Object))
	})
}

// requireNoLockout denies the call if one of the revokes would lock out an owner of one of the resources.
// Callers may lock themselves out.
func (r *review) requireNoLockout(revokes []permstore.Triple, resources []string) {
	for _, revoke := range r.lockouts(revokes) {
		for _, subject := range r.members(revoke.Object) {
			if subject == r.user() || subject == "" {
				continue
			}
			for _, resource := range resources {
				if subject == permstore.All || r.mayOwn(subject, resource, revoke) {
					r.denyForOwners(resource, fmt.Sprintf("the revoke of %q from %q on %q would lock one out", revoke.Predicate, subject, revoke.Subject))
				}
				if !r.ok() {
					return
				}
			}
		}
	}
}

// mayOwn reports whether a revoke must spare the subject as a possible owner of the resource, which may be his account.
func (r *review) mayOwn(subject, resource string, revoke permstore.Triple) bool {
	if subject == resource || slices.Contains(r.creators(resource), subject) {
		return true
	}
	// A caller whose right rests on a grant could give the owner a grant too, and so disguise him as a borrower.
	// Such a caller must therefore spare everybody who may be an owner.
	borrower := func() bool {
		return r.mayHoldByGrant(resource, actionRevoke) || !r.may(entryAccess(actionRevoke, resource, revoke.Predicate, revoke.Object))
	}
	if r.isNamedByAttribute(subject, resource) && borrower() {
		return true
	}
	return slices.ContainsFunc([]string{actionCancelRevokes, actionCancelGrants}, func(action string) bool {
		access := entryAccess(action, resource, revoke.Predicate, revoke.Object)
		permits := func(subject string) bool { return r.decide(subject, access).result.Decision == xacml.Permit }
		// If an unknown subject is permitted too, the Permit came from the caller's session.
		return !r.denies(subject, access) && (borrower() || permits(subject) && !r.view.IsGranted(resource, action, subject) && !permits(nobody))
	})
}

func (r *review) isNamedByAttribute(subject, resource string) bool {
	attributes, err := r.attributesOf(resource)
	r.fail(err)
	return slices.ContainsFunc(attributes, func(a xacml.Attribute) bool {
		return slices.ContainsFunc(a.Values, func(v xacml.Value) bool { return v.String() == subject })
	})
}
