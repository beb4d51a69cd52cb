// Package testfile gives tests their files.
//
//	folder := testfile.Write(t, t.TempDir(), "p.xml", policy, "tests/p.yaml", cases)
package testfile

import (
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
