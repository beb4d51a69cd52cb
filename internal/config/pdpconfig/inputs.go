package pdpconfig

import (
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
)

// maxFolderDepth ends the search of a file system whose cycles cannot be recognised.
const maxFolderDepth = 100

// Inputs is the state of some files and folders at one time. Each is looked up by its name again,
// through any links, so it does not matter how an editor or a deployment replaces it.
type Inputs struct {
	places map[string]place
	files  map[string]fs.FileInfo
}

// note records a place as it is before it is first read.
func (in *Inputs) note(at place) {
	if in.places == nil {
		in.places, in.files = map[string]place{}, map[string]fs.FileInfo{}
	}
	if _, noted := in.places[at.String()]; !noted {
		in.places[at.String()] = at
		in.visit(at, nil)
	}
}

// visit records a file, or the policy files below a folder. The parents are the folders above it.
func (in *Inputs) visit(at place, parents []fs.FileInfo) {
	info, err := at.stat()
	switch {
	case err != nil:
	case !info.IsDir():
		// A pipe is not recorded, since reading it changes it.
		if _, known := in.files[at.String()]; !known && info.Mode().IsRegular() && (parents == nil || policyfile.IsPolicyName(at.name)) {
			in.files[at.String()] = info
		}
	case len(parents) < maxFolderDepth && !slices.ContainsFunc(parents, func(parent fs.FileInfo) bool { return os.SameFile(parent, info) }):
		entries, _ := at.list() // the reader of the policies reports a folder that cannot be listed
		for _, entry := range entries {
			// The dated folders of a Kubernetes volume come and go, and are reached through links.
			if (policyfile.IsPolicyName(entry.Name()) || !entry.Type().IsRegular()) && !strings.HasPrefix(entry.Name(), "..2") {
				in.visit(at.below(entry.Name()), append(parents, info))
			}
		}
	}
}

// Now returns the present state of the same places.
func (in *Inputs) Now() *Inputs {
	now := new(Inputs)
	for _, at := range in.places {
		now.note(at)
	}
	return now
}

// Equal reports whether no file has come, gone, changed or been replaced.
func (in *Inputs) Equal(other *Inputs) bool {
	return maps.EqualFunc(in.files, other.files, func(a, b fs.FileInfo) bool {
		// Only the operating system's files have an identity.
		replaced := os.SameFile(a, a) && !os.SameFile(a, b)
		return !replaced && a.Size() == b.Size() && a.Mode() == b.Mode() && a.ModTime().Equal(b.ModTime())
	})
}

// Lacks reports whether a file of the earlier state is gone.
func (in *Inputs) Lacks(earlier *Inputs) bool {
	for name := range earlier.files {
		if in.files[name] == nil {
			return true
		}
	}
	return false
}
