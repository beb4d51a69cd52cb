package postgres

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/jackc/pgx/v5"
)

// ErrOtherStore is in the chain of the error from a [Restore] that would replace another store than the backup's.
var ErrOtherStore = errors.New("the backup is of another store")

// RestoreOptions adjust [Restore].
type RestoreOptions struct {
	// Force replaces whichever store the URL reaches.
	Force bool
}

// Restore puts the store of a file from [permstore.Store.Backup] in the database, in one transaction, and returns the
// schema that it is in: the one where Open would find a store, or else the one where Init would make it. Tables that
// are there keep their owner and privileges. Instances that have the store open reload.
//
// It replaces only the store that the backup was taken of, in the schema that it was taken from.
func Restore(ctx context.Context, url, path string, options RestoreOptions) (schema string, err error) {
	d, err := openDatabase(url)
	if err != nil {
		return "", err
	}
	defer d.pool.Close()
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }() // it was only read
	b, err := readBackup(f)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	err = d.transact(ctx, begin, func(conn *pgx.Conn) (err error) {
		if schema, err = chooseSchema(ctx, conn); err != nil {
			return err
		}
		if err := b.prepareTables(ctx, conn, schema, options); err != nil {
			return err
		}
		for i, table := range backupTables {
			// Without FREEZE, a reader that took its snapshot and then waited for the tables would find them empty.
			if _, err := conn.PgConn().CopyFrom(ctx, b.rows[i], "COPY "+table+" FROM STDIN (FREEZE)"); err != nil {
				return fmt.Errorf("%s: %w", path, err)
			}
		}
		_, err = conn.Exec(ctx, "NOTIFY "+channel)
		return err
	})
	return schema, err
}

// chooseSchema narrows the transaction's search_path to one schema, so that no statement reaches another's tables.
func chooseSchema(ctx context.Context, conn *pgx.Conn) (schema string, err error) {
	if _, err := conn.Exec(ctx, settings+"; "+lockSchema); err != nil {
		return "", err
	}
	if err := conn.QueryRow(ctx, selectSchema).Scan(&schema); err != nil {
		return "", err
	}
	if schema == "" {
		return "", errors.New("no schema of the search_path exists: create it first")
	}
	_, err = conn.Exec(ctx, "SELECT set_config('search_path', quote_ident($1), true)", schema)
	return schema, err
}

// prepareTables leaves the three tables empty and locked.
func (b *backup) prepareTables(ctx context.Context, conn *pgx.Conn, schema string, options RestoreOptions) error {
	var present int
	var hasHead bool
	const count = "SELECT count(to_regclass(name)), to_regclass('xacml_store') IS NOT NULL FROM unnest($1::text[]) name"
	if err := conn.QueryRow(ctx, count, backupTables[:]).Scan(&present, &hasHead); err != nil {
		return err
	}
	if present > 0 && !options.Force {
		if err := b.checkSameStore(ctx, conn, schema, hasHead); err != nil {
			return err
		}
	}
	// The head comes first, as in every reader and writer, or they could deadlock.
	const all = "xacml_store, xacml_log, xacml_quads"
	statements := []string{"TRUNCATE " + all}
	if present < len(backupTables) {
		statements = []string{"DROP TABLE IF EXISTS " + all, tables, indexes}
	}
	_, err := conn.Exec(ctx, strings.Join(statements, "; "))
	return err
}

// checkSameStore reports why the tables in the schema may not be those that the backup was taken of.
func (b *backup) checkSameStore(ctx context.Context, conn *pgx.Conn, schema string, hasHead bool) error {
	if b.schema != "" && b.schema != schema {
		return fmt.Errorf("%w: it was taken from the schema %q, and the search_path leads to a store in %q", ErrOtherStore, b.schema, schema)
	}
	// A store that has lost its head is known only by its schema.
	own := b.schema == schema
	if hasHead {
		if err := conn.QueryRow(ctx, "SELECT coalesce(bool_and(id = $1), $2) FROM xacml_store", b.id, own).Scan(&own); err != nil {
			return err
		}
	}
	if !own {
		return fmt.Errorf("%w than the one in the schema %q, to which the search_path leads", ErrOtherStore, schema)
	}
	return nil
}
