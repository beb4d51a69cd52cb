package postgres_test

import (
	"context"
	"database/sql"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

// connectUnprepared connects as an application behind a pooler does.
func connectUnprepared(address string) (*sql.DB, error) {
	return sql.Open("pgx", withParameter(address, "default_query_exec_mode", "simple_protocol"))
}

func withParameter(address, name, value string) string {
	separator := "?"
	if strings.Contains(address, "?") {
		separator = "&"
	}
	return address + separator + name + "=" + strings.ReplaceAll(url.QueryEscape(value), "+", "%20")
}

// behindPooler returns the fixture as it is reached through PgBouncer in transaction mode.
func behindPooler(t *testing.T, f *storetest.Fixture, settings ...string) *storetest.Fixture {
	far := f.At(pgtest.Pooler(t, f.Address, settings...)(f.Address))
	far.Connect = connectUnprepared
	return far
}

// Round robin moves each transaction to another session.
func TestContractBehindPooler(t *testing.T) {
	t.Parallel()
	own, k := ownServer(t) // the pooler keeps connections open
	through := pgtest.Pooler(t, own.Database(t), "server_round_robin = 1", "server_idle_timeout = 1", "max_db_connections = 8")
	k.NewAddress = func(t *testing.T) string { return through(own.Database(t)) }
	k.Connect = connectUnprepared
	storetest.Run(t, k)
}

// With one server connection, another client has the very session that the store used.
func TestNothingIsLeftInAPooledSession(t *testing.T) {
	t.Parallel()
	ctx, f := t.Context(), kind.NewFixture(t)
	f.Exec("CREATE SCHEMA tenant")
	pooled := behindPooler(t, f, "default_pool_size = 1")
	neighbour := pooled.DB()
	session := func() (state string) {
		require.NoError(t, neighbour.QueryRow(`SELECT concat_ws(' ', pg_backend_pid(),
			(SELECT string_agg(name || '=' || setting, ' ' ORDER BY name) FROM pg_settings WHERE name <> 'application_name'),
			(SELECT string_agg(name, ' ') FROM pg_prepared_statements),
			(SELECT string_agg(c, ' ') FROM pg_listening_channels() c),
			(SELECT string_agg(relname, ' ') FROM pg_class WHERE relnamespace = pg_my_temp_schema()),
			(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()))`).Scan(&state))
		return state
	}
	before := session()

	tenant := onPath(pooled, "tenant").Create()
	writer, follower := tenant.Store(storetest.Idle), tenant.Store(permstore.Options{})
	storetest.Grant(t, writer, "alice")
	require.NoError(t, byLargeImport(ctx, writer, ""))
	storetest.AwaitReaders(t, follower, "alice", "mallory")
	require.NoError(t, tryRestore(t, tenant, storetest.Backup(t, writer)))
	assert.Equal(t, before, session())
}

func TestPoolerThatIgnoresTheSearchPath(t *testing.T) {
	t.Parallel()
	f := kind.NewFixture(t).Create()
	f.Exec(`CREATE SCHEMA "a b"`)
	storetest.Grant(t, onPath(f, `"a b"`).Create().Store(storetest.Idle), "alice")
	pooled := behindPooler(t, f, "ignore_startup_parameters = search_path,options")
	for _, parameter := range [][2]string{
		{"search_path", `"a b"`},
		{"options", `-csearch_path="a\ b"`},
		{"options", `-c search_path=public -c jit=off --search-path="a\ b"`},
	} {
		tenant := pooled.At(withParameter(pooled.Address, parameter[0], parameter[1]))
		storetest.RequireReaders(t, tenant.Store(storetest.Idle), 0, "alice")
	}
}

func TestPoolerInStatementModeIsRefused(t *testing.T) {
	t.Parallel()
	pooled := behindPooler(t, kind.NewFixture(t).Create(), "pool_mode = statement")
	_, err := postgres.Open(t.Context(), pooled.Address, permstore.Options{})
	require.ErrorContains(t, err, "statement pooling")
}

// The pooler keeps the instance's connection open while the server behind it changes.
func TestPoolerThatMovesToAStandby(t *testing.T) {
	t.Parallel()
	own, k := ownServer(t)
	store := behindPooler(t, k.NewFixture(t).Create(), "server_login_retry = 0").Store(storetest.Idle)
	revision := storetest.Grant(t, store, "alice")
	own.Crash()
	require.NoError(t, own.RestartAsStandby())

	contact := store.Status().LastContact
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	_, err := storetest.Readers(permstore.AtLeast(ctx, revision+1), store)
	require.ErrorIs(t, err, permstore.ErrUnavailable)
	assert.Equal(t, contact, store.Status().LastContact, "a standby's answer is no contact")
}
