package policyfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// ReadPaths reads the named files, and every *.xml and *.xacml below the named folders in the order
// of their names. It follows symbolic links, and reads a file once however many names it has.
// Other files there that hold a policy come last, marked Unread.
func ReadPaths(paths ...string) ([]Source, error) { return Disk().collect(paths) }

// ReadFS is ReadPaths for a file system.
func ReadFS(fsys fs.FS, paths ...string) ([]Source, error) { return FS(fsys).collect(paths) }

// System is where files are: on disk, or in an fs.FS.
type System struct {
	Stat    func(name string) (fs.FileInfo, error)
	ReadDir func(name string) ([]fs.DirEntry, error)
	Open    func(name string) (fs.File, error)
	Join    func(parts ...string) string
	// Identify returns the same text for every name of one file.
	Identify func(name string) string
}

// Disk returns the operating system's files.
func Disk() System {
	return System{
		Stat: os.Stat, ReadDir: os.ReadDir, Join: filepath.Join,
		Open: func(name string) (fs.File, error) { return os.Open(name) },
		Identify: func(name string) string {
			if absolute, err := filepath.Abs(name); err == nil {
				name = absolute
			}
			if resolved, err := filepath.EvalSymlinks(name); err == nil {
				name = resolved
			}
			return name
		},
	}
}

// FS returns the files of a file system.
func FS(fsys fs.FS) System {
	return System{
		Stat:     func(name string) (fs.FileInfo, error) { return fs.Stat(fsys, path.Clean(name)) },
		ReadDir:  func(name string) ([]fs.DirEntry, error) { return fs.ReadDir(fsys, path.Clean(name)) },
		Open:     func(name string) (fs.File, error) { return fsys.Open(path.Clean(name)) },
		Join:     path.Join,
		Identify: func(name string) string { return resolveLinks(fsys, name) },
	}
}

// ReadPast returns a file, cut one byte past the limit so that the caller can tell that it is too large.
func (s System) ReadPast(name string, limit int64) ([]byte, error) {
	file, err := s.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	var content bytes.Buffer
	if info, err := file.Stat(); err == nil {
		content.Grow(int(min(max(info.Size(), 0), limit)) + bytes.MinRead)
	}
	_, err = content.ReadFrom(io.LimitReader(file, limit+1))
	return content.Bytes(), err
}

// resolveLinks returns a name without symbolic links, as far as they stay inside the file system.
func resolveLinks(fsys fs.FS, name string) string {
	const maxLinks = 255
	resolved, rest := ".", path.Clean(name)
	for links := 0; rest != "" && links < maxLinks; {
		var part string
		part, rest, _ = strings.Cut(rest, "/")
		if target, err := fs.ReadLink(fsys, path.Join(resolved, part)); err == nil && !path.IsAbs(target) {
			rest = path.Join(target, rest)
			links++
		} else {
			resolved = path.Join(resolved, part)
		}
	}
	return path.Join(resolved, rest)
}

// collector gathers the sources of one System.
type collector struct {
	System
	seen    map[string]bool
	sources []Source
	// others holds the files of folders that have another extension.
	others []Source
	errs   []error
}

func (s System) collect(paths []string) ([]Source, error) {
	c := &collector{System: s, seen: map[string]bool{}}
	for _, name := range paths {
		switch info, err := c.Stat(name); {
		case err != nil:
			c.fail(name, err)
		case info.IsDir():
			c.folder(name, "", false)
		default:
			c.file(Source{Path: name, Name: filepath.Base(name)}, info)
		}
	}
	for _, source := range c.others {
		if c.firstVisit(source.Path) && c.holdsPolicy(source.Path) {
			source.Unread = true
			c.sources = append(c.sources, source)
		}
	}
	return c.sources, errors.Join(c.errs...)
}

func (c *collector) fail(name string, err error) { c.errs = append(c.errs, CannotRead(name, err)) }

// CannotRead returns the error for a file, which names the file once.
func CannotRead(name string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot read %s: %w", name, err)
}

func (c *collector) firstVisit(name string) bool {
	identity := c.Identify(name)
	seen := c.seen[identity]
	c.seen[identity] = true
	return !seen
}

// folder reads a folder and those below it. Inside one such as .git, a policy under another extension gets no
// warning.
func (c *collector) folder(dir, below string, inVersionControl bool) {
	if !c.firstVisit(dir) {
		return
	}
	entries, err := c.ReadDir(dir)
	if err != nil {
		c.fail(dir, err)
	}
	for _, entry := range entries {
		wanted := IsPolicyName(entry.Name())
		mayBePolicy := !wanted && !inVersionControl && !isBackup(entry.Name(), entries)
		if !wanted && !mayBePolicy && !entry.IsDir() && entry.Type()&fs.ModeSymlink == 0 || IsVolumeInternal(entry.Name()) {
			continue
		}
		source := Source{Path: c.Join(dir, entry.Name()), Name: path.Join(below, entry.Name()), Found: true}
		switch info, err := c.Stat(source.Path); {
		case err == nil && info.IsDir():
			c.folder(source.Path, source.Name, inVersionControl || isVersionControl(entry.Name()))
		case !wanted:
			// Opening a pipe would block, and the files of /proc, which may too, have no size.
			if mayBePolicy && err == nil && info.Mode().IsRegular() && info.Size() > 0 {
				c.others = append(c.others, source)
			}
		case err != nil:
			c.fail(source.Path, err)
		case !info.Mode().IsRegular():
			c.fail(source.Path, errors.New("not a regular file"))
		default:
			c.file(source, info)
		}
	}
}

// IsPolicyName reports whether a file in a folder of policies is read. The resource forks of macOS
// and the lock files of Emacs, which borrow a file's name, are not.
func IsPolicyName(name string) bool {
	extension := strings.ToLower(path.Ext(name))
	return (extension == ".xml" || extension == ".xacml") && !strings.HasPrefix(name, "._") && !strings.HasPrefix(name, ".#")
}

// IsVolumeInternal reports whether a name is one of the dated folders behind a Kubernetes volume.
// During an update there are two, and ..data is a link to the one that counts.
func IsVolumeInternal(name string) bool { return strings.HasPrefix(name, "..2") }

func (c *collector) file(source Source, info fs.FileInfo) {
	if !c.firstVisit(source.Path) {
		return
	}
	var err error
	if info.Size() <= MaxSize {
		source.Content, err = c.ReadPast(source.Path, MaxSize)
	}
	if info.Size() > MaxSize || len(source.Content) > MaxSize {
		err = ErrTooLarge
	}
	if err != nil {
		c.fail(source.Path, err)
		return
	}
	c.sources = append(c.sources, source)
}
