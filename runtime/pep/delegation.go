package pep

// Every write comes down to three effects on entries, each with a rule:
//
//	give  a grant comes to hold   the caller must hold all that it gives
//	lift  a revoke ceases to hold the caller must be allowed to cancel it
//	bar   a revoke comes to hold  it must not lock an owner out
//
// Adding Bob to a group gives him each of its grants and bars him by each of its revokes; removing him
// lifts those revokes. A grant that ceases to hold permits nothing, and needs no rule.

import (
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
)

func (r *review) give(resource, permission string, subjects ...string) {
	r.requireHeld(resource, permission)
	r.requireUnbarred(actionGrant, resource, permission, subjects...)
}

// lift checks a revoke that ceases to hold on a resource: the revoke's own, or one below that.
func (r *review) lift(revoke permstore.Triple, resource string) {
	r.require(onEntry(actionCancelRevokes, revoke.Subject, revoke.Predicate, revoke.Object))
	r.requireUnbarred(actionCancelRevokes, resource, revoke.Predicate, revoke.Object)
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
			if d := r.decide("", r.holding(action, below)); !d.refusal.denied() || !r.isSuspended(below, action) {
				r.relyOn(d)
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
	for _, revoke := range r.entriesOn(permstore.RevokesGraph, append(r.above(permstore.PropagatesTo, scope...), permstore.All)) {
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
	return everyone && r.may(r.holding(permstore.All, resource)) && r.may(onEntry(actionCancelRevokes, resource, action, permstore.All))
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

// requireUnbarred keeps a caller who is barred from an operation on a resource from making it further up.
func (r *review) requireUnbarred(operation, resource, permission string, subjects ...string) {
	for _, below := range r.scope(resource) {
		if !r.mayBeUnder(permstore.RevokesGraph, below, operation) {
			continue
		}
		// Where everything is revoked from everyone, the operation changes no decision.
		if _, caller := r.revokedFrom(below, operation); !caller && below != resource && r.isWithdrawn(below) {
			continue
		}
		for _, subject := range subjects {
			r.require(onEntry(operation, below, permission, subject))
		}
	}
}

// isWithdrawn reports whether the wildcard is revoked from everyone.
func (r *review) isWithdrawn(resource string) bool {
	return slices.ContainsFunc(r.entriesFor(permstore.RevokesGraph, resource, permstore.All), func(revoke permstore.Triple) bool {
		return revoke.Predicate == permstore.All && revoke.Object == permstore.All
	})
}

// imply widens every entry of the permission. Those who may do as much on the wildcard are spared the scan for them.
func (r *review) imply(permission string, implied []string) {
	for _, added := range implied {
		if r.try(func() { r.give(permstore.All, added, permstore.All) }) != nil {
			for _, grant := range r.entriesOf(permstore.GrantsGraph, permission) {
				r.give(grant.Subject, added, grant.Object)
			}
		}
		if r.locksOut(added) {
			for _, revoke := range r.entriesOf(permstore.RevokesGraph, permission) {
				r.bar(revoke.Subject, added, revoke.Object)
			}
		}
	}
}

func (r *review) cancelImply(permission string) {
	everywhere := permstore.Triple{Subject: permstore.All, Predicate: permission, Object: permstore.All}
	if r.try(func() { r.lift(everywhere, permstore.All) }) != nil {
		for _, revoke := range r.entriesOf(permstore.RevokesGraph, permission) {
			r.lift(revoke, revoke.Subject)
		}
	}
}

// propagate gives each target to whoever has the source, now or later, so it is a grant of the wildcard.
func (r *review) propagate(source string, targets []string) {
	for _, target := range targets {
		r.give(target, permstore.All, permstore.All)
	}
	sources := r.above(permstore.PropagatesTo, source)
	for _, target := range targets {
		if !r.owns(target) && !r.haveSameOwners(source, target) {
			r.denyForOwners(target, "only its owner may propagate another's resource to it")
		}
		// The revokes of each side come to bear on the owners of the other.
		family := r.family(target)
		r.requireNoLockout(r.entriesOn(permstore.RevokesGraph, sources), family)
		r.requireNoLockout(r.entriesOn(permstore.RevokesGraph, family), sources)
	}
}

func (r *review) cancelPropagation(source string, targets []string) {
	cut := setOf(targets)
	var disowned []string
	for _, target := range targets {
		kept, lost := r.aroundCut(permstore.PropagatesTo, source, cut, target)
		ownsAnEnd := func(end string) bool { return r.owns(end) && r.may(Access{Action: r.call.Action, Resource: end}) }
		for _, revoke := range r.entriesOn(permstore.RevokesGraph, lost) {
			// The owner of an end may free others, or anybody's revoke further up would fix the edge for good.
			frees := func(end string) bool {
				return ownsAnEnd(end) && !slices.ContainsFunc(r.implied(revoke.Predicate), func(action string) bool { return !r.may(r.holding(action, end)) })
			}
			if !r.includesCaller(revoke.Object) && (frees(target) || frees(source)) {
				r.requireUnbarred(actionCancelRevokes, target, revoke.Predicate, revoke.Object)
			} else {
				r.lift(revoke, target)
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

func (r *review) addMembers(group string, members []string) {
	groups := r.above(permstore.MemberOf, group)
	for _, grant := range r.entriesTo(permstore.GrantsGraph, groups) {
		r.give(grant.Subject, grant.Predicate, members...)
	}
	for _, revoke := range r.entriesTo(permstore.RevokesGraph, groups) {
		r.bar(revoke.Subject, revoke.Predicate, members...)
	}
}

// removeMembers lifts the group's revokes. Anybody may revoke something of their own from a group, and
// that must not keep a member's grants from being taken back. So such a revoke stays with the member.
func (r *review) removeMembers(group string, members []string) {
	cut := setOf(members)
	var copies permstore.Batch
	for _, member := range members {
		_, lost := r.aroundCut(permstore.MemberOf, group, cut, member)
		for _, revoke := range r.entriesTo(permstore.RevokesGraph, lost) {
			refusal := r.try(func() { r.lift(revoke, revoke.Subject) })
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
