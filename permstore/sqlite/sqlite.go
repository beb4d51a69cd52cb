// Package sqlite keeps a permission store in a SQLite file, which may hold the application's own tables too.
//
//	_, err := sqlite.Init(ctx, "app.db") // once, when installing
//	store, err := sqlite.Open(ctx, "app.db", permstore.Options{})
//
// A write is on disk before it returns. Several processes of one machine may open the file at once: each reads from
// its own memory, and sees the others' writes within a poll. The package registers the database/sql driver "sqlite".
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/xacmlc/xacmlc/internal/process/atomicfile"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

const defaultPollInterval = 100 * time.Millisecond

// Init makes an empty store in the file and puts it in WAL mode. A file that it creates is private to its owner.
// It leaves a store that is there as it is, and reports whether it made one.
func Init(ctx context.Context, path string) (created bool, err error) {
	// SQLite would take a file of one byte for an empty database.
	if info, err := os.Stat(path); err == nil && info.Size() == 1 {
		return false, withPath(path, errNotSQLite)
	}
	if err := createPrivate(path); err != nil {
		return false, err
	}
	db, err := connect(path, "rw")
	if err == nil {
		created, err = createTables(ctx, db)
		err = errors.Join(err, db.Close())
	}
	return created, withPath(path, err)
}

// createPrivate makes an empty file unless there is one. SQLite would make it readable by all, and gives the files
// beside it the same permissions.
func createPrivate(path string) error {
	const maxLinks = 40
	for range maxLinks { // a link may lead to a file that is yet to be made
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = folder + target
		}
		path = target
	}
	if path == "" {
		return errNoName
	}
	// The file is closed before it has its name: closing it later would release this process's locks on it.
	if err := atomicfile.Create(path, func(*os.File) error { return nil }); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// Open loads the store in the file and follows it until Close. It never creates one: a file that is missing or holds
// no store is a [permstore.ErrNoStore]. ctx bounds the loading only.
func Open(ctx context.Context, path string, options permstore.Options) (*permstore.Store, error) {
	db, err := openDatabase(ctx, path, options.ReadOnly)
	if err != nil {
		return nil, withPath(path, err)
	}
	store, err := durable.Open(ctx, db, options, defaultPollInterval)
	return store, withPath(path, err)
}

// Join makes the batch's changes in tx, a transaction on the store's file, to be committed or rolled back with it.
// After an error, tx holds nothing of the batch. Other writers wait until tx ends, the store's own among them.
//
// Open the application's database with _txlock=immediate, or a transaction that reads before it writes can fail with
// SQLITE_BUSY.
func Join(ctx context.Context, store *permstore.Store, tx *sql.Tx, batch *permstore.Batch) (permstore.Confirm, error) {
	return durable.Join(ctx, store, batch, func(d *database, w *durable.Write) (link durable.Link, err error) {
		if err := d.checkFile(); err != nil {
			return link, err
		}
		// Interrupting a statement would make SQLite roll back the application's part too.
		ctx := context.WithoutCancel(ctx)
		exec := func(statement string) error {
			_, err := tx.ExecContext(ctx, statement)
			return err
		}
		err = durable.InSavepoint(exec, tx.Rollback, func() (err error) {
			link, err = writeRevision(ctx, tx, w, func() (int64, error) { return applyChanges(ctx, tx, w.Changes) })
			return err
		})
		return link, classify(err)
	})
}

func withPath(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}
