package postgres_test

import (
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
	"github.com/xacmlc/xacmlc/internal/testsupport/testlog"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

var (
	server    *pgtest.Server
	serverErr error
)

var kind = storetest.Kind{
	Init: postgres.Init,
	Open: postgres.Open,
	Join: postgres.JoinSQL,
	NewAddress: func(t *testing.T) string {
		pgtest.Require(t, serverErr)
		return server.Database(t)
	},
	Connect: func(address string) (*sql.DB, error) { return sql.Open("pgx", address) },
	Restore: restore,
	Poison:  "ALTER TABLE xacml_quads ADD CONSTRAINT poisoned CHECK (object <> 'poison')",
}

// ownServer starts a server for one test, and returns the kind whose databases are on it.
func ownServer(t *testing.T) (*pgtest.Server, storetest.Kind) {
	own, err := pgtest.StartLocal()
	pgtest.Require(t, err)
	t.Cleanup(own.Stop)
	k := kind
	k.NewAddress = func(t *testing.T) string { return own.Database(t) }
	return own, k
}

func restore(t *testing.T, address, backup string) {
	_, err := postgres.Restore(t.Context(), address, backup, postgres.RestoreOptions{Force: true})
	require.NoError(t, err)
}

func TestMain(m *testing.M) {
	storetest.ServeInstance(kind)
	if server, serverErr = pgtest.Start(); serverErr != nil {
		fmt.Println("the PostgreSQL tests cannot run:", serverErr)
	}
	defer server.Stop()
	m.Run()
}

func TestContract(t *testing.T) {
	t.Parallel()
	pgtest.Require(t, serverErr)
	storetest.Run(t, kind)
}

func TestVersion1KeepsOpening(t *testing.T) {
	storetest.CheckVersion1(t, kind, "testdata/version1.sql")
}

func TestNotifyWakesAFollower(t *testing.T) {
	f := kind.NewFixture(t).Create()
	follower := f.Store(storetest.Idle)
	storetest.Grant(t, f.Store(storetest.Idle), "alice")
	storetest.AwaitReaders(t, follower, "alice")
}

func TestJoinPgx(t *testing.T) {
	ctx, f := t.Context(), kind.NewFixture(t).Create()
	f.Exec(f.Poison)
	store := f.Store(storetest.Idle)
	conn, err := pgx.Connect(ctx, f.Address)
	require.NoError(t, err)
	defer func() { assert.NoError(t, conn.Close(ctx)) }()
	join := func(tx pgx.Tx, subjects ...string) (permstore.Confirm, error) {
		return postgres.Join(ctx, store, tx, storetest.GrantBatch(subjects...))
	}

	tx, err := conn.Begin(ctx)
	require.NoError(t, err)
	_, err = join(tx, "mallory", "poison")
	require.ErrorContains(t, err, "poisoned")
	confirm, err := join(tx, "alice")
	require.NoError(t, err)
	require.NoError(t, tx.Commit(ctx))
	revision, err := confirm(ctx)
	require.NoError(t, err)
	assert.EqualValues(t, 1, revision)
	storetest.RequireReaders(t, store, 0, "alice")

	tx, err = conn.BeginTx(ctx, pgx.TxOptions{IsoLevel: pgx.RepeatableRead})
	require.NoError(t, err)
	_, err = tx.Exec(ctx, "SELECT 1")
	require.NoError(t, err)
	storetest.Grant(t, store, "bob")
	_, err = join(tx, "carol")
	require.ErrorContains(t, err, "SQLSTATE 40001", "an old snapshot must not write")
	var conditional permstore.Batch
	conditional.IfRevision(1)
	_, err = postgres.Join(ctx, store, tx, &conditional)
	require.ErrorIs(t, err, permstore.ErrConflict)
	require.NoError(t, tx.Commit(ctx))
	storetest.RequireReaders(t, f.Store(storetest.Idle), 0, "alice", "bob")
}

// Applications behind a connection pooler send their statements unprepared.
func TestJoinInEveryQueryMode(t *testing.T) {
	ctx, f := t.Context(), kind.NewFixture(t).Create()
	store := f.Store(storetest.Idle)
	config, err := pgx.ParseConfig(f.Address)
	require.NoError(t, err)
	previous := "nobody"
	for _, config.DefaultQueryExecMode = range []pgx.QueryExecMode{pgx.QueryExecModeDescribeExec, pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol} {
		subject := fmt.Sprint(config.DefaultQueryExecMode, "\x00'\\")
		var b permstore.Batch
		b.CancelGrants("doc", "read", previous)
		b.Grant("doc", "read", subject)
		conn, err := pgx.ConnectConfig(ctx, config)
		require.NoError(t, err)
		require.NoError(t, pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
			_, err := postgres.Join(ctx, store, tx, &b)
			return err
		}))
		require.NoError(t, conn.Close(ctx))
		storetest.AwaitReaders(t, store, subject)
		storetest.RequireReaders(t, f.Store(storetest.Idle), 0, subject)
		previous = subject
	}
}

