package pdpconfig

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
)

// resourcePrefix tells the application's resources from files, in messages.
const resourcePrefix = "resource:"

// fileRef is a file or folder among the application's resources or, without those, on disk.
type fileRef struct {
	resources fs.FS
	name      string
}

func (p fileRef) String() string {
	if p.resources != nil {
		return resourcePrefix + p.name
	}
	return p.name
}

// resource looks a name up among the resources, with or without the slash that Java puts first.
// One that cannot be read counts as found, so that a file does not silently stand in for it.
func (s *Setup) resource(name string) (fileRef, bool) {
	at := fileRef{s.options.Resources, path.Clean(strings.TrimPrefix(filepath.ToSlash(name), "/"))}
	if at.resources == nil || !fs.ValidPath(at.name) {
		return at, false
	}
	s.Inputs.record(at)
	_, err := at.stat()
	return at, !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrInvalid)
}

func (s *Setup) file(name string) fileRef {
	if !filepath.IsAbs(name) {
		name = filepath.Join(s.folder, name)
	}
	at := fileRef{name: name}
	s.Inputs.record(at)
	return at
}

// locate finds a name among the resources, or else takes it for a file.
func (s *Setup) locate(name string) fileRef {
	if at, found := s.resource(name); found {
		return at
	}
	return s.file(name)
}

func (p fileRef) stat() (fs.FileInfo, error) {
	if p.resources != nil {
		return fs.Stat(p.resources, p.name)
	}
	return os.Stat(p.name)
}

func (p fileRef) list() ([]fs.DirEntry, error) {
	if p.resources != nil {
		return fs.ReadDir(p.resources, p.name)
	}
	return os.ReadDir(p.name)
}

func (p fileRef) child(name string) fileRef {
	if p.resources != nil {
		return fileRef{p.resources, path.Join(p.name, name)}
	}
	return fileRef{name: filepath.Join(p.name, name)}
}

func (p fileRef) open() (io.ReadCloser, error) {
	if p.resources != nil {
		return p.resources.Open(p.name)
	}
	return os.Open(p.name)
}

// read returns a configuration file, cut just past the limit so that its parser refuses it.
func (p fileRef) read() (data []byte, err error) {
	file, err := p.open()
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, xmltree.MaxBytes+1))
		_ = file.Close()
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", p, err)
	}
	return data, nil
}

// policies reads a policy file, or those of a folder.
func (p fileRef) policies() ([]policyfile.Source, error) {
	if p.resources == nil {
		return policyfile.ReadPaths(p.name)
	}
	sources, err := policyfile.ReadFS(p.resources, p.name)
	for i := range sources {
		sources[i].Path = resourcePrefix + sources[i].Path
	}
	return sources, err
}
