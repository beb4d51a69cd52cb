package pep

// Every write comes down to three effects on entries, each with a rule:
//
//	checkGrant         a grant comes to hold    the caller must hold all that it gives
//	checkCancelRevoke  a revoke ceases to hold  the caller must be allowed to cancel it
//	checkRevoke        a revoke comes to hold   it must not lock an owner out
//
// Adding Bob to a group is checked as making each of its grants and revokes to him. Removing him is checked as
// cancelling those revokes. A grant that ceases to hold permits nothing, and needs no rule.

import (
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
)

func (r *review) checkGrant(resource, permission string, subjects ...string) {
	r.requireHeld(resource, permission)
	r.requireNotRevoked(actionGrant, resource, permission, subjects...)
}

// checkCancelRevoke checks a revoke that ceases to hold on a resource: the revoke's own, or one below that.
func (r *review) checkCancelRevoke(revoke permstore.Triple, resource string) {
	r.require(entryAccess(actionCancelRevokes, revoke.Subject, revoke.Predicate, revoke.Object))
	r.requireNotRevoked(actionCancelRevokes, resource, revoke.Predicate, revoke.Object)
}

// requireHeld requires that the caller holds all that a grant of the permission on the resource gives.
func (r *review) requireHeld(resource, permission string) {
	scope := r.scope(resource)
	actions := r.actions(permission, scope)
	// A call that cannot finish fails before its decisions are made.
	if len(scope)*len(actions) > r.steps {
		r.fail(errTooLarge)
	}
	for _, action := range actions {
		for _, below := range scope {
			if d := r.decide("", r.holdsAccess(action, below)); !d.refusal.denied() || !r.isSuspended(below, action) {
				r.requirePermit(d)
			}
			if !r.ok() {
				return
			}
		}
	}
}

// actions returns the actions to check for a permission: itself and all that it implies. The wildcard
// stands for more than can be listed, so it adds those that are revoked from anybody in the scope.
func (r *review) actions(permission string, scope []string) []string {
	actions := r.implied(permission)
	if !slices.Contains(actions, permstore.All) {
		return actions
	}
	var revoked []string
	for _, revoke := range r.entriesOn(permstore.RevokesGraph, append(r.ancestors(permstore.PropagatesTo, scope...), permstore.All)) {
		revoked = append(revoked, revoke.Predicate)
	}
	for _, permission := range distinct(revoked) {
		actions = append(actions, r.implied(permission)...)
	}
	return distinct(actions)
}

// isSuspended reports whether the caller lacks an action only because everybody does: the resource is
// unpublished, or the action is revoked from everyone. A grant gives nobody that action until the
// caller has it back, so a draft figure does not stop the sharing of its article.
func (r *review) isSuspended(resource, action string) bool {
	everyone, caller := r.revokedFrom(resource, action)
	if caller || !everyone && !r.isUnpublished(resource) {
		return false
	}
	if r.isCreator(resource) || r.view.IsGranted(resource, action, r.user()) {
		return true
	}
	return everyone && r.may(r.holdsAccess(permstore.All, resource)) && r.may(entryAccess(actionCancelRevokes, resource, action, permstore.All))
}

// revokedFrom reports whether an action is revoked from everyone, and whether from the caller in particular.
func (r *review) revokedFrom(resource, action string) (everyone, caller bool) {
	for _, revoke := range r.entriesFor(permstore.RevokesGraph, resource, action) {
		if revoke.Object == permstore.All {
			everyone = true
		} else if r.includesCaller(revoke.Object) {
			caller = true
		}
	}
	return everyone, caller
}

// requireNotRevoked checks an operation wherever it is revoked below the resource. Otherwise Ann, who may not grant
// on a figure, could grant on its article and so reach the figure.
func (r *review) requireNotRevoked(operation, resource, permission string, subjects ...string) {
	for _, below := range r.scope(resource) {
		if !r.mayHaveEntry(permstore.RevokesGraph, below, operation) {
			continue
		}
		// Where everything is revoked from everyone, the operation changes no decision.
		if _, caller := r.revokedFrom(below, operation); !caller && below != resource && r.isWithdrawn(below) {
			continue
		}
		for _, subject := range subjects {
			r.require(entryAccess(operation, below, permission, subject))
		}
	}
}

// isWithdrawn reports whether the wildcard is revoked from everyone.
func (r *review) isWithdrawn(resource string) bool {
	return slices.ContainsFunc(r.entriesFor(permstore.RevokesGraph, resource, permstore.All), func(revoke permstore.Triple) bool {
		return revoke.Predicate == permstore.All && revoke.Object == permstore.All
	})
}

