package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

// idleAfter is how long writes must have paused before the follower asks for a checkpoint.
const idleAfter = time.Second

// watchedFile detects that the database's file was deleted, replaced or overwritten. SQLite's open connections do
// not, and would go on serving old grants.
type watchedFile struct {
	path        string
	opened      fs.FileInfo
	overwritten atomic.Bool
	unlocked    bool // the file is read without SQLite's locks, so it must not change

	// The rest is the follower's.
	headInfo     fs.FileInfo // the file when inFile was read
	inFile       *fileHead
	checkpointed time.Time // when the write-ahead log was modified, as of the last complete checkpoint
}

// fileHead is the store's head in the file itself, without the write-ahead log.
type fileHead struct{ id, revision int64 }

func watch(path string) (*watchedFile, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%w: %w", permstore.ErrNoStore, fs.ErrNotExist)
	case err != nil:
		return nil, errors.Unwrap(err)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%w: it is not a file", permstore.ErrNoStore)
	}
	path, err = filepath.Abs(path)
	return &watchedFile{path: path, opened: info}, err
}

// checkFile comes before every use. A new file is left alone, since SQLite would pair it with the old write-ahead log.
func (f *watchedFile) checkFile() error {
	now, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(f.opened, now):
		return fmt.Errorf("%w: %s was deleted or replaced while it was open", durable.ErrUnusable, f.path)
	case f.overwritten.Load() || err == nil && now.Size() == 0 && f.opened.Size() > 0:
		return fmt.Errorf("%w: %s was overwritten while it was open", durable.ErrUnusable, f.path)
	case err == nil && f.unlocked && (f.hasJournal() || !now.ModTime().Equal(f.opened.ModTime())):
		return fmt.Errorf("%w: a writer opened %s while it was read without the right to write it; open it again", durable.ErrUnusable, f.path)
	}
	return err
}

// detectOverwrite runs a poll, and checks that no other file was copied over this one. The write-ahead log can hide
// such a copy from the poll. But checkpoints only move the head in the file itself forward, so a head that went back
// shows it.
func (f *watchedFile) detectOverwrite(ctx context.Context, poll func() error) error {
	now := f.readFileHead(ctx)
	if err := poll(); err != nil {
		f.inFile = nil // a restore through SQLite takes the file's head back too
		return err
	}
	if now == nil {
		return nil
	}
	if was := f.inFile; was != nil && (now.id != was.id || now.revision < was.revision) {
		f.overwritten.Store(true)
		return f.checkFile()
	}
	f.inFile = now
	return nil
}

// readFileHead returns nil if the file has not changed, or cannot be read without its write-ahead log, as during a
// checkpoint.
func (f *watchedFile) readFileHead(ctx context.Context) *fileHead {
	info, err := os.Stat(f.path)
	if err != nil || f.headInfo != nil && info.ModTime().Equal(f.headInfo.ModTime()) && info.Size() == f.headInfo.Size() {
		return nil
	}
	// Closing a descriptor that SQLite does not know of would release this process's locks on the file.
	db, err := openURI(f.path, url.Values{"mode": {"ro"}, "immutable": {"1"}})
	if err != nil {
		return nil
	}
	var head fileHead
	err = db.QueryRowContext(ctx, "SELECT id, revision FROM xacml_store").Scan(&head.id, &head.revision)
	if errors.Join(err, db.Close()) != nil {
		return nil
	}
	f.headInfo = info
	return &head
}

// checkpointIfIdle keeps the file's own head up to date where writes are too few to cause checkpoints.
func (f *watchedFile) checkpointIfIdle(ctx context.Context, db *sql.DB) {
	wal, err := os.Stat(f.path + "-wal")
	if err != nil || wal.ModTime().Equal(f.checkpointed) || time.Since(wal.ModTime()) < idleAfter {
		return
	}
	var busy, frames, copied int
	err = db.QueryRowContext(ctx, "PRAGMA wal_checkpoint(PASSIVE)").Scan(&busy, &frames, &copied)
	if err == nil && busy == 0 && copied == frames {
		f.checkpointed = wal.ModTime()
	}
}
