package sqlite

import (
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
)

// connectToRead opens the file so that its bytes stay as they are and no file is left beside it. No one mode of SQLite
// does both: a reader of a file in WAL mode creates FILE-wal and FILE-shm, and only a writable connection removes them.
func (f *watchedFile) connectToRead() (*sql.DB, error) {
	switch file := f.target(); {
	case f.hasJournal():
		// A writer has the file open, or was killed. A writable connection could merge what it left into the file.
		return connect(f.path, "ro")
	case writable(file) && writable(filepath.Dir(file)):
		return connect(f.path, "rw")
	}
	f.unlocked = true
	return openURI(f.path, url.Values{"mode": {"ro"}, "immutable": {"1"}})
}

// target returns the file without links, which is where SQLite keeps the journals.
func (f *watchedFile) target() string {
	if file, err := filepath.EvalSymlinks(f.path); err == nil {
		return file
	}
	return f.path
}

// hasJournal reports whether part of the database may be outside its file.
func (f *watchedFile) hasJournal() bool {
	_, walErr := os.Stat(f.target() + "-wal")
	_, journalErr := os.Stat(f.target() + "-journal")
	return walErr == nil || journalErr == nil
}
