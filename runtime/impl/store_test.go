package impl_test

import (
	"context"
	"database/sql"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/itql"
	"github.com/xacmlc/xacmlc/runtime/impl"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var str = xacml.StringValue

func TestEngineNeedsItsStoreAndDatabases(t *testing.T) {
	for use, want := range map[string]string{
		impl.AmbraPrefix + "is-granted": "xacml.WithStore",
		impl.AmbraPrefix + "is-revoked": "xacml.WithStore",
		impl.AmbraPrefix + "query:itql": "xacml.WithStore",
		impl.AmbraPrefix + "query:sql":  "xacml.WithSQL",
		"sql:accounts":                  `xacml.WithSQL("accounts", db)`,
	} {
		_, err := impl.NewEnv(impl.Needs{Uses: []string{use}}, xacml.WithStore(nil))
		assert.ErrorContains(t, err, want, use)
	}
}

func TestDecisionReadsOneSnapshot(t *testing.T) {
	store := permstore.New()
	env := newEnv(t, []string{"is-granted"}, xacml.WithStore(store))
	args := []xacml.Value{str("ignored"), xacml.IntegerValue(7), xacml.BooleanValue(true), xacml.AnyURIValue("u:ann")}
	granted := func(c *impl.Context) bool {
		return impl.IsGranted(c, "", args[1].String(), args[2].String(), args[3].String())
	}
	early := beginOn(t, env)
	assert.False(t, granted(early))
	_, err := store.Grant(t.Context(), "7", "true", "u:ann")
	require.NoError(t, err)
	assert.False(t, granted(early))

	late := beginOn(t, env)
	assert.True(t, granted(late))
	assert.False(t, impl.IsRevoked(late, "", args[1].String(), args[2].String(), args[3].String()))
	_, err = store.CancelGrants(t.Context(), "7", "true", "u:ann")
	require.NoError(t, err)

	grant := []permstore.Triple{{Graph: permstore.GrantsGraph, Subject: "7", Predicate: "true", Object: "u:ann"}}
	proofs, err := impl.ProveStoreCall(late, impl.AmbraPrefix+"is-granted", args...)
	require.NoError(t, err)
	assert.Equal(t, []itql.Proof{{Row: "true", Triples: grant}}, proofs)
	proofs, err = impl.ProveStoreCall(late, impl.AmbraPrefix+"query:itql",
		args[0], str("select $who from <?> where <7> $p $who"), str(permstore.GrantsGraph))
	require.NoError(t, err)
	assert.Equal(t, []itql.Proof{{Row: "u:ann", Triples: grant}}, proofs)
}

func TestQueryKnownOnlyDuringTheDecision(t *testing.T) {
	c := beginOn(t, newEnv(t, []string{"query:itql"}, xacml.WithStore(permstore.New())))
	for i := range int64(1000) {
		n := xacml.IntegerValue(i).String()
		require.Equal(t, []string{n}, impl.QueryITQL(c, "", "select $x where $x <mulgara:is> '"+n+"'").Slice())
	}
	for query, want := range map[string]string{"select": "expected a variable", "select $x where $x <mulgara:is> <?>": "needs 1 value"} {
		impl.QueryITQL(c, "", query)
		denial := c.Deny(new(impl.Source))
		assert.ErrorContains(t, denial.Status().Err(), want)
		swallowing := impl.Combiner{Algorithm: impl.PermitUnlessDeny}
		swallowing.Add(denial)
		assert.Equal(t, xacml.Indeterminate, swallowing.Outcome().Decision(), "a query that cannot be run must not silence a Deny")
	}
}

func TestQuerySQL(t *testing.T) {
	db, err := sql.Open("sqlite", t.TempDir()+"/teams.db")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	_, err = db.Exec(`create table members (id integer, person text, team text);
		insert into members values (1, 'ann', 'red'), (2, 'ann', 'blue'), (3, 'ann', null), (4, 'bob', 'red')`)
	require.NoError(t, err)
	env := newEnv(t, []string{"query:sql"}, xacml.WithSQL("teams", db))
	c := beginOn(t, env)
	query := func(statement string, values ...xacml.Value) []string {
		return impl.QuerySQL(c, str("teams"), str(statement), values...).Slice()
	}

	assert.Equal(t, []string{"red", "blue"}, query("select team from members where person = ? order by id", str("ann")))
	assert.Equal(t, []string{"4"}, query("select id from members where id > ?", xacml.IntegerValue(3)))
	assert.Empty(t, query("select team from members where person = ?", str("x' or '1'='1")))
	require.False(t, c.Failed())

	for statement, want := range map[string]string{
		"select id, team from members":          "one column, not 2",
		"select team from nowhere":              "no such table",
		"select team from members where id = ?": "missing argument",
		"with recursive n(i) as (values (1) union all select i from n) select hex(zeroblob(500000)) from n": "256 MiB",
	} {
		query(statement)
		assert.ErrorContains(t, c.TakeFailure().Err(), want)
	}
	impl.QuerySQL(c, str("other"), str("select 1"))
	assert.ErrorContains(t, c.TakeFailure().Err(), `no database is named "other"`)

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	c.Begin(ended, env, nil)
	assert.Empty(t, query("select 1"))
	assert.ErrorIs(t, c.TakeFailure().Err(), context.Canceled)
}
