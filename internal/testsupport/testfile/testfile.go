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
