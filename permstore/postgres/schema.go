package postgres

import (
	"context"
	"crypto/sha256"

	"github.com/jackc/pgx/v5"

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
	terms := q.Terms()
	return sha256.Sum256(durable.AppendTexts(make([]byte, 0, 256), terms[:4]))
}

// rowOf returns the values of quadColumns.
func rowOf(q rdf.Quad) (row [7][]byte) {
	key, variant := keyOf(q), sha256.Sum256([]byte(q.Form))
	row[0], row[1] = key[:], variant[:7] // with its length, eight bytes on disk
	for i, term := range q.Terms() {
		row[2+i] = []byte(term)
	}
	return row
}

// lockSchema takes the advisory lock under which the tables are made. Its key is "xacmlc" in ASCII.
const lockSchema = "SELECT pg_advisory_xact_lock(x'7861636d6c63'::bigint)"

func (d *database) createTables(ctx context.Context) (created bool, err error) {
	err = d.transact(ctx, begin, func(conn *pgx.Conn) error {
		if _, err := conn.Exec(ctx, lockSchema); err != nil {
			return err
		}
		// Any schema of the path counts: a new, empty store must not come to hide one further along.
		const absent = "SELECT count(*) = 0 FROM pg_tables WHERE tablename = 'xacml_store' AND schemaname = ANY (current_schemas(false))"
		if err := conn.QueryRow(ctx, absent).Scan(&created); err != nil {
			return err
		}
		if !created {
			return durable.Check(queryOn(ctx, conn))
		}
		_, err := conn.Exec(ctx, tables+indexes+
			"INSERT INTO xacml_store VALUES (1, random() * 9e18, 0, random() * 9e18, 0)")
		return err
	})
	return created && err == nil, err
}
