package pdpconfig

import (
	"errors"
	"io/fs"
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

func (p fileRef) system() policyfile.System {
	if p.resources != nil {
		return policyfile.FS(p.resources)
	}
	return policyfile.Disk()
}

func (p fileRef) stat() (fs.FileInfo, error) { return p.system().Stat(p.name) }

func (p fileRef) list() ([]fs.DirEntry, error) { return p.system().ReadDir(p.name) }

func (p fileRef) child(name string) fileRef {
	return fileRef{p.resources, p.system().Join(p.name, name)}
}

// read returns a configuration file, cut just past the limit so that its parser refuses it.
func (p fileRef) read() ([]byte, error) {
	data, err := p.system().ReadPast(p.name, xmltree.MaxBytes)
	if err != nil {
		return nil, policyfile.CannotRead(p.String(), err)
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
