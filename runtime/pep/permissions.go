package pep

import (
	"context"
	"errors"
	"slices"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	actionPrefix = "permissions:"
	// The action attributes that tell a policy what a grant or a revoke is about.
	permissionAttribute = actionPrefix + "permission"
	subjectAttribute    = actionPrefix + "subject"
	operationAttribute  = actionPrefix + "operation"
)

// Permissions is the permission service: the operations of a [permstore.Store], each let through
// by a PEP. The action of each is "permissions:" and its name, as in permissions:cancelGrants.
// A write is made whole or not at all, and only after every check has passed.
//
// A grant or a revoke is checked on its resource, once for each subject. The policy finds the
// permission and the subject in the action's string attributes permissions:permission and
// permissions:subject, where it can tell [permstore.All] from other names. With All as the
// resource, only a caller who has the action on All itself passes.
//
// A propagation, an implication or a membership is checked at both ends, and so is its removal.
// Adding one that has All at either end is denied, since All is a wildcard only in grants and revokes.
type Permissions struct {
	pep   *PEP
	store *permstore.Store
}

// NewPermissions returns the service of a store, guarded by a PEP.
func NewPermissions(guard *PEP, store *permstore.Store) (*Permissions, error) {
	if guard == nil || store == nil {
		return nil, errors.New("the permission service needs a PEP and a store")
	}
	return &Permissions{guard, store}, nil
}

// Grant also checks the permission itself as an action on the resource, with permissions:operation
// set to permissions:grant, so that nobody gives what they lack. Otherwise users who manage the
// permissions of their own account could give themselves any right over it, such as to set its roles.
func (s *Permissions) Grant(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	if err := s.pep.CheckAll(ctx, append(onEntries("grant", resource, permission, subjects), holding("grant", permission, resource))...); err != nil {
		return 0, err
	}
	return s.store.Grant(ctx, resource, permission, subjects...)
}

// Revoke guards [permstore.Store.Revoke].
func (s *Permissions) Revoke(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.writeEntries(ctx, "revoke", s.store.Revoke, resource, permission, subjects)
}

// CancelGrants guards [permstore.Store.CancelGrants].
func (s *Permissions) CancelGrants(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.writeEntries(ctx, "cancelGrants", s.store.CancelGrants, resource, permission, subjects)
}

// CancelRevokes guards [permstore.Store.CancelRevokes].
func (s *Permissions) CancelRevokes(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.writeEntries(ctx, "cancelRevokes", s.store.CancelRevokes, resource, permission, subjects)
}

// ListGrants guards [permstore.Store.ListGrants].
func (s *Permissions) ListGrants(ctx context.Context, resource, subject string) ([]string, error) {
	if err := s.pep.Check(ctx, actionPrefix+"listGrants", resource, actionAttribute(subjectAttribute, subject)); err != nil {
		return nil, err
	}
	return s.store.ListGrants(ctx, resource, subject)
}

// ListRevokes guards [permstore.Store.ListRevokes].
func (s *Permissions) ListRevokes(ctx context.Context, resource, subject string) ([]string, error) {
	if err := s.pep.Check(ctx, actionPrefix+"listRevokes", resource, actionAttribute(subjectAttribute, subject)); err != nil {
		return nil, err
	}
	return s.store.ListRevokes(ctx, resource, subject)
}

// ImplyPermissions guards [permstore.Store.ImplyPermissions].
func (s *Permissions) ImplyPermissions(ctx context.Context, permission string, implied ...string) (revision uint64, err error) {
	return s.addEdges(ctx, "implyPermissions", s.store.ImplyPermissions, permission, implied)
}

// CancelImplyPermissions guards [permstore.Store.CancelImplyPermissions].
func (s *Permissions) CancelImplyPermissions(ctx context.Context, permission string, implied ...string) (revision uint64, err error) {
	return s.writeEdges(ctx, "cancelImplyPermissions", s.store.CancelImplyPermissions, permission, implied)
}

// ListImpliedPermissions guards [permstore.Store.ListImpliedPermissions].
func (s *Permissions) ListImpliedPermissions(ctx context.Context, permission string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, "listImpliedPermissions", s.store.ListImpliedPermissions, permission, transitive)
}

// PropagatePermissions also checks [permstore.All] as an action on each target, as a grant of it
// would, since whoever has all rights over the resource gains them over the targets.
func (s *Permissions) PropagatePermissions(ctx context.Context, resource string, targets ...string) (revision uint64, err error) {
	const operation = "propagatePermissions"
	var holds []Access
	for _, target := range targets {
		holds = append(holds, holding(operation, permstore.All, target))
	}
	return s.addEdges(ctx, operation, s.store.PropagatePermissions, resource, targets, holds...)
}

