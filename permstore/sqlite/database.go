package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	driver "modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/xacmlc/xacmlc/internal/process/atomicfile"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

// maxIdleWALBytes is what SQLite shrinks the write-ahead log to after a large import.
const maxIdleWALBytes = 64 << 20

var (
	errNoName    = errors.New("no file is named")
	errNotSQLite = fmt.Errorf("%w: it is not a SQLite database", permstore.ErrNoStore)
	errNoTables  = fmt.Errorf("%w: the database lacks the store's tables", permstore.ErrNoStore)
)

// database implements durable.Database.
type database struct {
	*watchedFile
	readers *sql.DB // as many connections as are needed
	writer  *sql.DB // one connection, so that this process's writers queue instead of polling for the lock; nil if read-only
}

// connect opens a file that exists. mode is "rw" or "ro".
func connect(path, mode string) (*sql.DB, error) {
	return openURI(path, url.Values{
		"mode":          {mode},
		"_txlock":       {"immediate"},
		"_busy_timeout": {fmt.Sprint(durable.LockTimeout.Milliseconds())},
		"_synchronous":  {"FULL"},
		"_error_rc":     {"1"},
		// fullfsync is what makes a sync reach the disk on macOS.
		"_pragma": {"fullfsync(1)", fmt.Sprintf("journal_size_limit(%d)", maxIdleWALBytes)},
	})
}

// openURI takes path as a file name, whatever characters it holds.
func openURI(path string, parameters url.Values) (*sql.DB, error) {
	if path == "" {
		return nil, errNoName
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: parameters.Encode()}
	return sql.Open("sqlite", uri.String())
}

func openDatabase(ctx context.Context, path string, readOnly bool) (d *database, err error) {
	d = new(database)
	if d.watchedFile, err = watch(path); err != nil {
		return nil, err
	}
	if readOnly {
		d.readers, err = d.connectToRead()
		return d, err
	}
	if d.readers, err = connect(d.path, "rw"); err != nil {
		return nil, err
	}
	if d.writer, err = connect(d.path, "rw"); err != nil {
		return nil, errors.Join(err, d.readers.Close())
	}
	d.writer.SetMaxOpenConns(1)
	if err = d.Read(ctx, durable.Check); err == nil {
		err = useWAL(ctx, d.writer)
	}
	if err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// withConn runs work on a connection that sees the file as it is now, even if something has been copied over it:
// SQLite would go on trusting the pages that it has cached.
func (d *database) withConn(ctx context.Context, db *sql.DB, work func(*sql.Conn) error) error {
	if err := d.checkFile(); err != nil {
		return err
	}
	queued, cancel := context.WithTimeout(ctx, durable.LockTimeout)
	defer cancel()
	conn, err := db.Conn(queued)
	if err != nil {
		return classify(fmt.Errorf("waiting for the database: %w", err))
	}
	defer func() { _ = conn.Close() }() // fails only if the connection was discarded
	if _, err = conn.ExecContext(ctx, "PRAGMA shrink_memory"); err == nil {
		err = work(conn)
	}
	return classify(err)
}

func (d *database) Read(ctx context.Context, read func(durable.Query) error) error {
	return d.withConn(ctx, d.readers, func(conn *sql.Conn) error {
		tx, err := conn.BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
		if err != nil {
			return err
		}
		defer rollback(tx)
		// This starts the snapshot, which a query of a missing table would not, so that checkTables sees what read saw.
		if _, err := tx.ExecContext(ctx, "PRAGMA schema_version"); err != nil {
			return err
		}
		return checkTables(ctx, tx, read(queryOn(ctx, tx)))
	})
}

func (d *database) Poll(ctx context.Context, read func(durable.Query) error) error {
	if err := d.detectOverwrite(ctx, func() error { return d.Read(ctx, read) }); err != nil {
		return err
	}
	if d.writer != nil {
		d.checkpointIfIdle(ctx, d.readers)
	}
	return nil
}

func (d *database) Wait(ctx context.Context) (lost bool) {
	<-ctx.Done()
	return false
}

func (d *database) Backup(ctx context.Context, path string) error {
	if err := d.Read(ctx, durable.Check); err != nil {
		return err
	}
	// An absolute path cannot be taken for a URI.
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	if _, err := os.Lstat(path + "-wal"); err == nil {
		return fmt.Errorf("%s-wal: %w", path, fs.ErrExist)
	}
	return atomicfile.Create(path, func(f *os.File) error {
		_, err := d.readers.ExecContext(ctx, "VACUUM INTO ?", f.Name())
		return cmp.Or(err, d.checkFile())
	})
}

func (d *database) Close() error {
	err := d.readers.Close()
	if d.writer != nil {
		err = errors.Join(err, d.writer.Close())
	}
	return err
}

func queryOn(ctx context.Context, tx *sql.Tx) durable.Query {
	return func(statement string, read func(durable.Rows) error, args ...any) error {
		rows, err := tx.QueryContext(ctx, statement, args...) //nolint:rowserrcheck // read does
		if err != nil {
			return err
		}
		return errors.Join(read(rows), rows.Close())
	}
}

// rollback ends a transaction that may be over already.
func rollback(tx *sql.Tx) { _ = tx.Rollback() }

func extendedCode(err error) int {
	if e, ok := errors.AsType[*driver.Error](err); ok {
		return e.Code()
	}
	return sqlite3.SQLITE_OK
}

func primaryCode(err error) int { return extendedCode(err) & 0xff }

func classify(err error) error {
	switch primaryCode(err) {
	case sqlite3.SQLITE_NOTADB:
		return errNotSQLite
	case sqlite3.SQLITE_CORRUPT:
		return fmt.Errorf("%w: %w", durable.ErrUnusable, err)
	}
	return err
}
