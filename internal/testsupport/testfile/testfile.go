// Package testfile gives tests their files.
//
//	folder := testfile.Write(t, t.TempDir(), "p.xml", policy, "tests/p.yaml", cases)
package testfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// Write writes files, given as names and contents in turn, below a folder, and returns the folder.
func Write(t testing.TB, folder string, files ...string) string {
	t.Helper()
	for i := 0; i < len(files); i += 2 {
		path := filepath.Join(folder, files[i])
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o777))
		require.NoError(t, os.WriteFile(path, []byte(files[i+1]), 0o666))
	}
	return folder
}

// Shared returns the paths that match a pattern in the folder "shared" beside the checkout. Without
// any, it skips the test.
func Shared(t testing.TB, pattern string) []string {
	t.Helper()
	checkout, err := os.Getwd()
	require.NoError(t, err)
	for ; checkout != filepath.Dir(checkout); checkout = filepath.Dir(checkout) {
		if _, err := os.Stat(filepath.Join(checkout, "go.mod")); err == nil {
			break
		}
	}
	paths, err := filepath.Glob(filepath.Join(checkout, "../shared", pattern))
	require.NoError(t, err)
	if paths == nil {
		t.Skipf("../shared/%s is not there", pattern)
	}
	return paths
}

// DependOn makes a test's cached result depend on the files below a folder. The cache does not see
// what a child process, such as go list, reads.
func DependOn(t testing.TB, folder string) {
	t.Helper()
	require.NoError(t, filepath.WalkDir(folder, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		return err
	}))
}
