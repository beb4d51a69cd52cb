package pep

import (
	"context"
	"errors"
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// The actions of the operations.
const (
	actionPrefix = "permissions:"

	actionGrant             = actionPrefix + "grant"
	actionRevoke            = actionPrefix + "revoke"
	actionCancelGrants      = actionPrefix + "cancelGrants"
	actionCancelRevokes     = actionPrefix + "cancelRevokes"
	actionListGrants        = actionPrefix + "listGrants"
	actionListRevokes       = actionPrefix + "listRevokes"
	actionImply             = actionPrefix + "implyPermissions"
	actionCancelImply       = actionPrefix + "cancelImplyPermissions"
	actionListImplied       = actionPrefix + "listImpliedPermissions"
	actionPropagate         = actionPrefix + "propagatePermissions"
	actionCancelPropagation = actionPrefix + "cancelPropagatePermissions"
	actionListPropagations  = actionPrefix + "listPermissionPropagations"
	actionAddMembers        = actionPrefix + "addMembers"
	actionRemoveMembers     = actionPrefix + "removeMembers"
	actionListMembers       = actionPrefix + "listMembers"
	actionListGroups        = actionPrefix + "listGroups"
)

// The action attributes that tell a policy what a check is about.
const (
	permissionAttribute = actionPrefix + "permission"
	subjectAttribute    = actionPrefix + "subject"
	operationAttribute  = actionPrefix + "operation"
)

// Permissions is the permission service: the operations of a [permstore.Store], each let through
// by a PEP. The action of each is "permissions:" and its name, as in permissions:cancelGrants.
// It is safe for concurrent use.
//
// Nobody gains or hands on a right that they lack, or lifts a revoke that they are barred from
// lifting, and an owner can take back what they gave. So a write is checked for all that it would
// change: on the resources below the one named, and for the permissions that the named one implies.
// It is made whole or not at all, on the revision of the store that was checked.
// docs/permission-service.md gives the rules, and what they ask of a policy.
//
// A grant or a revoke is checked once for each subject. The policy finds the permission and the
// subject in the action's string attributes permissions:permission and permissions:subject. A check
// that the caller holds what a call gives away has the attribute permissions:operation.
type Permissions struct {
	pep   *PEP
	store *permstore.Store
	// attributes is a pointer so that Permissions stays comparable.
	attributes *func(context.Context, string) ([]xacml.Attribute, error)
	writeLock  writeLock
}

// NewPermissions returns the service of a store, guarded by a PEP whose policy reads that store.
func NewPermissions(guard *PEP, store *permstore.Store) (*Permissions, error) {
	if guard == nil || store == nil {
		return nil, errors.New("the permission service needs a PEP and a store")
	}
	return &Permissions{pep: guard, store: store, writeLock: make(writeLock, 1)}, nil
}

// WithAttributes returns a copy of the service that adds a resource's attributes, such as its owner
// or tenant, to each check on that resource. An error or a panic of find fails the check.
//
// The resource is any name that the service checks: one in the call, one above or below it, a group,
// an account, a permission or [permstore.All]. For a name that it does not know, find should return
// no attributes and no error. It may be called concurrently.
func (s *Permissions) WithAttributes(find func(ctx context.Context, resource string) ([]xacml.Attribute, error)) *Permissions {
	with := *s
	if with.attributes = nil; find != nil {
		with.attributes = &find
	}
	return &with
}

// Grant guards [permstore.Store.Grant]. The caller must hold the permission and all that it implies,
// on the resource and on all that it propagates to.
func (s *Permissions) Grant(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.write(ctx, actionGrant, resource, func(r *review) {
		r.checkEntries(resource, permission, subjects)
		r.check(r.holdsAccess(permission, resource))
		r.checkEffects(func() { r.checkGrant(resource, permission, subjects...) })
		r.batch.Grant(resource, permission, subjects...)
	})
}

// Revoke guards [permstore.Store.Revoke]. It is denied if it would lock an owner out.
func (s *Permissions) Revoke(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.write(ctx, actionRevoke, resource, func(r *review) {
		r.checkEntries(resource, permission, subjects)
		r.checkEffects(func() { r.checkRevoke(resource, permission, subjects...) })
		r.batch.Revoke(resource, permission, subjects...)
	})
}

// CancelGrants guards [permstore.Store.CancelGrants].
func (s *Permissions) CancelGrants(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.write(ctx, actionCancelGrants, resource, func(r *review) {
		r.checkEntries(resource, permission, subjects)
		r.batch.CancelGrants(resource, permission, subjects...)
	})
}

// CancelRevokes guards [permstore.Store.CancelRevokes]. The caller must not be barred from it on
// anything that the resource propagates to.
func (s *Permissions) CancelRevokes(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.write(ctx, actionCancelRevokes, resource, func(r *review) {
		r.checkEntries(resource, permission, subjects)
		r.checkEffects(func() { r.requireNotRevoked(actionCancelRevokes, resource, permission, subjects...) })
		r.batch.CancelRevokes(resource, permission, subjects...)
	})
}

// ListGrants guards [permstore.Store.ListGrants].
func (s *Permissions) ListGrants(ctx context.Context, resource, subject string) ([]string, error) {
	return list(ctx, s, listAccess(actionListGrants, resource, subject), func(r *review) ([]string, error) {
		return s.store.ListGrants(r.ctx, resource, subject)
	})
}

// ListRevokes guards [permstore.Store.ListRevokes].
func (s *Permissions) ListRevokes(ctx context.Context, resource, subject string) ([]string, error) {
	return list(ctx, s, listAccess(actionListRevokes, resource, subject), func(r *review) ([]string, error) {
		return s.store.ListRevokes(r.ctx, resource, subject)
	})
}

// ListEntries returns the grants and the revokes on a resource, whoever their subjects are, and the
// propagations to it. With it an owner finds what others have handed on. The caller must be allowed
// to list the resource's propagations, and its grants and revokes for [permstore.All] and for each subject found.
func (s *Permissions) ListEntries(ctx context.Context, resource string) ([]permstore.Triple, error) {
	return list(ctx, s, Access{Action: actionListPropagations, Resource: resource}, func(r *review) ([]permstore.Triple, error) {
		entries := func(action, graph string) []permstore.Triple {
			r.check(listAccess(action, resource, permstore.All))
			found := r.match(permstore.Triple{Graph: graph, Subject: resource})
			for _, entry := range found {
				r.require(listAccess(action, resource, entry.Object))
			}
			return found
		}
		return slices.Concat(entries(actionListGrants, permstore.GrantsGraph), entries(actionListRevokes, permstore.RevokesGraph),
			r.match(permstore.Triple{Graph: permstore.PPGraph, Predicate: permstore.PropagatesTo, Object: resource})), nil
	})
}

// ImplyPermissions guards [permstore.Store.ImplyPermissions]. It is checked at both ends, and as a
// grant or a revoke of the implied permissions wherever the permission is granted or revoked.
func (s *Permissions) ImplyPermissions(ctx context.Context, permission string, implied ...string) (revision uint64, err error) {
	return s.write(ctx, actionImply, permission, func(r *review) {
		r.checkNewEdges(permission, implied)
		r.checkEffects(func() { r.checkImply(permission, implied) })
		r.batch.ImplyPermissions(permission, implied...)
	})
}

// CancelImplyPermissions guards [permstore.Store.CancelImplyPermissions]. It is checked at both ends,
// and as the cancelling of every revoke of the permission.
func (s *Permissions) CancelImplyPermissions(ctx context.Context, permission string, implied ...string) (revision uint64, err error) {
	return s.write(ctx, actionCancelImply, permission, func(r *review) {
		r.checkEnds(permission, implied)
		r.checkEffects(func() { r.checkCancelImply(permission) })
		r.batch.CancelImplyPermissions(permission, implied...)
	})
}

// ListImpliedPermissions guards [permstore.Store.ListImpliedPermissions].
func (s *Permissions) ListImpliedPermissions(ctx context.Context, permission string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, actionListImplied, s.store.ListImpliedPermissions, permission, transitive)
}