// checkImply checks a new implication as a grant or revoke of the implied permission wherever the permission has
// one. A caller who may do that on the wildcard resource needs no scan for those entries.
func (r *review) checkImply(permission string, implied []string) {
	for _, added := range implied {
		if r.speculate(func() { r.checkGrant(permstore.All, added, permstore.All) }) != nil {
			for _, grant := range r.entriesOf(permstore.GrantsGraph, permission) {
				r.checkGrant(grant.Subject, added, grant.Object)
			}
		}
		if r.locksOut(added) {
			for _, revoke := range r.entriesOf(permstore.RevokesGraph, permission) {
				r.checkRevoke(revoke.Subject, added, revoke.Object)
			}
		}
	}
}

func (r *review) checkCancelImply(permission string) {
	everywhere := permstore.Triple{Subject: permstore.All, Predicate: permission, Object: permstore.All}
	if r.speculate(func() { r.checkCancelRevoke(everywhere, permstore.All) }) != nil {
		for _, revoke := range r.entriesOf(permstore.RevokesGraph, permission) {
			r.checkCancelRevoke(revoke, revoke.Subject)
		}
	}
}

// checkPropagate checks a propagation as a grant of the wildcard on each target, since whoever has rights on the
// source, now or later, gets them on the target.
func (r *review) checkPropagate(source string, targets []string) {
	for _, target := range targets {
		r.checkGrant(target, permstore.All, permstore.All)
	}
	sources := r.ancestors(permstore.PropagatesTo, source)
	for _, target := range targets {
		if !r.owns(target) && !r.haveSameOwners(source, target) {
			r.denyForOwners(target, "only its owner may propagate another's resource to it")
		}
		// Once joined, a revoke on either side can lock out an owner of the other.
		relatedResources := r.relatedResources(target)
		r.requireNoLockout(r.entriesOn(permstore.RevokesGraph, sources), relatedResources)
		r.requireNoLockout(r.entriesOn(permstore.RevokesGraph, relatedResources), sources)
	}
}

func (r *review) checkCancelPropagation(source string, targets []string) {
	cut := setOf(targets)
	var disowned []string
	for _, target := range targets {
		kept, lost := r.splitAncestors(permstore.PropagatesTo, source, cut, target)
		ownsAnEnd := func(end string) bool { return r.owns(end) && r.may(Access{Action: r.call.Action, Resource: end}) }
		for _, revoke := range r.entriesOn(permstore.RevokesGraph, lost) {
			// The owner of either end may end a revoke on other people. Otherwise a revoke that somebody made
			// further up would keep the edge from ever being removed.
			frees := func(end string) bool {
				return ownsAnEnd(end) && !slices.ContainsFunc(r.implied(revoke.Predicate), func(action string) bool { return !r.may(r.holdsAccess(action, end)) })
			}
			if !r.includesCaller(revoke.Object) && (frees(target) || frees(source)) {
				r.requireNotRevoked(actionCancelRevokes, target, revoke.Predicate, revoke.Object)
			} else {
				r.checkCancelRevoke(revoke, target)
			}
		}
		if len(lost) > 0 && !ownsAnEnd(target) && !ownsAnEnd(source) && !r.haveSameFacts(kept, slices.Concat(kept, lost)) {
			disowned = append(disowned, target)
		}
	}
	for _, target := range disowned {
		r.denyForOwners(target, "only an owner may part it from a resource that has other owners")
	}
}

func (r *review) checkAddMembers(group string, members []string) {
	groups := r.ancestors(permstore.MemberOf, group)
	for _, grant := range r.entriesTo(permstore.GrantsGraph, groups) {
		r.checkGrant(grant.Subject, grant.Predicate, members...)
	}
	for _, revoke := range r.entriesTo(permstore.RevokesGraph, groups) {
		r.checkRevoke(revoke.Subject, revoke.Predicate, members...)
	}
}

// checkRemoveMembers checks the end of the group's revokes for each member. Anybody may revoke something of their
// own from a group, and that must not keep a member's grants from being taken back. So a revoke that the caller may
// not cancel is copied to the member.
func (r *review) checkRemoveMembers(group string, members []string) {
	cut := setOf(members)
	var copies permstore.Batch
	for _, member := range members {
		_, lost := r.splitAncestors(permstore.MemberOf, group, cut, member)
		for _, revoke := range r.entriesTo(permstore.RevokesGraph, lost) {
			refusal := r.speculate(func() { r.checkCancelRevoke(revoke, revoke.Subject) })
			switch {
			case refusal == nil || !r.ok():
			case slices.Contains(r.callerNames(), member) || len(r.entriesTo(permstore.GrantsGraph, lost)) == 0:
				r.refusal = refusal
			default:
				copies.Revoke(revoke.Subject, revoke.Predicate, member)
			}
		}
	}
	if r.ok() {
		r.batch = copies
	}
}
