// Package starter holds the files that xacmlc init puts into a module: a folder of
// policies with their tests, and a package that go generate fills.
//
//	err := starter.Write("access")    // access/policies and access/authz
package starter

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// Package and Policies are the folders of the generated package and of its policies.
const (
	Package  = "authz"
	Policies = "policies"
)

// Module and Tool are the paths that a go.mod needs.
const (
	Module = "github.com/xacmlc/xacmlc"
	Tool   = Module + "/cmd/xacmlc"
)

// files holds Go source as *.go.txt, so that it is no package of this module.
//
//go:embed files
var files embed.FS

// Manifest is what the go.mod above a folder says of xacmlc.
type Manifest struct{ Replaces, HasTool bool }

// ReadManifest finds the go.mod that a folder belongs to. The folder need not exist.
func ReadManifest(dir string) (Manifest, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return Manifest{}, err
	}
	for ; ; dir = filepath.Dir(dir) {
		path := filepath.Join(dir, "go.mod")
		data, err := os.ReadFile(path)
		switch {
		case err == nil:
			return parseManifest(path, data)
		case !errors.Is(err, fs.ErrNotExist):
			return Manifest{}, err
		case dir == filepath.Dir(dir):
			return Manifest{}, errors.New("this folder is not in a Go module; make one first, with 'go mod init example.com/app'")
		}
	}
}

func parseManifest(path string, data []byte) (Manifest, error) {
	manifest, err := modfile.Parse(path, data, nil)
	if err != nil {
		return Manifest{}, err
	}
	return Manifest{
		Replaces: slices.ContainsFunc(manifest.Replace, func(r *modfile.Replace) bool { return r.Old.Path == Module }),
		HasTool:  slices.ContainsFunc(manifest.Tool, func(t *modfile.Tool) bool { return t.Path == Tool }),
	}, nil
}

// Write makes the folders Package and Policies in dir. It writes nothing if either has something
// in it already: beside other policies, the starter would change their decisions.
func Write(dir string) error {
	for _, folder := range []string{Policies, Package} {
		path := filepath.Join(dir, folder)
		if entries, err := os.ReadDir(path); len(entries) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("%s already exists, so nothing was written; name another folder, as in 'xacmlc init access'", path)
		}
	}
	return fs.WalkDir(files, "files", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(dir, strings.TrimSuffix(strings.TrimPrefix(name, "files"), ".txt"))
		switch {
		case err != nil:
			return err
		case entry.IsDir():
			return os.MkdirAll(path, 0o777)
		}
		content, err := files.ReadFile(name)
		if err != nil {
			return err
		}
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		_, err = file.Write(content)
		return errors.Join(err, file.Close())
	})
}
