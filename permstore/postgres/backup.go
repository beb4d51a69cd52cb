package postgres

// A backup is a script that psql can run:
//
//	-- Schema: "tenant"
//	DO $$ ... fail in any other schema ... $$;
//	CREATE TABLE ...
//	COPY xacml_quads FROM stdin;
//	...rows...
//	\.
//
// Restore reads only the schema's name and the rows, and runs nothing that the file says.

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/xacmlc/xacmlc/internal/process/atomicfile"
	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

const (
	backupTitle  = "-- An xacmlc permission store."
	schemaPrefix = "-- Schema: "
	endOfRows    = `\.`

	// schemaGuard stops psql, which cannot take a search_path from the URL, from replacing another schema's store.
	schemaGuard = `DO $$ DECLARE source text := %s; BEGIN
IF current_schema() IS DISTINCT FROM source THEN
	RAISE EXCEPTION 'this is a backup of the schema %%, not of %%', source, current_schema() USING HINT = 'Use xacmld restore.';
END IF; END $$;
`
	// selectSchema finds the schema of the store that the search_path reaches, or else the one where Init would make it.
	selectSchema = `SELECT coalesce((SELECT nspname FROM pg_namespace n JOIN pg_class c ON c.relnamespace = n.oid
WHERE c.oid = to_regclass('xacml_store')), current_schema(), '')`
)

// backupTables has the head last, so that a script that is cut short, or fails, leaves nothing that opens as a store.
var backupTables = [...]string{"xacml_quads", "xacml_log", "xacml_store"}

func startOfRows(table string) string { return "COPY " + table + " FROM stdin;" }

func (d *database) Backup(ctx context.Context, path string) error {
	return atomicfile.Create(path, func(f *os.File) error {
		return d.snapshot(ctx, func(conn *pgx.Conn) error {
			if err := durable.Check(queryOn(ctx, conn)); err != nil {
				return err
			}
			var schema string
			if err := conn.QueryRow(ctx, selectSchema).Scan(&schema); err != nil {
				return err
			}
			out := bufio.NewWriterSize(f, 64<<10)
			fmt.Fprintf(out, "%s Restore it with: xacmld restore --store URL FILE\n%s%+q\n", backupTitle, schemaPrefix, schema)
			fmt.Fprint(out, "\\set ON_ERROR_STOP on\n", fmt.Sprintf(schemaGuard, textExpression(schema)), tables)
			for _, table := range backupTables {
				fmt.Fprintln(out, startOfRows(table))
				if _, err := conn.PgConn().CopyTo(ctx, out, "COPY "+table+" TO STDOUT"); err != nil {
					return err
				}
				fmt.Fprintln(out, endOfRows)
				if table == "xacml_quads" {
					fmt.Fprint(out, indexes)
				}
			}
			return out.Flush()
		})
	})
}

// backup is what a first reading of a backup's file finds.
type backup struct {
	schema string // empty if the file does not say
	id     int64
	rows   [len(backupTables)]*io.SectionReader
}

// readBackup checks that the file is a whole backup, before anything is locked for it.
func readBackup(f *os.File) (*backup, error) {
	lines := bufio.NewReaderSize(f, 64<<10)
	var offset int64
	// next returns the start of a line, which is all that is needed of a long one.
	next := func() (string, error) {
		line, err := lines.ReadSlice('\n')
		start := string(bytes.TrimRight(line[:min(len(line), 1024)], "\r\n"))
		for offset += int64(len(line)); errors.Is(err, bufio.ErrBufferFull); offset += int64(len(line)) {
			line, err = lines.ReadSlice('\n')
		}
		if errors.Is(err, io.EOF) {
			err = errors.New("the backup is cut short")
		}
		return start, err
	}

	line, err := next()
	if !strings.HasPrefix(line, backupTitle) {
		return nil, errors.New("it is not a backup of a PostgreSQL store; an export is read by import")
	}
	var b backup
	var counts [len(backupTables)]int64
	var lastRow string
	for i, table := range backupTables {
		for ; err == nil && line != startOfRows(table); line, err = next() {
			if quoted, found := strings.CutPrefix(line, schemaPrefix); found {
				if b.schema, err = strconv.Unquote(quoted); err != nil {
					return nil, fmt.Errorf("the name of its schema is damaged: %w", err)
				}
			}
		}
		start, end := offset, offset
		for err == nil {
			if line, err = next(); line == endOfRows {
				break
			}
			lastRow, end = line, offset
			counts[i]++
		}
		if err != nil {
			return nil, err
		}
		b.rows[i] = io.NewSectionReader(f, start, end-start)
	}

	var version, revision, token, quads int64
	switch _, err := fmt.Sscan(lastRow, &version, &b.id, &revision, &token, &quads); {
	case err != nil || counts[2] != 1:
		return nil, errors.New("the backup's table xacml_store is damaged")
	case version != durable.Version:
		return nil, fmt.Errorf("the backup has format version %d, and this release knows version %d", version, durable.Version)
	case quads != counts[0]:
		return nil, fmt.Errorf("the backup has %d triples where its last write left %d", counts[0], quads)
	}
	return &b, nil
}
