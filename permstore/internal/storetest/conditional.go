package storetest

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

func grantAt(revision uint64, subjects ...string) *permstore.Batch {
	b := GrantBatch(subjects...)
	b.IfRevision(revision)
	return b
}

func conditional(t *testing.T, f *Fixture) { Conditional(t, f.Create().Store(Idle), f.Store(Idle)) }

// Conditional tests Batch.IfRevision on two instances of an empty store, which may be the same instance.
func Conditional(t *testing.T, one, other *permstore.Store) {
	ctx := t.Context()
	revision, err := one.Apply(ctx, grantAt(0, "alice"))
	require.NoError(t, err)
	require.EqualValues(t, 1, revision)

	both := grantAt(0, "mallory")
	both.IfRevision(1)
	for _, b := range []*permstore.Batch{grantAt(0, "mallory"), grantAt(2, "mallory"), grantAt(math.MaxUint64, "mallory"), both} {
		_, err = other.Apply(ctx, b)
		require.ErrorIs(t, err, permstore.ErrConflict)
		require.NotErrorIs(t, err, permstore.ErrUnknownOutcome)
		AwaitReaders(t, other, "alice")
	}

	// Each write adds a reader named for the number of readers that it saw, so a lost update would repeat a name.
	const writers, writes = 4, 10
	var group sync.WaitGroup
	for w := range writers {
		group.Go(func() {
			store := []*permstore.Store{one, other}[w%2]
			for made := 0; made < writes; {
				seen := store.Status()
				revision, err := store.Apply(ctx, grantAt(seen.Revision, fmt.Sprint(seen.Triples)))
				if errors.Is(err, permstore.ErrConflict) {
					continue
				}
				assert.NoError(t, err)
				assert.Equal(t, seen.Revision+1, revision)
				made++
			}
		})
	}
	group.Wait()
	readers, err := Readers(permstore.AtLeast(ctx, 1+writers*writes), one)
	require.NoError(t, err)
	assert.Len(t, readers, 1+writers*writes)
}

func conditionalJoin(t *testing.T, f *Fixture) {
	store := f.Create().Store(Idle)
	Grant(t, f.Store(Idle), "alice")
	tx := f.begin()
	_, err := f.Join(t.Context(), store, tx, grantAt(0, "mallory"))
	require.ErrorIs(t, err, permstore.ErrConflict)
	AwaitReaders(t, store, "alice")

	confirm, err := f.Join(t.Context(), store, tx, grantAt(1, "bob"))
	require.NoError(t, err)
	_, err = f.Join(t.Context(), store, tx, grantAt(1, "mallory"))
	require.ErrorIs(t, err, permstore.ErrConflict, "the transaction's own write counts")
	require.NoError(t, tx.Commit())
	revision, err := confirm(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 2, revision)
	RequireReaders(t, f.Store(Idle), 0, "alice", "bob")
	assert.Equal(t, 1, f.count("articles"))
}

// conditionalAfterRestore gives the revision that an instance holds to another state.
func conditionalAfterRestore(t *testing.T, f *Fixture) {
	Grant(t, f.Create().Store(permstore.Options{SkipLoad: true}), "alice")
	unaware := f.Store(Idle)
	f.Exec("UPDATE xacml_store SET token = 7; UPDATE xacml_log SET token = 7")

	_, err := unaware.Apply(t.Context(), grantAt(1, "mallory"))
	require.ErrorIs(t, err, permstore.ErrConflict)
	Eventually(t, func() bool {
		_, err := unaware.Apply(t.Context(), grantAt(1, "bob"))
		return err == nil
	}, "the instance reloads")
	AwaitReaders(t, unaware, "alice", "bob")
}
