package sqlite_test

import (
	"crypto/sha256"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
)

// runUnprivileged reports whether the test has been run by another process, as it is for root, whom no file mode binds.
func runUnprivileged(t *testing.T) bool {
	if os.Geteuid() != 0 {
		return false
	}
	const nobody = 65534
	cmd := exec.Command("/proc/self/exe", "-test.run", "^"+t.Name()+"$")
	cmd.Dir, cmd.Env = "/", []string{}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	return true
}

// contents returns the hash of each file in the folder. Readers share what they know through FILE-shm, so it may change.
func contents(t *testing.T, folder string) map[string][sha256.Size]byte {
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	hashes := map[string][sha256.Size]byte{}
	for _, file := range files {
		var data []byte
		if !strings.HasSuffix(file.Name(), "-shm") {
			data, err = os.ReadFile(filepath.Join(folder, file.Name()))
			require.NoError(t, err)
		}
		hashes[file.Name()] = sha256.Sum256(data)
	}
	return hashes
}

func TestReadOnlyLeavesTheFilesAlone(t *testing.T) {
	t.Parallel()
	if runUnprivileged(t) {
		return
	}
	for name, fill := range map[string]func(*storetest.Fixture){
		"backup": func(f *storetest.Fixture) {
			store := kind.NewFixture(t).Create().Store(storetest.Idle)
			storetest.Grant(t, store, "alice")
			require.NoError(t, store.Backup(t.Context(), f.Address))
		},
		"closed store": func(f *storetest.Fixture) {
			store := f.Create().Store(storetest.Idle)
			storetest.Grant(t, store, "alice")
			require.NoError(t, store.Close())
		},
		"store of a killed writer": func(f *storetest.Fixture) {
			live := kind.NewFixture(t).Create()
			storetest.Grant(t, live.Store(storetest.Idle), "alice")
			for _, suffix := range []string{"", "-wal", "-shm"} {
				copyFile(t, f.Address+suffix, live.Address+suffix)
			}
		},
	} {
		for _, mode := range []struct{ file, folder os.FileMode }{{0o600, 0o700}, {0o400, 0o700}, {0o600, 0o500}, {0o400, 0o500}} {
			f := kind.NewFixture(t)
			fill(f)
			folder := filepath.Dir(f.Address)
			before := contents(t, folder)
			for file := range before {
				require.NoError(t, os.Chmod(filepath.Join(folder, file), mode.file))
			}
			require.NoError(t, os.Chmod(folder, mode.folder))
			t.Cleanup(func() { assert.NoError(t, os.Chmod(folder, 0o700)) })

			store := f.Store(permstore.Options{ReadOnly: true})
			storetest.RequireReaders(t, store, 0, "alice")
			duplicate := kind.NewFixture(t)
			require.NoError(t, store.Backup(t.Context(), duplicate.Address))
			require.NoError(t, store.Close())
			assert.Equal(t, before, contents(t, folder), "%s %v", name, mode)
			storetest.RequireReaders(t, duplicate.Store(storetest.Idle), 0, "alice")
		}
	}
}

func TestReaderWithoutLocksNoticesAWriter(t *testing.T) {
	t.Parallel()
	if runUnprivileged(t) {
		return
	}
	f := kind.NewFixture(t).Create()
	require.NoError(t, os.Chmod(f.Address, 0o400))
	reader := f.Store(permstore.Options{ReadOnly: true})
	require.NoError(t, os.Chmod(f.Address, 0o600))
	storetest.Grant(t, f.Store(storetest.Idle), "alice")
	storetest.AwaitFailure(t, reader, "a writer opened")
}

func TestNewFilesArePrivate(t *testing.T) {
	t.Parallel()
	direct, linked := kind.NewFixture(t), kind.NewFixture(t)
	require.NoError(t, os.Symlink("target.db", linked.Address))
	for _, f := range []*storetest.Fixture{direct, linked} {
		store := f.Create().Store(storetest.Idle)
		storetest.Grant(t, store, "alice")
		require.NoError(t, store.Backup(t.Context(), f.Address+".backup"))
		files, err := filepath.Glob(filepath.Join(filepath.Dir(f.Address), "*"))
		require.NoError(t, err)
		require.GreaterOrEqual(t, len(files), 4, "the store, its -wal and -shm, and the backup")
		for _, file := range files {
			info, err := os.Stat(file)
			require.NoError(t, err)
			assert.Equal(t, os.FileMode(0o600), info.Mode(), file)
		}
	}
}
