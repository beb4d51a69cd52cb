package permstore

import (
	"context"
	"errors"
	"log/slog"
	"time"
)

// Errors of stores that are kept in a database.
var (
	// ErrNoStore is in the chain of the error for a file or database that is missing or holds no store.
	ErrNoStore = errors.New("not a permission store")
	// ErrUnknownOutcome is in the chain of the error for a write that may have been committed, as when the connection
	// was lost before the answer came. Any other error means that the write was not made. Writing again is safe,
	// and so is undoing: if the write is committed at all, that is before any write that starts after it returned.
	ErrUnknownOutcome = errors.New("the write may or may not have been committed")
	// ErrNotCommitted is what a [Confirm] reports for a transaction that was rolled back or is still open.
	ErrNotCommitted = errors.New("the transaction was not committed")
)

// Options adjust a store that the package sqlite or postgres opens. Zero fields mean the defaults.
type Options struct {
	// MaxStaleness is how long reads go on without word from the database. The default is 10 seconds.
	MaxStaleness time.Duration
	// PollInterval is how often the database is asked for changes, at most a quarter of MaxStaleness. The default
	// is 100 milliseconds, or a second on a direct connection to PostgreSQL, which also announces its changes.
	PollInterval time.Duration
	// KeepRevisions is how many revisions this store's writes leave in the change log. An instance that falls
	// further behind must reload. The default is 100,000.
	KeepRevisions int
	// SkipLoad leaves the triples in the database, for a tool that only writes or makes a backup. Reads fail.
	SkipLoad bool
	// ReadOnly refuses writes. It leaves a SQLite file's bytes as they are, and opens one that cannot be written.
	ReadOnly bool
	// Logger is told of reloads, and when the database is lost and found. The default is slog.Default().
	Logger *slog.Logger
}

// Confirm finishes a write that joined the application's transaction. Call it after the commit: it returns the write's
// revision, and every read of the store that starts afterwards sees the write. Without the call, the store sees it as
// it sees another process's. The revision is withheld until then because a rollback hands its number to the next write.
type Confirm func(ctx context.Context) (revision uint64, err error)

// Backup writes a consistent copy of the store's database to a new file, while writers carry on. For SQLite that is
// the whole database, ready to open; for PostgreSQL it is a script of the store's tables, for postgres.Restore.
// The file appears whole or not at all, and an existing one is an error.
func (s *Store) Backup(ctx context.Context, path string) error {
	database, ok := s.core().Backend().(interface {
		Backup(ctx context.Context, path string) error
	})
	if !ok {
		return errors.New("the store has no database to back up: use Export")
	}
	return database.Backup(ctx, path)
}
