package policyfile_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
)

func TestFindingFiles(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"p/b.XML", "p/a/c.xacml", "p/notes.txt", "p/._b.xml", "p/..2026_old/b.xml", "elsewhere/d.xml"} {
		testfile.Write(t, dir, name, name)
	}
	for link, target := range map[string]string{"p/linked": "../elsewhere", "p/loop": ".", "p/same.xml": "b.XML", "p/.#b.xml": "gone"} {
		if err := os.Symlink(target, filepath.Join(dir, link)); err != nil {
			t.Skip("no symbolic links:", err)
		}
	}
	t.Chdir(dir)
	for _, read := range []func(...string) ([]policyfile.Source, error){
		policyfile.ReadPaths,
		func(paths ...string) ([]policyfile.Source, error) { return policyfile.ReadFS(os.DirFS(dir), paths...) },
	} {
		found, err := read("p", "./p/b.XML", "p/notes.txt")
		require.NoError(t, err)
		var names []string
		for _, source := range found {
			names = append(names, source.Name)
			require.Equal(t, source.Name != "notes.txt", source.Found)
		}
		require.Equal(t, []string{"a/c.xacml", "b.XML", "linked/d.xml", "notes.txt"}, names)
		require.Equal(t, "elsewhere/d.xml", string(found[2].Content))

		_, err = read("absent.xml")
		require.ErrorIs(t, err, fs.ErrNotExist)
		require.ErrorContains(t, err, "cannot read absent.xml")
	}
}

func TestFileSizeLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.xml")
	require.NoError(t, os.WriteFile(path, nil, 0o666))
	require.NoError(t, os.Truncate(path, policyfile.MaxSize+1))
	_, err := policyfile.ReadPaths(path)
	require.ErrorContains(t, err, "larger than the limit")
}
