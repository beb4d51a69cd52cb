package permstore

import "context"

func (s *Store) applyOne(ctx context.Context, fill func(*Batch)) (uint64, error) {
	var b Batch
	fill(&b)
	return s.Apply(ctx, &b)
}

// Grant applies [Batch.Grant] by itself.
func (s *Store) Grant(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.Grant(resource, permission, subjects...) })
}

// CancelGrants applies [Batch.CancelGrants] by itself.
func (s *Store) CancelGrants(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.CancelGrants(resource, permission, subjects...) })
}

// Revoke applies [Batch.Revoke] by itself.
func (s *Store) Revoke(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.Revoke(resource, permission, subjects...) })
}

// CancelRevokes applies [Batch.CancelRevokes] by itself.
func (s *Store) CancelRevokes(ctx context.Context, resource, permission string, subjects ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.CancelRevokes(resource, permission, subjects...) })
}

// ImplyPermissions applies [Batch.ImplyPermissions] by itself.
func (s *Store) ImplyPermissions(ctx context.Context, permission string, implied ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.ImplyPermissions(permission, implied...) })
}

// CancelImplyPermissions applies [Batch.CancelImplyPermissions] by itself.
func (s *Store) CancelImplyPermissions(ctx context.Context, permission string, implied ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.CancelImplyPermissions(permission, implied...) })
}

// PropagatePermissions applies [Batch.PropagatePermissions] by itself.
func (s *Store) PropagatePermissions(ctx context.Context, resource string, targets ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.PropagatePermissions(resource, targets...) })
}

// CancelPropagatePermissions applies [Batch.CancelPropagatePermissions] by itself.
func (s *Store) CancelPropagatePermissions(ctx context.Context, resource string, targets ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.CancelPropagatePermissions(resource, targets...) })
}

// AddMembers applies [Batch.AddMembers] by itself.
func (s *Store) AddMembers(ctx context.Context, group string, members ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.AddMembers(group, members...) })
}

// RemoveMembers applies [Batch.RemoveMembers] by itself.
func (s *Store) RemoveMembers(ctx context.Context, group string, members ...string) (revision uint64, err error) {
	return s.applyOne(ctx, func(b *Batch) { b.RemoveMembers(group, members...) })
}
