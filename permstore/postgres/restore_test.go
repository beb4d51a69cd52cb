package postgres_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

// awkwardSchema is code to SQL, to psql and to a reader of backups, unless it is kept as text.
const awkwardSchema = "T $$ ' \" $1 :x\n\\.\nCOPY xacml_quads FROM stdin;\né"

// twoStores returns a store in public that bob reads, one in awkwardSchema that alice reads, and a backup of the latter.
func twoStores(t *testing.T) (public, tenant *storetest.Fixture, backup string) {
	public = kind.NewFixture(t).Create()
	storetest.Grant(t, public.Store(storetest.Idle), "bob")
	name := pgx.Identifier{awkwardSchema}.Sanitize()
	public.Exec("CREATE SCHEMA " + name)
	tenant = onPath(public, name).Create()
	store := tenant.Store(permstore.Options{SkipLoad: true})
	storetest.Grant(t, store, "alice")
	backup = storetest.Backup(t, store)
	storetest.Grant(t, store, "lost")
	return public, tenant, backup
}

func tryRestore(t *testing.T, f *storetest.Fixture, backup string) error {
	_, err := postgres.Restore(t.Context(), f.Address, backup, postgres.RestoreOptions{})
	return err
}

func TestRestoreKeepsToItsOwnStore(t *testing.T) {
	t.Parallel()
	public, tenant, backup := twoStores(t)
	const unnamed = "testdata/version1.sql" // does not name its schema
	require.ErrorIs(t, tryRestore(t, public, backup), postgres.ErrOtherStore)
	require.ErrorIs(t, tryRestore(t, public, unnamed), postgres.ErrOtherStore)
	require.ErrorContains(t, tryRestore(t, onPath(public, "missing"), backup), "no schema of the search_path exists")

	follower := tenant.Store(storetest.Idle)
	tenant.Exec("GRANT SELECT ON xacml_quads TO PUBLIC")
	schema, err := postgres.Restore(t.Context(), tenant.Address, backup, postgres.RestoreOptions{})
	require.NoError(t, err)
	assert.Equal(t, awkwardSchema, schema)
	storetest.AwaitReaders(t, follower, "alice")
	var granted bool
	require.NoError(t, tenant.DB().QueryRow("SELECT has_table_privilege('public', 'xacml_quads', 'SELECT')").Scan(&granted))
	assert.True(t, granted)

	for _, damage := range []string{"DELETE FROM xacml_store", "DROP TABLE xacml_store", "DROP TABLE xacml_quads"} {
		tenant.Exec(damage)
		require.ErrorIs(t, tryRestore(t, tenant, unnamed), postgres.ErrOtherStore, damage)
		require.NoError(t, tryRestore(t, tenant, backup), damage)
		storetest.RequireReaders(t, tenant.Store(storetest.Idle), 0, "alice")
	}

	// An empty schema takes a copy, which has the same identity and is another store all the same.
	public.Exec("CREATE SCHEMA spare")
	require.ErrorIs(t, tryRestore(t, onPath(public, "spare,public"), backup), postgres.ErrOtherStore)
	require.NoError(t, tryRestore(t, onPath(public, "spare"), backup))
	require.ErrorIs(t, tryRestore(t, onPath(public, "spare"), backup), postgres.ErrOtherStore)
	storetest.RequireReaders(t, public.Store(storetest.Idle), 0, "bob")

	// A backup that names no schema is known by its store's identity.
	public.Exec("CREATE SCHEMA old")
	require.NoError(t, tryRestore(t, onPath(public, "old"), unnamed))
	require.NoError(t, tryRestore(t, onPath(public, "old"), unnamed))
}

func TestDamagedBackupChangesNothing(t *testing.T) {
	t.Parallel()
	_, tenant, backup := twoStores(t)
	data, err := os.ReadFile(backup)
	require.NoError(t, err)
	whole := string(data)
	head, rows, _ := strings.Cut(whole, "\nCOPY xacml_quads FROM stdin;\n")
	_, fewerRows, _ := strings.Cut(rows, "\n")
	for text, want := range map[string]string{
		"":                   "not a backup",
		storetest.Sample:     "not a backup",
		head:                 "cut short",
		whole[:len(whole)-3]: "cut short",
		head + "\nCOPY xacml_quads FROM stdin;\n" + fewerRows:                     "0 triples where its last write left 1",
		strings.Replace(whole, "store FROM stdin;\n1", "store FROM stdin;\n2", 1): "format version 2",
		strings.Replace(whole, "log FROM stdin;\n1", "log FROM stdin;\nx", 1):     "invalid input syntax",
	} {
		require.NoError(t, os.WriteFile(backup, []byte(text), 0o600))
		require.ErrorContains(t, tryRestore(t, tenant, backup), want)
	}
	storetest.RequireReaders(t, tenant.Store(storetest.Idle), 0, "alice", "lost")
}

// psql takes no search_path from a URL, so it is easily left out.
func TestPsqlRunsABackupOnlyInItsSchema(t *testing.T) {
	t.Parallel()
	public, tenant, backup := twoStores(t)
	psql, err := pgtest.Binary("psql")
	pgtest.Require(t, err)
	run := func(first string) (string, error) {
		out, err := exec.Command(psql, "--no-psqlrc", "--single-transaction", "--command", first,
			"--command", "DROP TABLE IF EXISTS xacml_store, xacml_log, xacml_quads", "--file", backup, public.Address).CombinedOutput()
		return string(out), err
	}
	out, err := run("SELECT 1")
	require.Error(t, err)
	assert.Contains(t, out, "not of public")

	out, err = run("SET search_path = " + pgx.Identifier{awkwardSchema}.Sanitize())
	require.NoError(t, err, out)
	storetest.RequireReaders(t, tenant.Store(storetest.Idle), 0, "alice")
	storetest.RequireReaders(t, public.Store(storetest.Idle), 0, "bob")
}
