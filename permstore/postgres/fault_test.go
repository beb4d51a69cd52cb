package postgres_test

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
)

// fleet is three processes on one store, and what their writers have been promised.
type fleet struct {
	instances [3]atomic.Pointer[storetest.Instance]
	checks    [3]atomic.Int64 // answers that each instance gave at a demanded revision

	mu           sync.Mutex
	acknowledged map[uint64]string // the lasting grant of each revision
}

// write makes writes that each add a lasting grant and a passing one, and cancel the passing one before. After each,
// the other instances must decide accordingly at that revision.
func (f *fleet) write(ctx context.Context, t *testing.T, writer int) {
	home := writer % len(f.instances)
	passing := func(i int) string { return fmt.Sprint("passing/", writer, "/", i) }
	for i := 1; ctx.Err() == nil; {
		lasting := fmt.Sprint("lasting/", writer, "/", i)
		revision, err := f.instances[home].Load().Write(storetest.Change{Grant: []string{lasting, passing(i)}, Cancel: []string{passing(i - 1)}})
		if err != nil {
			time.Sleep(10 * time.Millisecond)
			continue
		}
		f.mu.Lock()
		assert.NotContains(t, f.acknowledged, revision)
		f.acknowledged[revision] = lasting
		f.mu.Unlock()
		f.expect(t, (home+1)%3, storetest.Question{Subject: passing(i - 1), Revision: revision}, "Deny")
		f.expect(t, (home+2)%3, storetest.Question{Subject: lasting, Revision: revision}, "Permit")
		i++
	}
}

// expect lets an instance fail to decide, but not decide wrongly.
func (f *fleet) expect(t *testing.T, instance int, q storetest.Question, want string) {
	if got, err := f.instances[instance].Load().Decide(q); err == nil {
		assert.Equal(t, want, got, "%+v", q)
		f.checks[instance].Add(1)
	}
}

func (f *fleet) awaitProgress(t *testing.T, when string) {
	for i := range f.checks {
		want := f.checks[i].Load() + 20
		storetest.Eventually(t, func() bool { return f.checks[i].Load() >= want }, fmt.Sprint("instance ", i, " answers ", when))
	}
}

func TestFleetSurvivesFaults(t *testing.T) {
	t.Parallel()
	own, k := ownServer(t)
	db := k.NewFixture(t).Create()
	// Writes must be durable and in order whatever the defaults.
	db.Exec("ALTER ROLE CURRENT_USER SET synchronous_commit = off; ALTER ROLE CURRENT_USER SET default_transaction_isolation = serializable")

	var admin permstore.Batch // without one, the policy permits everything
	admin.AddFact(permstore.GraphPrefix+"users", "root", "http://rdf.topazproject.org/RDF/role", "admin")
	_, err := db.Store(permstore.Options{SkipLoad: true}).Apply(t.Context(), &admin)
	require.NoError(t, err)

	f := &fleet{acknowledged: map[uint64]string{}}
	for i := range f.instances {
		f.instances[i].Store(db.Start())
	}
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	var writers sync.WaitGroup
	defer writers.Wait()
	defer stop()
	for writer := range 6 {
		writers.Go(func() { f.write(ctx, t, writer) })
	}
	f.awaitProgress(t, "at first")

	for range 3 {
		db.Exec("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'xacmlc'")
		f.awaitProgress(t, "after its connections were killed")
	}
	for victim := range 2 {
		own.Crash()
		require.NoError(t, own.Restart())
		f.awaitProgress(t, "after the database crashed")

		f.instances[victim].Load().Kill()
		f.instances[victim].Store(db.Start())
		f.awaitProgress(t, "after an instance was killed")
	}
	stop()
	writers.Wait()

	last, err := f.instances[0].Load().Write(storetest.Change{Grant: []string{"last"}})
	require.NoError(t, err)
	want, err := storetest.Readers(t.Context(), db.Store(storetest.Idle))
	require.NoError(t, err)
	for _, lasting := range f.acknowledged {
		_, found := slices.BinarySearch(want, lasting)
		require.True(t, found, "%s was acknowledged and is lost", lasting)
	}
	for i := range f.instances {
		got, err := f.instances[i].Load().Readers(last)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	var logged uint64
	require.NoError(t, db.DB().QueryRow("SELECT count(*) FROM xacml_log").Scan(&logged))
	assert.Equal(t, last, logged, "revisions have no gaps")
	t.Logf("%d acknowledged writes in %d revisions", len(f.acknowledged), last)
}
