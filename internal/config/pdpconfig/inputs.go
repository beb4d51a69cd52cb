package pdpconfig

import (
	"io/fs"
	"maps"
	"os"
	"slices"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
)

// maxFolderDepth ends the search of a file system whose cycles cannot be recognised.
const maxFolderDepth = 100

// Inputs is the state of some files and folders at one time. Comparing two shows whether a reload is due. Each file
// is looked up by its name again, through any links, so it does not matter how an editor or a deployment replaces
// it.
type Inputs struct {
	roots map[string]fileRef
	files map[string]fs.FileInfo
}

// record adds a file or folder in its present state, unless it is there already.
func (in *Inputs) record(at fileRef) {
	if in.roots == nil {
		in.roots, in.files = map[string]fileRef{}, map[string]fs.FileInfo{}
	}
	if _, recorded := in.roots[at.String()]; !recorded {
		in.roots[at.String()] = at
		in.visit(at, nil)
	}
}

// visit records a file, or the policy files below a folder. The parents are the folders above it.
func (in *Inputs) visit(at fileRef, parents []fs.FileInfo) {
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
			if (policyfile.IsPolicyName(entry.Name()) || !entry.Type().IsRegular()) && !policyfile.IsVolumeInternal(entry.Name()) {
				in.visit(at.child(entry.Name()), append(parents, info))
			}
		}
	}
}

// Now returns the present state of the same files and folders.
func (in *Inputs) Now() *Inputs {
	now := new(Inputs)
	for _, at := range in.roots {
		now.record(at)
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
