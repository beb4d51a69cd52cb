// Package postgres keeps a permission store in PostgreSQL, for a fleet of instances that each read from their own memory.
//
//	store, err := postgres.Open(ctx, "postgres://app@db.example.com/app", permstore.Options{})
//
// An instance loads a snapshot, then follows the store's log, woken by NOTIFY and also polling. It fails closed when
// it has not heard from the database for too long, and recovers by itself. The store's three tables live in the first
// schema of the connection's search_path, beside any of the application's. Behind a pooler such as PgBouncer, in
// session or transaction mode, an instance only polls.
//
// A url is a postgres:// URL as pgx reads it, so the PG environment variables and the password file apply, and so do
// several hosts, of which the primary is chosen. Errors and logs never hold its password.
package postgres

import (
	"context"
	"database/sql"
	"encoding/hex"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

// The default poll intervals, with notifications and without.
const directPollInterval, pooledPollInterval = time.Second, 100 * time.Millisecond

// Init makes an empty store in a database that exists. It leaves a store that is there as it is, and reports whether
// it made one. Any number of instances may call it at once.
func Init(ctx context.Context, url string) (created bool, err error) {
	d, err := openDatabase(url)
	if err != nil {
		return false, err
	}
	defer d.pool.Close()
	return d.createTables(ctx)
}

// Open loads the store in the database and follows it until Close. It never creates one: a database that is missing
// or holds no store is a [permstore.ErrNoStore]. ctx bounds the loading only.
func Open(ctx context.Context, url string, options permstore.Options) (*permstore.Store, error) {
	d, err := openDatabase(url)
	if err != nil {
		return nil, err
	}
	poll, err := d.pollInterval(ctx)
	if err != nil {
		d.pool.Close()
		return nil, classify(err)
	}
	return durable.Open(ctx, d, options, poll)
}

// Join makes the batch's changes in tx, a transaction on the store's database, to be committed or rolled back with it.
// After an error, tx holds nothing of the batch. Other writers wait until tx ends, the store's own among them, so join
// as late as you can. Above READ COMMITTED, a write made since tx began is a serialization failure.
func Join(ctx context.Context, store *permstore.Store, tx pgx.Tx, batch *permstore.Batch) (permstore.Confirm, error) {
	cleanup := context.WithoutCancel(ctx)
	exec := func(statement string) error {
		_, err := tx.Exec(ctx, statement)
		return err
	}
	return join(ctx, store, batch, exec, func() error { return tx.Rollback(cleanup) }, func(w *durable.Write, link *durable.Link) error {
		var b pgx.Batch
		queue(&b, statementsOf(w), link)
		return tx.SendBatch(ctx, &b).Close()
	})
}

// JoinSQL is [Join] for a transaction of database/sql.
func JoinSQL(ctx context.Context, store *permstore.Store, tx *sql.Tx, batch *permstore.Batch) (permstore.Confirm, error) {
	exec := func(statement string) error {
		_, err := tx.ExecContext(ctx, statement)
		return err
	}
	return join(ctx, store, batch, exec, tx.Rollback, func(w *durable.Write, link *durable.Link) error {
		statements := statementsOf(w)
		err := tx.QueryRowContext(ctx, statements[0].sql, statements[0].args...).Scan(&link.Revision, &link.Previous)
		for _, s := range statements[1:] {
			if err == nil {
				_, err = tx.ExecContext(ctx, s.sql, formatArrays(s.args)...)
			}
		}
		return err
	})
}

func join(ctx context.Context, store *permstore.Store, batch *permstore.Batch,
	exec func(string) error, rollback func() error, write func(*durable.Write, *durable.Link) error,
) (permstore.Confirm, error) {
	return durable.Join(ctx, store, batch, func(_ *database, w *durable.Write) (link durable.Link, err error) {
		link.Token = w.Token
		err = durable.InSavepoint(exec, rollback, func() error {
			if err := write(w, &link); err != nil {
				return err
			}
			return w.Check(link)
		})
		if w.Conditional() && sqlState(err) == serializationFailure {
			return link, fmt.Errorf("%w: %w", permstore.ErrConflict, err)
		}
		return link, classify(err)
	})
}

// formatArrays turns arrays into their literals, which every driver can send.
func formatArrays(args []any) []any {
	for i, arg := range args {
		array, ok := arg.([][]byte)
		if !ok {
			continue
		}
		literal := []byte{'{'}
		for j, element := range array {
			if j > 0 {
				literal = append(literal, ',')
			}
			literal = hex.AppendEncode(append(literal, `\\x`...), element)
		}
		args[i] = string(literal) + "}"
	}
	return args
}
