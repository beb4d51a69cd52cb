package storetest

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

// begin starts a transaction in which the application has added an article.
func (f *Fixture) begin() *sql.Tx {
	f.t.Helper()
	f.Exec("CREATE TABLE IF NOT EXISTS articles (id text)")
	tx, err := f.DB().BeginTx(f.t.Context(), nil)
	require.NoError(f.t, err)
	_, err = tx.Exec("INSERT INTO articles VALUES ('doc')")
	require.NoError(f.t, err)
	return tx
}

func (f *Fixture) join(store *permstore.Store, tx *sql.Tx, subjects ...string) permstore.Confirm {
	f.t.Helper()
	confirm, err := f.Join(f.t.Context(), store, tx, GrantBatch(subjects...))
	require.NoError(f.t, err)
	return confirm
}

func joinCommitted(t *testing.T, f *Fixture) {
	store, other := f.Create().Store(Idle), f.Store(Brisk)
	tx := f.begin()
	f.join(store, tx, "alice", "carol")
	b := GrantBatch("bob")
	b.CancelGrants("doc", "read", "carol")
	confirm, err := f.Join(t.Context(), store, tx, b)
	require.NoError(t, err)
	_, err = confirm(t.Context())
	require.ErrorIs(t, err, permstore.ErrNotCommitted)
	RequireReaders(t, store, 0)

	require.NoError(t, tx.Commit())
	revision, err := confirm(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 2, revision)
	RequireReaders(t, store, 0, "alice", "bob")
	RequireReaders(t, other, revision, "alice", "bob")
	assert.Equal(t, 1, f.count("articles"))
}

func joinRolledBack(t *testing.T, f *Fixture) {
	store := f.Create().Store(permstore.Options{KeepRevisions: 1})
	tx := f.begin()
	confirm := f.join(store, tx, "alice")
	require.NoError(t, tx.Rollback())

	assert.EqualValues(t, 1, Grant(t, store, "bob"), "the next write takes the number")
	_, err := confirm(t.Context())
	require.ErrorIs(t, err, permstore.ErrNotCommitted)
	RequireReaders(t, store, 0, "bob")
	RequireReaders(t, f.Store(Idle), 0, "bob")

	Grant(t, store, "carol")
	_, err = confirm(t.Context())
	require.ErrorIs(t, err, permstore.ErrUnknownOutcome, "the log is trimmed")
}

func joinFails(t *testing.T, f *Fixture) {
	f.Create().Exec(f.Poison)
	store := f.Store(Idle)
	tx := f.begin()
	_, err := f.Join(t.Context(), store, tx, GrantBatch("alice", "poison"))
	require.ErrorContains(t, err, "poisoned")
	_, err = f.Join(t.Context(), store, tx, GrantBatch("alice", ""))
	require.ErrorIs(t, err, permstore.ErrInvalid)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = f.Join(ended, store, tx, GrantBatch("alice"))
	require.ErrorIs(t, err, context.Canceled)

	f.join(store, tx, "bob")
	require.NoError(t, tx.Commit())
	assert.Equal(t, 1, f.count("articles"))
	reopened := f.Store(Idle)
	RequireReaders(t, reopened, 0, "bob")
	assert.EqualValues(t, 1, reopened.Status().Revision)
}

func joinWrongDatabase(t *testing.T, f *Fixture) {
	elsewhere := f.NewFixture(t).Create().Store(Idle)
	tx := f.Create().begin()
	_, err := f.Join(t.Context(), elsewhere, tx, GrantBatch("alice"))
	require.ErrorContains(t, err, "another store")
	for _, store := range []*permstore.Store{permstore.New(), nil} {
		_, err = f.Join(t.Context(), store, tx, GrantBatch("alice"))
		require.ErrorContains(t, err, "not opened by")
	}
	require.NoError(t, tx.Commit())
	assert.Zero(t, f.count("xacml_quads"))
}

// staysFreshBehindAWriter blocks more writes than a pool has connections.
func staysFreshBehindAWriter(t *testing.T, f *Fixture) {
	store := f.Create().Store(Brisk)
	tx := f.begin()
	f.join(store, tx, "alice")
	const blocked = 8
	errs := make(chan error)
	for range blocked {
		go func() {
			_, err := store.Apply(t.Context(), GrantBatch("bob"))
			errs <- err
		}()
	}
	later := time.Now().Add(200 * time.Millisecond)
	Eventually(t, func() bool { return store.Status().LastContact.After(later) }, "the follower polls")
	RequireReaders(t, store, 0)
	require.NoError(t, tx.Commit())
	for range blocked {
		require.NoError(t, <-errs)
	}
	RequireReaders(t, store, 0, "alice", "bob")
}
