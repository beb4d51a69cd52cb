package postgres_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

// commitMessage is a write's COMMIT with its header, which tells it from a poll's.
const commitMessage = "Q\x00\x00\x00\x0bCOMMIT"

// grantMallory is one way to write the grant that is held up.
type grantMallory func(ctx context.Context, store *permstore.Store, address string) error

func byApply(ctx context.Context, store *permstore.Store, _ string) error {
	_, err := store.Grant(ctx, "doc", "read", "mallory")
	return err
}

func byLargeImport(ctx context.Context, store *permstore.Store, _ string) error {
	padding := fmt.Sprintf("<s:s> <p:p> %q .\n", strings.Repeat("x", 1<<20))
	grant := "<urn:xacmlc:name:doc> <urn:xacmlc:name:read> <urn:xacmlc:name:mallory> <" + permstore.GrantsGraph + "> .\n"
	return store.Import(ctx, strings.NewReader(strings.Repeat(padding, 9)+grant))
}

// byJoin is an application that follows docs/operations.md, and commits even if Join fails.
func byJoin(ctx context.Context, store *permstore.Store, address string) error {
	conn, err := pgx.Connect(ctx, withParameter(address, "idle_in_transaction_session_timeout", "5s")+"&default_query_exec_mode=exec")
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{CommitQuery: "COMMIT -- joined"})
	if err != nil {
		return err
	}
	if _, err := postgres.Join(ctx, store, tx, storetest.GrantBatch("mallory")); err != nil {
		_ = tx.Commit(context.WithoutCancel(ctx))
		return err
	}
	return tx.Commit(ctx)
}

// giveUp returns the error of a grant whose caller stopped waiting once it was held up.
func giveUp(t *testing.T, grant grantMallory, store *permstore.Store, address string, stall *pgtest.Stall) error {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	outcome := make(chan error)
	go func() { outcome <- grant(ctx, store, address) }()
	select {
	case <-stall.Reached:
	case err := <-outcome:
		require.FailNow(t, "the write was not held up", "%v", err)
	}
	cancel()
	return <-outcome
}

// A grant is held up and given up. It is repeated and cancelled, and only then do its bytes reach the server.
func TestStalledWriteCannotLandBehindALaterOne(t *testing.T) {
	t.Parallel()
	before, at := (*pgtest.Proxy).StallBefore, (*pgtest.Proxy).StallAt
	var cases sync.WaitGroup // most of a case is waiting
	defer cases.Wait()
	for name, c := range map[string]struct {
		grant   grantMallory
		stall   func(*pgtest.Proxy, string) *pgtest.Stall
		marker  string
		unknown bool
	}{
		"Apply unseen":         {byApply, before, "FOR UPDATE", false},
		"Apply before lock":    {byApply, at, "FOR UPDATE", false},
		"Apply after lock":     {byApply, at, "WITH added", false},
		"Apply before COMMIT":  {byApply, before, commitMessage, true},
		"Apply within COMMIT":  {byApply, at, "COMMIT\x00", true},
		"Import unseen":        {byLargeImport, before, "CREATE TEMP", false},
		"Import within COPY":   {byLargeImport, at, "PGCOPY", false},
		"Import before merge":  {byLargeImport, before, "FOR UPDATE", false},
		"Import within merge":  {byLargeImport, at, "WITH added", false},
		"Import before COMMIT": {byLargeImport, before, commitMessage, true},
		"Join unseen":          {byJoin, before, "FOR UPDATE", false},
		"Join before RELEASE":  {byJoin, before, "RELEASE", false},
		"Join before COMMIT":   {byJoin, before, "COMMIT -- joined", false},
	} {
		cases.Go(func() {
			t.Run(name, func(t *testing.T) {
				f, far, proxy := behindProxy(t)
				store, other := far.Store(permstore.Options{SkipLoad: true}), f.Store(permstore.Options{SkipLoad: true})
				storetest.Grant(t, store, "alice")

				stall := c.stall(proxy, c.marker)
				err := giveUp(t, c.grant, store, far.Address, stall)
				require.Error(t, err)
				assert.Equal(t, c.unknown, errors.Is(err, permstore.ErrUnknownOutcome), err)
				storetest.Grant(t, store, "mallory")
				last, err := other.CancelGrants(t.Context(), "doc", "read", "mallory")
				require.NoError(t, err)

				stall.Release()
				<-stall.Ended
				reopened := f.Store(storetest.Idle)
				storetest.RequireReaders(t, reopened, 0, "alice")
				assert.Equal(t, last, reopened.Status().Revision)
			})
		})
	}
}

// The COMMIT of a grant that was given up arrives while the cancel waits.
func TestStalledCommitLandsBeforeALaterWrite(t *testing.T) {
	t.Parallel()
	f, far, proxy := behindProxy(t)
	store, other, db := far.Store(permstore.Options{SkipLoad: true}), f.Store(storetest.Idle), f.DB()
	stall := proxy.StallBefore(commitMessage)
	require.ErrorIs(t, giveUp(t, byApply, store, far.Address, stall), permstore.ErrUnknownOutcome)

	var last atomic.Uint64
	go func() {
		revision, err := other.CancelGrants(t.Context(), "doc", "read", "mallory")
		assert.NoError(t, err)
		last.Store(revision)
	}()
	storetest.Eventually(t, func() (waits bool) {
		const find = "SELECT count(*) > 0 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
		return last.Load() > 0 || db.QueryRow(find).Scan(&waits) == nil && waits
	}, "the cancel waits")
	stall.Release()
	<-stall.Ended
	storetest.Eventually(t, func() bool { return last.Load() > 0 }, "the cancel returns")
	reopened := f.Store(storetest.Idle)
	storetest.RequireReaders(t, reopened, 0)
	assert.Equal(t, last.Load(), reopened.Status().Revision)
}