// PropagatePermissions guards [permstore.Store.PropagatePermissions]. It is checked at both ends, and
// as a grant of [permstore.All] on each target. Only a target's owner can give it further owners.
func (s *Permissions) PropagatePermissions(ctx context.Context, resource string, targets ...string) (revision uint64, err error) {
	return s.write(ctx, actionPropagate, resource, func(r *review) {
		r.checkNewEdges(resource, targets)
		for _, target := range targets {
			r.check(r.holdsAccess(permstore.All, target))
		}
		r.checkEffects(func() { r.checkPropagate(resource, targets) })
		r.batch.PropagatePermissions(resource, targets...)
	})
}

// CancelPropagatePermissions guards [permstore.Store.CancelPropagatePermissions]. It is checked at both
// ends, or at one that the caller owns. Nobody escapes a revoke by it that they could not cancel.
func (s *Permissions) CancelPropagatePermissions(ctx context.Context, resource string, targets ...string) (revision uint64, err error) {
	return s.write(ctx, actionCancelPropagation, resource, func(r *review) {
		if len(targets) == 0 {
			r.checkEnds(resource, nil)
		}
		for _, target := range targets {
			r.checkEndOfPropagation(resource, target)
			r.checkEndOfPropagation(target, resource)
		}
		r.checkEffects(func() { r.checkCancelPropagation(resource, targets) })
		r.batch.CancelPropagatePermissions(resource, targets...)
	})
}

