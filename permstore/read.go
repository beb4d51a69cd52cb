package permstore

import (
	"context"
	"slices"

	"github.com/xacmlc/xacmlc/permstore/internal/index"
)

// IsGranted is [View.IsGranted] on the current snapshot.
func (s *Store) IsGranted(ctx context.Context, resource, permission, subject string) (bool, error) {
	var v View
	err := v.Open(ctx, s)
	return err == nil && v.IsGranted(resource, permission, subject), err
}

// IsRevoked is [View.IsRevoked] on the current snapshot.
func (s *Store) IsRevoked(ctx context.Context, resource, permission, subject string) (bool, error) {
	var v View
	err := v.Open(ctx, s)
	return err == nil && v.IsRevoked(resource, permission, subject), err
}

// ListGrants returns, sorted, the permissions that were granted on exactly this resource to exactly this subject.
func (s *Store) ListGrants(ctx context.Context, resource, subject string) ([]string, error) {
	return s.listEntries(ctx, index.Grants, resource, subject)
}

// ListRevokes is ListGrants over the revokes.
func (s *Store) ListRevokes(ctx context.Context, resource, subject string) ([]string, error) {
	return s.listEntries(ctx, index.Revokes, resource, subject)
}

// ListImpliedPermissions returns, sorted, the permissions that the given one implies, directly or transitively.
// As in all transitive lists, the start is included only if it lies on a cycle.
func (s *Store) ListImpliedPermissions(ctx context.Context, permission string, transitive bool) ([]string, error) {
	return s.listLinks(ctx, permission, index.Out, Implies, transitive)
}

// ListPermissionPropagations returns, sorted, the resources that the given one propagates to.
func (s *Store) ListPermissionPropagations(ctx context.Context, resource string, transitive bool) ([]string, error) {
	return s.listLinks(ctx, resource, index.Out, PropagatesTo, transitive)
}

// ListMembers returns, sorted, the members of a group.
func (s *Store) ListMembers(ctx context.Context, group string, transitive bool) ([]string, error) {
	return s.listLinks(ctx, group, index.In, MemberOf, transitive)
}

// ListGroups returns, sorted, the groups that the subject is a member of.
func (s *Store) ListGroups(ctx context.Context, subject string, transitive bool) ([]string, error) {
	return s.listLinks(ctx, subject, index.Out, MemberOf, transitive)
}

// Match returns, sorted, the triples that agree with the pattern, in which an empty field matches anything.
func (s *Store) Match(ctx context.Context, pattern Triple) ([]Triple, error) {
	snapshot, err := s.snapshot(ctx)
	if err != nil {
		return nil, err
	}
	var ids [4]index.ID
	for i, text := range [...]string{pattern.Graph, pattern.Subject, pattern.Predicate, pattern.Object} {
		if text == "" {
			continue
		}
		if ids[i] = snapshot.Lookup(text).ID(); ids[i] == 0 {
			return nil, nil
		}
	}
	var found []Triple
	if !snapshot.Match(index.Triple{Graph: ids[0], Subject: ids[1], Predicate: ids[2], Object: ids[3]}, func(t index.Triple) bool {
		found = append(found, Triple(snapshot.TextOf(t)))
		return ctx.Err() == nil
	}) {
		return nil, ctx.Err()
	}
	slices.SortFunc(found, func(a, b Triple) int { return index.Text(a).Compare(index.Text(b)) })
	return found, nil
}

func (s *Store) snapshot(ctx context.Context) (*index.Snapshot, error) {
	var v View
	err := v.Open(ctx, s)
	return v.core().Snapshot(), err
}

func (s *Store) listEntries(ctx context.Context, table index.Table, resource, subject string) (names []string, err error) {
	snapshot, err := s.snapshot(ctx)
	if err != nil {
		return nil, err
	}
	pattern := index.Triple{Graph: table.Graph(), Subject: snapshot.Lookup(resource).ID(), Object: snapshot.Lookup(subject).ID()}
	if pattern.Subject == 0 || pattern.Object == 0 {
		return nil, nil
	}
	snapshot.Match(pattern, func(t index.Triple) bool {
		names = append(names, snapshot.CopyName(t.Predicate))
		return true
	})
	slices.Sort(names)
	return names, nil
}

func (s *Store) listLinks(ctx context.Context, start string, dir index.Direction, predicate string, transitive bool) (names []string, err error) {
	snapshot, err := s.snapshot(ctx)
	if err != nil {
		return nil, err
	}
	collect := func(id index.ID) bool {
		names = append(names, snapshot.CopyName(id))
		return true
	}
	node, relation := snapshot.Lookup(start), snapshot.Relation(PPGraph, predicate)
	if transitive {
		snapshot.Reach(node, dir, relation, func(n index.Node) bool { return collect(n.ID()) })
	} else {
		snapshot.Each(node, dir, relation, collect)
	}
	slices.Sort(names)
	return names, nil
}
