package postgres_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore/internal/durable"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

// The statistics are those of an empty log.
func TestBacklogIsNotSorted(t *testing.T) {
	t.Parallel()
	f := kind.NewFixture(t).Create()
	f.Exec("ANALYZE xacml_log; INSERT INTO xacml_log SELECT n, 0, 0, 'C' FROM generate_series(1, 20000) n")
	check := func(t *testing.T, address string) {
		var plan string
		require.NoError(t, postgres.Poll(t.Context(), address, func(q durable.Query) error {
			return q("EXPLAIN "+durable.SelectLog, func(rows durable.Rows) error {
				require.True(t, rows.Next(), rows.Err())
				return rows.Scan(&plan)
			}, 0, 20000)
		}))
		assert.Regexp(t, "^Index Scan using xacml_log_pkey", plan)
	}
	t.Run("direct", func(t *testing.T) { check(t, f.Address) })
	t.Run("pooled", func(t *testing.T) { check(t, behindPooler(t, f).Address) })
}

// Planning a poll takes longer than running it, and delays every write on its way to other instances.
func TestDirectPollIsPlannedOnce(t *testing.T) {
	t.Parallel()
	var generic, custom int
	require.NoError(t, postgres.Poll(t.Context(), kind.NewFixture(t).Create().Address, func(q durable.Query) error {
		for range 3 {
			require.NoError(t, q(durable.SelectLog, durable.Rows.Err, 0, 1))
		}
		return q("SELECT generic_plans, custom_plans FROM pg_prepared_statements WHERE statement LIKE 'SELECT revision%'", func(rows durable.Rows) error {
			require.True(t, rows.Next(), rows.Err())
			return rows.Scan(&generic, &custom)
		})
	}))
	assert.Equal(t, [2]int{3, 0}, [2]int{generic, custom})
}

// An instance that must reload learns that from the first row.
func TestBacklogIsNotReadBeyondAGap(t *testing.T) {
	t.Parallel()
	const rows, rowBytes = 100, 2 << 20
	f, far, proxy := behindProxy(t)
	store := far.Store(storetest.Brisk)
	f.Exec(fmt.Sprintf(`INSERT INTO xacml_log SELECT n, 0, 0, (SELECT repeat('x', %d)::bytea) FROM generate_series(2, %d) n;
		UPDATE xacml_store SET revision = %[2]d, token = 0`, rowBytes, rows))
	storetest.Eventually(t, func() bool { return store.Status().Revision == rows }, "the instance reloads")
	assert.Less(t, proxy.Replied(), int64(rows*rowBytes/2))
}
