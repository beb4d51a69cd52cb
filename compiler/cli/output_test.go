package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/gen"
)

func generated(name, body string) gen.File {
	return gen.File{Name: name, Content: []byte(gen.Header + "\n" + body)}
}

func folder(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		files[entry.Name()] = string(content)
	}
	return files
}

func TestFailureHalfWayRestoresTheFolder(t *testing.T) {
	dir := t.TempDir()
	changes, err := planOutput(dir, []gen.File{generated("a.go", "old"), generated("stale.go", "old")})
	require.NoError(t, err)
	require.NoError(t, applyChanges(dir, changes))

	changes, err = planOutput(dir, []gen.File{generated("a.go", "new"), generated("b.go", "new"), generated("c.go", "new")})
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(filepath.Join(dir, "c.go", "in-the-way"), 0o777))
	before := folder(t, dir)
	require.Error(t, applyChanges(dir, changes))
	require.Equal(t, before, folder(t, dir))
}

func TestUnchangedFileIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	var seen []os.FileInfo
	for _, body := range []string{"one", "two"} {
		changes, err := planOutput(dir, []gen.File{generated("same.go", "same"), generated("other.go", body)})
		require.NoError(t, err)
		require.NoError(t, applyChanges(dir, changes))
		info, err := os.Stat(filepath.Join(dir, "same.go"))
		require.NoError(t, err)
		seen = append(seen, info)
	}
	require.True(t, os.SameFile(seen[0], seen[1]))
	require.Equal(t, gen.Header+"\ntwo", folder(t, dir)["other.go"])
}
