package storetest

import (
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

const dropTables = "DROP TABLE xacml_store; DROP TABLE xacml_log; DROP TABLE xacml_quads"

func openNeverCreates(t *testing.T, f *Fixture) {
	require.ErrorIs(t, f.openError(), permstore.ErrNoStore)
	f.Exec("CREATE TABLE articles (id text)")
	require.ErrorIs(t, f.openError(), permstore.ErrNoStore)
	created, err := f.Init(t.Context(), f.Address)
	require.NoError(t, err)
	assert.True(t, created)

	_, err = f.Open(t.Context(), f.Address, permstore.Options{MaxStaleness: -1})
	assert.ErrorContains(t, err, "negative")
}

func initTogether(t *testing.T, f *Fixture) {
	var creators atomic.Int32
	var instances sync.WaitGroup
	for range 6 {
		instances.Go(func() {
			created, err := f.Init(t.Context(), f.Address)
			assert.NoError(t, err)
			if created {
				creators.Add(1)
			}
			if store, err := f.Open(t.Context(), f.Address, permstore.Options{}); assert.NoError(t, err) {
				assert.NoError(t, store.Close())
			}
		})
	}
	instances.Wait()
	assert.EqualValues(t, 1, creators.Load())
	assert.Equal(t, 1, f.count("xacml_store"))
}

func initNeverDestroys(t *testing.T, f *Fixture) {
	f.Exec("CREATE TABLE articles (id text); INSERT INTO articles VALUES ('a')")
	Grant(t, f.Create().Store(Idle), "alice")
	created, err := f.Init(t.Context(), f.Address)
	require.NoError(t, err)
	assert.False(t, created)
	RequireReaders(t, f.Store(Idle), 0, "alice")
	assert.Equal(t, 1, f.count("articles"))

	// What is left of a store is not made into an empty one.
	for _, damage := range []string{"DELETE FROM xacml_store", "DROP TABLE xacml_store"} {
		f.Exec(damage)
		_, err = f.Init(t.Context(), f.Address)
		require.Error(t, err)
		require.ErrorIs(t, f.openError(), permstore.ErrNoStore)
		assert.Equal(t, 1, f.count("xacml_quads"))
	}
}

func newerVersion(t *testing.T, f *Fixture) {
	const newer = "format version 2, newer than"
	running := f.Create().Store(Brisk)
	f.Exec("UPDATE xacml_store SET version = 2")
	AwaitFailure(t, running, newer)
	_, err := running.Grant(t.Context(), "doc", "read", "alice")
	require.ErrorContains(t, err, "another version")
	assert.Zero(t, f.count("xacml_quads"))

	f.Exec("ALTER TABLE xacml_store DROP COLUMN quads")
	require.ErrorContains(t, f.openError(), newer)
	_, err = f.Init(t.Context(), f.Address)
	require.ErrorContains(t, err, newer)
}

func damagedStore(t *testing.T, f *Fixture) {
	Grant(t, f.Create().Store(Idle), "alice", "bob")
	f.Exec("UPDATE xacml_log SET revision = 2")
	require.ErrorContains(t, f.openError(), "xacml_log does not agree")
	f.Exec("DELETE FROM xacml_quads")
	require.ErrorContains(t, f.openError(), "0 rows where the last write left 2")
}

func storeMadeAnew(t *testing.T, f *Fixture) {
	running := f.Create().Store(Brisk)
	Grant(t, running, "alice")
	backup := Backup(t, running)

	f.Exec(dropTables)
	AwaitFailure(t, running, "not a permission store")
	_, err := running.Grant(t.Context(), "doc", "read", "bob")
	require.ErrorIs(t, err, permstore.ErrNoStore)
	f.Create()
	AwaitFailure(t, running, "another store")
	_, err = running.Grant(t.Context(), "doc", "read", "bob")
	require.ErrorContains(t, err, "another store")

	f.Restore(t, f.Address, backup)
	AwaitReaders(t, running, "alice")
}

func closed(t *testing.T, f *Fixture) {
	store := f.Create().Store(Brisk)
	require.NoError(t, store.Close())
	_, err := Readers(t.Context(), store)
	require.ErrorIs(t, err, permstore.ErrUnavailable)
	_, err = store.Apply(t.Context(), GrantBatch("alice"))
	require.ErrorIs(t, err, permstore.ErrUnavailable)
	_, err = f.Join(t.Context(), store, f.begin(), GrantBatch("alice"))
	require.ErrorIs(t, err, permstore.ErrUnavailable)
	require.ErrorIs(t, store.Backup(t.Context(), filepath.Join(t.TempDir(), "backup")), permstore.ErrUnavailable)
}

func skipLoad(t *testing.T, f *Fixture) {
	tool := f.Create().Store(permstore.Options{SkipLoad: true})
	assert.EqualValues(t, 1, Grant(t, tool, "alice"))
	AwaitFailure(t, tool, "SkipLoad")
	RequireReaders(t, f.Store(Idle), 0, "alice")
}

func readOnly(t *testing.T, f *Fixture) {
	ctx, reader := t.Context(), f.Create().Store(permstore.Options{ReadOnly: true})
	RequireReaders(t, reader, Grant(t, f.Store(Idle), "alice"), "alice")
	_, err := reader.Apply(ctx, GrantBatch("bob"))
	require.ErrorContains(t, err, "ReadOnly")
	require.ErrorContains(t, reader.Import(ctx, strings.NewReader(Sample)), "ReadOnly")
	_, err = f.Join(ctx, reader, f.begin(), GrantBatch("bob"))
	require.ErrorContains(t, err, "ReadOnly")
	assert.Equal(t, 1, f.count("xacml_quads"))
}
