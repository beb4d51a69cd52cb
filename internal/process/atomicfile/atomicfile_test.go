package atomicfile

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWholeOrNotAtAll(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "file")
	fill := func(text string, result error) func(*os.File) error {
		return func(f *os.File) error {
			_, err := f.WriteString(text)
			require.NoError(t, err)
			return result
		}
	}
	expect := func(want string) {
		t.Helper()
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, string(got))
		files, err := os.ReadDir(folder)
		require.NoError(t, err)
		assert.Len(t, files, 1)
	}

	require.ErrorIs(t, Create(path, fill("half", io.ErrShortWrite)), io.ErrShortWrite)
	require.NoFileExists(t, path)
	require.ErrorIs(t, Create(path, func(*os.File) error { return Create(path, fill("first", nil)) }), fs.ErrExist)
	expect("first")
	require.ErrorIs(t, Replace(path, fill("half", io.ErrShortWrite)), io.ErrShortWrite)
	expect("first")
	require.NoError(t, Replace(path, fill("second", nil)))
	expect("second")
	require.ErrorContains(t, Replace(folder, fill("", nil)), "not a regular file")
}
