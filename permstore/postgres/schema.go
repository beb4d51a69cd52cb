package postgres

import (
	"bufio"
	"context"
	"crypto/sha256"
	"fmt"
	"os"

	"github.com/jackc/pgx/v5"

	"github.com/xacmlc/xacmlc/internal/atomicfile"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

// tables and then indexes are format version 1. Terms are bytea because they may hold NUL, and the primary key is
// made of hashes because they may be longer than an index entry.
const (
	tables = `CREATE TABLE xacml_quads (
	key       bytea NOT NULL,
	variant   bytea NOT NULL,
	graph     bytea NOT NULL,
	subject   bytea NOT NULL,
	predicate bytea NOT NULL,
	object    bytea NOT NULL,
	form      bytea NOT NULL
);
CREATE TABLE xacml_log (
	revision bigint PRIMARY KEY,
	previous bigint NOT NULL,
	token    bigint NOT NULL,
	record   bytea NOT NULL
);
CREATE TABLE xacml_store (
	version  integer PRIMARY KEY,
	id       bigint NOT NULL,
	revision bigint NOT NULL,
	token    bigint NOT NULL,
	quads    bigint NOT NULL
);
`
	indexes = "ALTER TABLE xacml_quads ADD PRIMARY KEY (key, variant);\n"
)

var quadColumns = []string{"key", "variant", "graph", "subject", "predicate", "object", "form"}

// keyOf hashes the four texts, which are all that a removal names.
func keyOf(q rdf.Quad) [sha256.Size]byte {
	terms := durable.Terms(q)
	return sha256.Sum256(durable.AppendTexts(make([]byte, 0, 256), terms[:4]))
}

// rowOf returns the values of quadColumns.
func rowOf(q rdf.Quad) (row [7][]byte) {
	key, variant := keyOf(q), sha256.Sum256([]byte(q.Form))
	row[0], row[1] = key[:], variant[:7] // with its length, eight bytes on disk
	for i, term := range durable.Terms(q) {
		row[2+i] = []byte(term)
	}
	return row
}

// initLock is the advisory lock under which the schema changes: "xacmlc" in ASCII.
const initLock = 0x7861636d6c63

func (d *database) createTables(ctx context.Context) (created bool, err error) {
	err = pgx.BeginTxFunc(ctx, d.pool, pgx.TxOptions{IsoLevel: pgx.ReadCommitted}, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, "SELECT pg_advisory_xact_lock($1)", initLock); err != nil {
			return err
		}
		// Any schema of the path counts: a new, empty store must not come to hide one further along.
		const absent = "SELECT count(*) = 0 FROM pg_tables WHERE tablename = 'xacml_store' AND schemaname = ANY (current_schemas(false))"
		if err := tx.QueryRow(ctx, absent).Scan(&created); err != nil {
			return err
		}
		if !created {
			return durable.Check(queryOn(ctx, tx.Conn()))
		}
		_, err := tx.Exec(ctx, tables+indexes+
			"INSERT INTO xacml_store VALUES (1, random() * 9e18, 0, random() * 9e18, 0)")
		return err
	})
	return created && err == nil, err
}

// Backup writes the head last, so that a script that is cut short, or fails, leaves nothing that opens as a store.
func (d *database) Backup(ctx context.Context, path string) error {
	return atomicfile.Create(path, func(f *os.File) error {
		return d.snapshot(ctx, func(conn *pgx.Conn) error {
			if err := durable.Check(queryOn(ctx, conn)); err != nil {
				return err
			}
			out := bufio.NewWriterSize(f, 64<<10)
			fmt.Fprint(out, "-- An xacmlc permission store. Restore it with: psql --single-transaction --file FILE URL\n",
				"\\set ON_ERROR_STOP on\n", tables)
			for _, table := range []string{"xacml_quads", "xacml_log", "xacml_store"} {
				fmt.Fprintf(out, "COPY %s FROM stdin;\n", table)
				if _, err := conn.PgConn().CopyTo(ctx, out, "COPY "+table+" TO STDOUT"); err != nil {
					return err
				}
				fmt.Fprint(out, "\\.\n")
				if table == "xacml_quads" {
					fmt.Fprint(out, indexes)
				}
			}
			return out.Flush()
		})
	})
}
