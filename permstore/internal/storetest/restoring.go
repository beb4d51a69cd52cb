package storetest

import (
	"context"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

// writeAtOnce makes a revision for each subject in one commit, so that no follower can see only some of them.
func (f *Fixture) writeAtOnce(store *permstore.Store, then string, subjects ...string) {
	f.t.Helper()
	tx := f.begin()
	for _, subject := range subjects {
		f.join(store, tx, subject)
	}
	_, err := tx.Exec(then)
	require.NoError(f.t, err)
	require.NoError(f.t, tx.Commit())
}

func behindTheTrim(t *testing.T, f *Fixture) {
	writer, follower := f.Create().Store(permstore.Options{KeepRevisions: 2, SkipLoad: true}), f.Store(Brisk)
	f.writeAtOnce(writer, "SELECT 1", "a", "b", "c", "d")
	assert.Equal(t, 2, f.count("xacml_log"))
	AwaitReaders(t, follower, "a", "b", "c", "d")
	f.writeAtOnce(writer, "DELETE FROM xacml_log", "e")
	AwaitReaders(t, follower, "a", "b", "c", "d", "e")
}

func damagedLog(t *testing.T, f *Fixture) {
	store := f.Create().Store(Brisk)
	f.writeAtOnce(store, "UPDATE xacml_log SET record = substr(record, 1, 20)", "alice")
	AwaitReaders(t, store, "alice")
}

// restored replaces a history of three revisions with one that is shorter, as long, and longer.
func restored(t *testing.T, f *Fixture) {
	tool := permstore.Options{SkipLoad: true}
	writer := f.Create().Store(tool)
	Grant(t, writer, "a")
	early := Backup(t, f.Store(tool))
	Grant(t, writer, "lost1")
	Grant(t, writer, "lost2")
	late := Backup(t, f.Store(tool))

	fork := f.NewFixture(t)
	fork.Restore(t, fork.Address, early)
	forkWriter, follower, want := fork.Store(tool), f.Store(Brisk), []string{"a"}
	for _, subject := range []string{"b", "c", "d"} {
		Grant(t, forkWriter, subject)
		want = append(want, subject)
		unaware := f.Store(Idle)
		f.Restore(t, f.Address, Backup(t, fork.Store(tool)))
		AwaitReaders(t, follower, want...)
		Grant(t, unaware, "z")
		RequireReaders(t, unaware, 0, append(want, "z")...)
		require.NoError(t, unaware.Close())

		f.Restore(t, f.Address, late)
		AwaitReaders(t, follower, "a", "lost1", "lost2")
	}
}

func backupUnderLoad(t *testing.T, f *Fixture) {
	store := f.Create().Store(Brisk)
	writing, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() {
		var err error
		for i := 0; err == nil && writing.Err() == nil; i++ {
			_, err = store.Grant(t.Context(), "doc", "read", fmt.Sprint(i, "a"), fmt.Sprint(i, "b"))
		}
		done <- err
	}()
	Eventually(t, func() bool { return store.Status().Revision >= 10 }, "the writer gets going")
	folder := t.TempDir()
	backup := filepath.Join(folder, "back up?#%41")
	require.NoError(t, store.Backup(t.Context(), backup))
	stop()
	require.NoError(t, <-done)

	require.ErrorIs(t, store.Backup(t.Context(), backup), fs.ErrExist)
	require.Error(t, store.Backup(writing, backup+"2"))
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, files, 1)

	spare := f.NewFixture(t)
	spare.Restore(t, spare.Address, backup)
	status := spare.Store(Idle).Status()
	assert.GreaterOrEqual(t, status.Revision, uint64(10))
	assert.EqualValues(t, 2*status.Revision, status.Triples)
	assert.EqualValues(t, status.Revision, spare.count("xacml_log"))
}

// longBacklog leaves an instance more of the log than it applies in one step.
func longBacklog(t *testing.T, f *Fixture) {
	var reloads strings.Builder
	behind := f.Create().Store(permstore.Options{Logger: slog.New(slog.NewTextHandler(&reloads, nil))})
	var subjects []string
	for i := range 12 {
		subjects = append(subjects, strings.Repeat(string(rune('a'+i)), 1<<20))
	}
	f.writeAtOnce(f.Store(permstore.Options{SkipLoad: true}), "SELECT 1", subjects...)
	Eventually(t, func() bool { return behind.Status().Revision == 12 }, "the instance catches up")
	AwaitReaders(t, behind, subjects...)
	require.NoError(t, behind.Close())
	assert.NotContains(t, reloads.String(), "reloads")
}

// storedMistakes takes triples that a new write is refused for through the log, a load, a backup and their removal.
func storedMistakes(t *testing.T, f *Fixture) {
	const export = `<doc:1> <p:edit> <topaz:permissions#all> <` + permstore.RevokesGraph + `> .
<` + permstore.All + `> <` + permstore.MemberOf + `> <group:banned> <` + permstore.PPGraph + `> .
`
	ctx, writer, follower := t.Context(), f.Create().Store(Idle), f.Store(Idle)
	require.ErrorIs(t, writer.Import(ctx, strings.NewReader(export)), permstore.ErrInvalid)
	tx := f.begin()
	_, err := f.Join(ctx, writer, tx, GrantBatch("topaz:permissions#all"))
	require.ErrorIs(t, err, permstore.ErrInvalid)
	require.NoError(t, tx.Commit())
	assert.Zero(t, f.count("xacml_log"))

	require.NoError(t, writer.ImportVerbatim(ctx, strings.NewReader(export)))
	backup, spare := Backup(t, writer), f.NewFixture(t)
	spare.Restore(t, spare.Address, backup)
	for _, store := range []*permstore.Store{writer, follower, f.Store(Idle), spare.Store(Idle)} {
		assert.Equal(t, slices.Sorted(strings.Lines(export)), slices.Sorted(strings.Lines(Export(permstore.AtLeast(ctx, 1), t, store))))
	}

	var b permstore.Batch
	b.CancelRevokes("doc:1", "p:edit", "topaz:permissions#all")
	b.RemoveMembers("group:banned", permstore.All)
	revision, err := writer.Apply(ctx, &b)
	require.NoError(t, err)
	assert.Empty(t, Export(permstore.AtLeast(ctx, revision), t, follower))
	assert.Zero(t, f.count("xacml_quads"))
}
