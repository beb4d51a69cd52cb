// Package atomicfile writes files that appear whole, and on disk, or not at all. It fills a temporary file in the
// same folder, syncs it, and then links or renames it into place.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Create has fill write a file, readable by its owner alone, and gives it the name path unless that exists.
func Create(path string, fill func(*os.File) error) error {
	if err := absent(path); err != nil {
		return err
	}
	return write(path, fill, func(temp string) error {
		if os.Link(temp, path) == nil {
			return nil
		}
		// The name was taken meanwhile, or the file system has no links.
		if err := absent(path); err != nil {
			return err
		}
		return os.Rename(temp, path)
	})
}

// Replace is Create, but takes the place and the permissions of any file at path.
func Replace(path string, fill func(*os.File) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err != nil {
		return Create(path, fill)
	}
	if !old.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", path)
	}
	return write(path, fill, func(temp string) error {
		if err := os.Chmod(temp, old.Mode().Perm()); err != nil {
			return err
		}
		return os.Rename(temp, path)
	})
}

func absent(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s: %w", path, fs.ErrExist)
	}
	return nil
}

func write(path string, fill func(*os.File) error, publish func(temp string) error) error {
	folder := filepath.Dir(path)
	f, err := os.CreateTemp(folder, ".partial-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer func() { _ = os.Remove(f.Name()) }() // already gone after a rename
	if err = fill(f); err == nil {
		err = f.Sync()
	}
	if err := errors.Join(err, f.Close()); err != nil {
		return err
	}
	if err := publish(f.Name()); err != nil {
		return err
	}
	// Not every system can sync a folder.
	if dir, err := os.Open(folder); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}