func TestSchemasHoldSeparateStores(t *testing.T) {
	f := kind.NewFixture(t).Create()
	f.Exec("CREATE SCHEMA tenant")
	storetest.Grant(t, f.Store(storetest.Idle), "alice")
	storetest.RequireReaders(t, onPath(f, "tenant,public").Create().Store(storetest.Idle), 0, "alice")
	storetest.RequireReaders(t, onPath(f, "tenant").Create().Store(storetest.Idle), 0)
}

func onPath(f *storetest.Fixture, searchPath string) *storetest.Fixture {
	return f.At(withParameter(f.Address, "search_path", searchPath))
}

func TestErrorsHoldNoPassword(t *testing.T) {
	u, err := url.Parse(kind.NewAddress(t))
	require.NoError(t, err)
	for _, form := range []string{
		"postgres://u:hunter2@HOST/db",
		"postgres://u:hunter@hunter@HOST/db",
		"postgres://u:1/hunter@HOST/db",
		"postgres://u:hunter?hunter@HOST/db",
		"postgres://u:hunter%zz@HOST/db",
		"postgres://u:hunter hunter@HOST/db",
		"postgres://u:hunter2@HOST/db?sslmode=sometimes",
		"postgres://u@HOST/db?password=hunter&hunter",
		"postgres://u@HOST/db?password=hunter2",
		"postgress://u:hunter2@HOST/db",
		"host=HOST password=hunter2",
	} {
		address := strings.Replace(form, "HOST", u.Host, 1)
		_, openErr := postgres.Open(t.Context(), address, permstore.Options{})
		_, initErr := postgres.Init(t.Context(), address)
		for _, err := range []error{openErr, initErr} {
			require.Error(t, err, form)
			assert.NotContains(t, err.Error(), "hunter", form)
		}
	}

	u.Path += "_missing"
	_, err = postgres.Open(t.Context(), u.String(), permstore.Options{})
	require.ErrorIs(t, err, permstore.ErrNoStore)
}

// behindProxy returns a new store's database, as it is reached directly and through a proxy.
func behindProxy(t *testing.T) (direct, far *storetest.Fixture, proxy *pgtest.Proxy) {
	direct = kind.NewFixture(t).Create()
	proxy = pgtest.NewProxy(t, direct.Address)
	return direct, direct.At(proxy.URL), proxy
}

func TestBlackHoleFailsClosedAndRecovers(t *testing.T) {
	t.Parallel()
	f, far, proxy := behindProxy(t)
	var log testlog.Buffer
	store := far.Store(permstore.Options{MaxStaleness: 400 * time.Millisecond, Logger: slog.New(slog.NewTextHandler(&log, nil))})

	proxy.BlackHole()
	cut := time.Now()
	storetest.Grant(t, f.Store(storetest.Idle), "alice")
	storetest.AwaitFailure(t, store, "nothing heard")
	storetest.Eventually(t, func() bool { return strings.Contains(log.String(), "has not answered") }, "the silence is logged")
	assert.True(t, store.Status().LastContact.Before(cut))

	proxy.Reset()
	storetest.AwaitReaders(t, store, "alice")
	assert.NotContains(t, log.String(), "://")
}

func TestLostAnswerIsAnUnknownOutcome(t *testing.T) {
	t.Parallel()
	f, far, proxy := behindProxy(t)
	witness, store := f.Store(storetest.Idle), far.Store(storetest.Idle)
	storetest.Grant(t, store, "alice")

	commit := proxy.StallBefore(commitMessage)
	outcome := make(chan error)
	go func() {
		_, err := store.Grant(t.Context(), "doc", "read", "bob")
		outcome <- err
	}()
	<-commit.Reached
	proxy.DropReplies()
	commit.Release()
	storetest.AwaitReaders(t, witness, "alice", "bob")
	proxy.Reset()
	require.ErrorIs(t, <-outcome, permstore.ErrUnknownOutcome)
	storetest.AwaitReaders(t, store, "alice", "bob")
}

// The database could come back restored, with the same revision numbers for other writes.
func TestLostDatabaseVouchesForNoRevision(t *testing.T) {
	t.Parallel()
	_, far, proxy := behindProxy(t)
	store := far.Store(storetest.Idle)
	revision := storetest.Grant(t, store, "alice")

	proxy.Refuse()
	storetest.Eventually(t, func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		_, err := storetest.Readers(permstore.AtLeast(ctx, revision), store)
		return err != nil && strings.Contains(err.Error(), "out of reach")
	}, "the demand fails")
	storetest.RequireReaders(t, store, 0, "alice")

	proxy.Reset()
	storetest.RequireReaders(t, store, revision, "alice")
}

func BenchmarkMillionTriples(b *testing.B) {
	pgtest.Require(b, serverErr)
	storetest.Benchmark(b, kind, server.Database(b), "SELECT pg_total_relation_size('xacml_quads')")
}
