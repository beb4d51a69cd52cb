package sqlite_test

import (
	"database/sql"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
	"github.com/xacmlc/xacmlc/permstore/sqlite"
)

var kind = storetest.Kind{
	Init:       sqlite.Init,
	Open:       sqlite.Open,
	Join:       sqlite.Join,
	NewAddress: func(t *testing.T) string { return filepath.Join(t.TempDir(), "store.db") },
	Connect:    connect,
	Restore:    restore,
	Poison: `CREATE TRIGGER poison BEFORE INSERT ON xacml_quads WHEN new.object = CAST('poison' AS BLOB)
		BEGIN SELECT RAISE(ABORT, 'poisoned'); END`,
}

func connect(path string) (*sql.DB, error) {
	return sql.Open("sqlite", path+"?_txlock=immediate&_busy_timeout=30000")
}

// restore copies the file, or its rows if the database exists and so may be open.
func restore(t *testing.T, path, backup string) {
	if _, err := os.Stat(path); err != nil {
		copyFile(t, path, backup)
		return
	}
	db, err := connect(path)
	require.NoError(t, err)
	script := "ATTACH '" + backup + "' AS backup; BEGIN IMMEDIATE;"
	for _, table := range []string{"xacml_quads", "xacml_log", "xacml_store"} {
		script += strings.ReplaceAll("DELETE FROM main.@; INSERT INTO main.@ SELECT * FROM backup.@;", "@", table)
	}
	_, err = db.Exec(script + "COMMIT")
	require.NoError(t, err)
	require.NoError(t, db.Close())
}

func copyFile(t *testing.T, to, from string) {
	data, err := os.ReadFile(from)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(to, data, 0o600))
}

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix files")
	}
}

func TestMain(m *testing.M) {
	storetest.ServeInstance(kind)
	m.Run()
}

func TestContract(t *testing.T) { storetest.Run(t, kind) }

func TestVersion1KeepsOpening(t *testing.T) { storetest.CheckVersion1(t, kind, "testdata/version1.db") }

func TestOtherFilesAreRefusedAndLeftAlone(t *testing.T) {
	folder := t.TempDir()
	_, err := sqlite.Open(t.Context(), filepath.Join(folder, "missing.db"), permstore.Options{})
	require.ErrorIs(t, err, permstore.ErrNoStore)
	require.ErrorIs(t, err, fs.ErrNotExist)
	_, err = sqlite.Open(t.Context(), folder, permstore.Options{})
	require.ErrorIs(t, err, permstore.ErrNoStore)
	_, err = sqlite.Init(t.Context(), "")
	require.Error(t, err)

	store, err := os.ReadFile("testdata/version1.db")
	require.NoError(t, err)
	path := filepath.Join(folder, "file")
	for _, content := range []string{"", "x", storetest.Sample, string(store[:len(store)/2])} {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		_, err = sqlite.Open(t.Context(), path, permstore.Options{})
		require.ErrorContains(t, err, path)
		if content != "" {
			_, err = sqlite.Init(t.Context(), path)
			require.ErrorContains(t, err, path)
		}
		after, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, content, string(after))
	}
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func TestAnyFileName(t *testing.T) {
	needUnix(t)
	t.Chdir(t.TempDir())
	for _, name := range []string{"a b.db", "a?mode=memory", "a#b", "100%", "a%41", ":memory:", "file:a", "é&=+.db"} {
		f := kind.NewFixture(t).At(name).Create()
		require.FileExists(t, name)
		store := f.Store(permstore.Options{})
		storetest.Grant(t, store, name)
		require.NoError(t, store.Backup(t.Context(), name+".copy"))
		require.NoError(t, store.Close())
		storetest.RequireReaders(t, f.At(name+".copy").Store(permstore.Options{}), 0, name)
	}
}

func TestApplicationKeepsItsUserVersion(t *testing.T) {
	f := kind.NewFixture(t)
	f.Exec("PRAGMA user_version = 7")
	var version int
	var mode string
	require.NoError(t, f.Create().DB().QueryRow("SELECT * FROM pragma_user_version, pragma_journal_mode").Scan(&version, &mode))
	assert.Equal(t, 7, version)
	assert.Equal(t, "wal", mode)
}