// CancelPropagatePermissions guards [permstore.Store.CancelPropagatePermissions].
func (s *Permissions) CancelPropagatePermissions(ctx context.Context, resource string, targets ...string) (revision uint64, err error) {
	return s.writeEdges(ctx, "cancelPropagatePermissions", s.store.CancelPropagatePermissions, resource, targets)
}

// ListPermissionPropagations guards [permstore.Store.ListPermissionPropagations].
func (s *Permissions) ListPermissionPropagations(ctx context.Context, resource string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, "listPermissionPropagations", s.store.ListPermissionPropagations, resource, transitive)
}

// AddMembers guards [permstore.Store.AddMembers].
func (s *Permissions) AddMembers(ctx context.Context, group string, members ...string) (revision uint64, err error) {
	return s.addEdges(ctx, "addMembers", s.store.AddMembers, group, members)
}

// RemoveMembers guards [permstore.Store.RemoveMembers].
func (s *Permissions) RemoveMembers(ctx context.Context, group string, members ...string) (revision uint64, err error) {
	return s.writeEdges(ctx, "removeMembers", s.store.RemoveMembers, group, members)
}

// ListMembers guards [permstore.Store.ListMembers].
func (s *Permissions) ListMembers(ctx context.Context, group string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, "listMembers", s.store.ListMembers, group, transitive)
}

// ListGroups guards [permstore.Store.ListGroups].
func (s *Permissions) ListGroups(ctx context.Context, subject string, transitive bool) ([]string, error) {
	return s.listEdges(ctx, "listGroups", s.store.ListGroups, subject, transitive)
}

func actionAttribute(id, value string) xacml.Attribute {
	return xacml.Attribute{Category: xacml.CategoryAction, ID: id, Values: []xacml.Value{xacml.StringValue(value)}}
}

// holding checks that the caller has a permission that the operation would give away.
func holding(operation, permission, resource string) Access {
	return Access{permission, resource, []xacml.Attribute{actionAttribute(operationAttribute, actionPrefix+operation)}}
}

// onEntries makes a check for each subject, since in one bag an allowed subject could carry the others.
func onEntries(operation, resource, permission string, subjects []string) (accesses []Access) {
	action, about := actionPrefix+operation, actionAttribute(permissionAttribute, permission)
	if len(subjects) == 0 {
		return []Access{{action, resource, []xacml.Attribute{about}}}
	}
	for _, subject := range subjects {
		accesses = append(accesses, Access{action, resource, []xacml.Attribute{about, actionAttribute(subjectAttribute, subject)}})
	}
	return accesses
}

type (
	entryWriter func(ctx context.Context, resource, permission string, subjects ...string) (uint64, error)
	edgeWriter  func(ctx context.Context, from string, to ...string) (uint64, error)
	edgeLister  func(ctx context.Context, from string, transitive bool) ([]string, error)
)

func (s *Permissions) writeEntries(ctx context.Context, operation string, write entryWriter, resource, permission string, subjects []string) (uint64, error) {
	if err := s.pep.CheckAll(ctx, onEntries(operation, resource, permission, subjects)...); err != nil {
		return 0, err
	}
	return write(ctx, resource, permission, subjects...)
}

func (s *Permissions) addEdges(ctx context.Context, operation string, write edgeWriter, from string, to []string, also ...Access) (uint64, error) {
	if from == permstore.All || slices.Contains(to, permstore.All) {
		return 0, &Error{
			Access: Access{Action: actionPrefix + operation, Resource: permstore.All}, Result: xacml.Result{Decision: xacml.Deny},
			kind: ErrDenied, cause: errors.New("the wildcard belongs only in grants and revokes"),
		}
	}
	return s.writeEdges(ctx, operation, write, from, to, also...)
}

func (s *Permissions) writeEdges(ctx context.Context, operation string, write edgeWriter, from string, to []string, also ...Access) (uint64, error) {
	var accesses []Access
	for _, end := range append([]string{from}, to...) {
		accesses = append(accesses, Access{Action: actionPrefix + operation, Resource: end})
	}
	if err := s.pep.CheckAll(ctx, append(accesses, also...)...); err != nil {
		return 0, err
	}
	return write(ctx, from, to...)
}

func (s *Permissions) listEdges(ctx context.Context, operation string, list edgeLister, from string, transitive bool) ([]string, error) {
	if err := s.pep.Check(ctx, actionPrefix+operation, from); err != nil {
		return nil, err
	}
	return list(ctx, from, transitive)
}
