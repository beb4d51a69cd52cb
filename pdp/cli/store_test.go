package cli

import (
	"database/sql"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
)

// documented returns the shell commands under a heading of docs/operations.md.
func documented(t *testing.T, heading string) string {
	page, err := os.ReadFile("../../docs/operations.md")
	require.NoError(t, err)
	match := regexp.MustCompile("(?s)\n### " + heading + "\n.*?```sh\n(.*?)```").FindSubmatch(page)
	require.NotNil(t, match, heading)
	return string(match[1])
}

// shell runs scripts in a folder of their own, with this test's xacmld.
func shell(t *testing.T) func(store, script string) (string, error) {
	sh, err := exec.LookPath("sh")
	if err != nil {
		t.Skip(err)
	}
	folder := t.TempDir()
	return func(store, script string) (string, error) {
		cmd := exec.Command(sh, "-ec", script)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), storeVariable+"="+store, "GORACE=atexit_sleep_ms=0")
		out, err := cmd.CombinedOutput()
		return string(out), err
	}
}

// succeeding makes a failure of a script end the test.
func succeeding(t *testing.T, run func(store, script string) (string, error)) func(store, script string) string {
	return func(store, script string) string {
		t.Helper()
		out, err := run(store, script)
		require.NoError(t, err, out)
		return out
	}
}

const listStaff = "xacmld list-members staff"

func TestDocumentedPostgresRestore(t *testing.T) {
	t.Parallel()
	server, err := pgtest.Start()
	pgtest.Require(t, err)
	t.Cleanup(server.Stop)
	for name, route := range map[string]func(*testing.T, string) string{
		"direct": func(_ *testing.T, address string) string { return address },
		"pooled": func(t *testing.T, address string) string { return pgtest.Pooler(t, address)(address) },
	} {
		t.Run(name, func(t *testing.T) {
			public, try := route(t, server.Database(t)), shell(t)
			run, tenant := succeeding(t, try), public+"?search_path=authz"
			if strings.Contains(public, "?") {
				tenant = public + "&search_path=authz"
			}
			require.NoError(t, pgtest.Exec(t.Context(), public, "CREATE SCHEMA authz"))
			run(public, "xacmld init; xacmld add-members staff bob")
			run(tenant, "xacmld init; xacmld add-members staff alice")
			run(tenant, documented(t, "Back up PostgreSQL"))
			run(tenant, "xacmld add-members staff lost")

			restore := documented(t, "Restore PostgreSQL")
			out, err := try(public, restore)
			require.Error(t, err)
			assert.Contains(t, out, `taken from the schema "authz", and the search_path leads to a store in "public"`)
			assert.Equal(t, "restored the store in the schema authz\n", run(tenant, restore))
			assert.Equal(t, "alice\n", run(tenant, listStaff))
			assert.Equal(t, "bob\n", run(public, listStaff))

			run(public, "xacmld restore --force monday.sql")
			assert.Equal(t, "alice\n", run(public, listStaff))
		})
	}
}

func TestDocumentedSQLiteRestore(t *testing.T) {
	t.Parallel()
	run := succeeding(t, shell(t))
	run("perms.db", "xacmld init; xacmld add-members staff alice")
	run("perms.db", documented(t, "Back up SQLite"))
	run("perms.db", "xacmld add-members staff lost; chmod 444 monday.db")
	run("perms.db", documented(t, "Restore SQLite"))
	assert.Equal(t, "alice\n", run("perms.db", listStaff))

	run("perms.db", "xacmld export monday.nq")
	run("new.db", documented(t, "Restore an export"))
	assert.Equal(t, "alice\n", run("new.db", listStaff))
	assert.Empty(t, run("", "find perms.db new.db monday.nq ! -perm 600"))
}

func TestFlagsSetTheStoreOptions(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "perms.db")
	run := succeeding(t, shell(t))
	run(path, "xacmld init; for name in a b c d; do xacmld add-members --keep-revisions 2 staff $name; done")
	db, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	var logged int
	require.NoError(t, db.QueryRow("SELECT count(*) FROM xacml_log").Scan(&logged))
	require.NoError(t, db.Close())
	assert.Equal(t, 2, logged)
}