func TestFileChangedUnderAnOpenStore(t *testing.T) {
	needUnix(t)
	for name, test := range map[string]struct {
		change func(t *testing.T, path string)
		cause  string
	}{
		"deleted": {func(t *testing.T, path string) { require.NoError(t, os.Remove(path)) }, "deleted or replaced"},
		"replaced": {func(t *testing.T, path string) {
			copyFile(t, path+".new", "testdata/version1.db")
			require.NoError(t, os.Rename(path+".new", path))
		}, "deleted or replaced"},
		"overwritten":                 {func(t *testing.T, path string) { copyFile(t, path, "testdata/version1.db") }, "overwritten"},
		"overwritten with its backup": {func(t *testing.T, path string) { copyFile(t, path, path+".backup") }, "overwritten"},
		"emptied":                     {func(t *testing.T, path string) { require.NoError(t, os.Truncate(path, 0)) }, "overwritten"},
	} {
		t.Run(name, func(t *testing.T) {
			f := kind.NewFixture(t).Create()
			store := f.Store(storetest.Idle)
			require.NoError(t, store.Backup(t.Context(), f.Address+".backup"))
			storetest.Grant(t, store, "alice")
			require.NoError(t, store.Close())

			// This write is still in the write-ahead log, and hides what the file holds, when a demand makes the store poll.
			store = f.Store(storetest.Idle)
			revision := storetest.Grant(t, store, "bob")
			test.change(t, f.Address)
			_, err := storetest.Readers(permstore.AtLeast(t.Context(), revision+1), store)
			require.ErrorIs(t, err, permstore.ErrUnavailable)
			storetest.AwaitFailure(t, store, test.cause)
			_, err = store.Grant(t.Context(), "doc", "read", "carol")
			require.Error(t, err)
		})
	}
}

func TestIdleStoreIsCheckpointed(t *testing.T) {
	t.Parallel()
	f := kind.NewFixture(t).Create()
	storetest.Grant(t, f.Store(storetest.Brisk), "alice")
	storetest.Eventually(t, func() bool {
		data, err := os.ReadFile(f.Address)
		return err == nil && strings.Contains(string(data), "alice")
	}, "the write reaches the file")
}

func TestFullDiskChangesNothing(t *testing.T) {
	needUnix(t)
	f := kind.NewFixture(t).Create()
	instance := f.Start("sh", "-c", `ulimit -f 200 && exec "$0"`)
	_, err := instance.Write(storetest.Change{Grant: []string{"alice"}})
	require.NoError(t, err)

	_, err = instance.Write(storetest.Change{Grant: []string{"bob", strings.Repeat("x", 300_000)}, Cancel: []string{"alice"}})
	require.ErrorContains(t, err, "disk")
	assert.NotContains(t, err.Error(), permstore.ErrUnknownOutcome.Error())
	readers, err := instance.Readers(0)
	require.NoError(t, err)
	assert.Equal(t, []string{"alice"}, readers)

	revision, err := instance.Write(storetest.Change{Grant: []string{"carol"}})
	require.NoError(t, err)
	assert.EqualValues(t, 2, revision)
	instance.Kill()
	storetest.RequireReaders(t, f.Store(storetest.Idle), 0, "alice", "carol")
}

func BenchmarkMillionTriples(b *testing.B) {
	const size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
	storetest.Benchmark(b, kind, filepath.Join(b.TempDir(), "store.db"), size)
}

// A sort would read the whole backlog before the first row, and an instance far behind would give up each time.
func TestBacklogIsNotSorted(t *testing.T) {
	t.Parallel()
	rows, err := kind.NewFixture(t).Create().DB().Query("EXPLAIN QUERY PLAN "+durable.SelectLog, 0, 150)
	require.NoError(t, err)
	defer func() { assert.NoError(t, rows.Close()) }()
	var steps []string
	for rows.Next() {
		var step string
		require.NoError(t, rows.Scan(new(int), new(int), new(int), &step))
		steps = append(steps, step)
	}
	require.NoError(t, rows.Err())
	assert.Equal(t, []string{"SEARCH xacml_log USING INTEGER PRIMARY KEY (rowid>? AND rowid<?)"}, steps)
}