// ListPermissionPropagations guards [permstore.Store.ListPermissionPropagations].
func (s *Permissions) ListPermissionPropagations(ctx context.Context, resource string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, actionListPropagations, s.store.ListPermissionPropagations, resource, transitive)
}

// AddMembers guards [permstore.Store.AddMembers]. It is checked at both ends, and as if every grant
// and revoke of the group were made to the members.
func (s *Permissions) AddMembers(ctx context.Context, group string, members ...string) (revision uint64, err error) {
	return s.write(ctx, actionAddMembers, group, func(r *review) {
		r.checkNewEdges(group, members)
		r.checkEffects(func() { r.checkAddMembers(group, members) })
		r.batch.AddMembers(group, members...)
	})
}

// RemoveMembers guards [permstore.Store.RemoveMembers]. It is checked at both ends, or on the group
// alone if the caller owns it. If the group is under a revoke that the caller may not cancel, the
// call is denied, unless it takes grants from somebody else: then the revoke is copied to that member.
func (s *Permissions) RemoveMembers(ctx context.Context, group string, members ...string) (revision uint64, err error) {
	return s.write(ctx, actionRemoveMembers, group, func(r *review) {
		r.checkEnds(group, nil)
		for _, member := range members {
			r.checkEndUnlessOwner(member, group)
		}
		r.checkEffects(func() { r.checkRemoveMembers(group, members) })
		r.batch.RemoveMembers(group, members...)
	})
}

// ListMembers guards [permstore.Store.ListMembers].
func (s *Permissions) ListMembers(ctx context.Context, group string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, actionListMembers, s.store.ListMembers, group, transitive)
}

// ListGroups guards [permstore.Store.ListGroups].
func (s *Permissions) ListGroups(ctx context.Context, subject string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, actionListGroups, s.store.ListGroups, subject, transitive)
}

type edgeLister func(ctx context.Context, from string, transitive bool) ([]string, error)

func (s *Permissions) listEdges(ctx context.Context, action string, edges edgeLister, from string, transitive bool) ([]string, error) {
	return list(ctx, s, Access{Action: action, Resource: from}, func(r *review) ([]string, error) { return edges(r.ctx, from, transitive) })
}

// list returns what read finds, if the access and the checks that read adds are all permitted.
func list[T any](ctx context.Context, s *Permissions, access Access, read func(*review) ([]T, error)) (found []T, err error) {
	r := s.newReview(ctx, access.Action, access.Resource)
	if r.check(access); r.ok() {
		found, err = read(r)
	}
	if !r.ok() {
		return nil, s.pep.refuse(ctx, r.refusal)
	}
	if err := s.fulfil(ctx, r.unfulfilled(map[string]bool{})); err != nil {
		return nil, err
	}
	return found, err
}

func actionAttribute(id, value string) xacml.Attribute {
	return xacml.Attribute{Category: xacml.CategoryAction, ID: id, Values: []xacml.Value{xacml.StringValue(value)}}
}

// entryAccess is the check of an action on one grant or revoke.
func entryAccess(action, resource, permission, subject string) Access {
	return Access{action, resource, []xacml.Attribute{actionAttribute(permissionAttribute, permission), actionAttribute(subjectAttribute, subject)}}
}

func listAccess(action, resource, subject string) Access {
	return Access{action, resource, []xacml.Attribute{actionAttribute(subjectAttribute, subject)}}
}

// checkEntries makes a check for each subject. If all were in one bag, a rule that allows one would permit the
// others too.
func (r *review) checkEntries(resource, permission string, subjects []string) {
	if len(subjects) == 0 {
		r.check(Access{r.call.Action, resource, []xacml.Attribute{actionAttribute(permissionAttribute, permission)}})
	}
	for _, subject := range subjects {
		r.check(entryAccess(r.call.Action, resource, permission, subject))
	}
}

func (r *review) checkEnds(from string, to []string) {
	for _, end := range append([]string{from}, to...) {
		r.check(Access{Action: r.call.Action, Resource: end})
	}
}

func (r *review) checkNewEdges(from string, to []string) {
	if from == permstore.All || slices.Contains(to, permstore.All) {
		r.deny(permstore.All, errors.New("the wildcard belongs only in grants and revokes"))
	}
	r.checkEnds(from, to)
}
