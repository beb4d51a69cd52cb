package pep_test

import (
	"context"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/sqlite"
	"github.com/xacmlc/xacmlc/runtime/pep"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// serviceWithLog returns a service under Ambra's policy whose obligation log is the given function.
func serviceWithLog(t *testing.T, store *permstore.Store, log func()) *pep.Permissions {
	guard, err := pep.New(ambraOver(t, store), pep.Options{Logger: slog.New(slog.DiscardHandler), Obligations: map[string]pep.Handler{
		"log": func(context.Context, xacml.Duty, pep.Access, xacml.Result) error { log(); return nil },
	}})
	require.NoError(t, err)
	return newService(t, guard, store)
}

// instances returns two stores of one database.
func instances(t *testing.T) (one, other *permstore.Store) {
	path := filepath.Join(t.TempDir(), "store.db")
	_, err := sqlite.Init(t.Context(), path)
	require.NoError(t, err)
	open := func() *permstore.Store {
		store, err := sqlite.Open(t.Context(), path, permstore.Options{})
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, store.Close()) })
		return store
	}
	return withAnnsDocument(t, open()), open()
}

func TestARightLostBetweenCheckAndWriteIsNotUsed(t *testing.T) {
	memory := withAnnsDocument(t, permstore.New())
	one, other := instances(t)
	for store, admins := range map[*permstore.Store]*permstore.Store{memory: memory, one: other} {
		// Obligations run after the checks and before the write.
		s := serviceWithLog(t, store, sync.OnceFunc(func() {
			_, err := admins.Revoke(t.Context(), "doc:anns", "edit", "user:ann")
			assert.NoError(t, err)
		}))
		_, err := s.Grant(as(t, "user:ann"), "doc:anns", "edit", "user:bob")
		require.ErrorIs(t, err, pep.ErrDenied)
		granted, err := store.IsGranted(t.Context(), "doc:anns", "edit", "user:bob")
		require.NoError(t, err)
		assert.False(t, granted)
	}
}

func TestARetryRepeatsNoObligation(t *testing.T) {
	store, logged := withAnnsDocument(t, permstore.New()), 0
	var s *pep.Permissions
	s = serviceWithLog(t, store, func() {
		// A handler may write, even through the service.
		if logged++; logged == 1 {
			_, err := s.Revoke(as(t, "user:root"), "doc:other", "edit", "user:eve")
			assert.NoError(t, err)
		}
	})
	revision, err := s.Grant(as(t, "user:ann"), "doc:anns", "edit", "user:bob")
	require.NoError(t, err)
	assert.EqualValues(t, 3, revision)
	assert.Equal(t, 2+1, logged, "the grant's two checks and the revoke's one")
}

func TestObligationsOfWhatIsBelowAreFulfilledButNotLogged(t *testing.T) {
	store := permstore.New()
	_, err := store.PropagatePermissions(t.Context(), "r", "s", "t")
	require.NoError(t, err)
	failOn := ""
	guard := newPEP(t, testpdp.Func(func(_ context.Context, request *xacml.Request) xacml.Result {
		obligations := []xacml.Duty{{ID: "log"}, {ID: "count"}}
		if request.Values(xacml.CategoryResource, xacml.ResourceID)[0].Text() == failOn {
			obligations[1].ID = "fail"
		}
		return xacml.Result{Decision: xacml.Permit, Duties: xacml.NewDuties(obligations, nil)}
	}))
	s := newService(t, guard.PEP, store)
	_, err = s.Grant(t.Context(), "r", "p", "a")
	require.NoError(t, err)
	assert.Equal(t, 4, guard.ran)
	assert.Equal(t, 2, strings.Count(guard.log.String(), "access decision"))

	failOn = "t"
	_, err = s.Grant(t.Context(), "r", "p", "b")
	require.ErrorIs(t, err, errFull)
	assert.Equal(t, 3, store.Status().Triples)
}

func TestWritersDoNotStarveEachOther(t *testing.T) {
	memory := withAnnsDocument(t, permstore.New())
	one, other := instances(t)
	for _, stores := range [][]*permstore.Store{{memory, memory}, {one, other}} {
		const callers, calls = 8, 10
		services := []*pep.Permissions{serviceWithLog(t, stores[0], func() {}), serviceWithLog(t, stores[1], func() {})}
		var group sync.WaitGroup
		// The application writes too, past the service.
		group.Go(func() {
			for i := range callers * calls {
				_, err := stores[0].Grant(t.Context(), "doc:busy", "read", fmt.Sprint(i))
				assert.NoError(t, err)
			}
		})
		for caller := range callers {
			group.Go(func() {
				for call := range calls {
					_, err := services[caller%2].Grant(as(t, "user:ann"), "doc:anns", fmt.Sprint(caller, call), "user:bob")
					assert.NoError(t, err)
				}
			})
		}
		group.Wait()
		granted, err := stores[0].ListGrants(permstore.AtLeast(t.Context(), stores[1].Status().Revision), "doc:anns", "user:bob")
		require.NoError(t, err)
		assert.Len(t, granted, callers*calls)
	}
}

func TestAWriteThatAlwaysConflictsGivesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store, decisions := permstore.New(), 0
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		s := newService(t, newPEP(t, testpdp.Func(func(context.Context, *xacml.Request) xacml.Result {
			_, err := store.Revoke(t.Context(), "r", "p", "a")
			assert.NoError(t, err)
			if decisions++; decisions == 20 {
				cancel()
			}
			return xacml.Result{Decision: xacml.Permit}
		})).PEP, store)
		_, err := s.CancelGrants(ctx, "r", "p", "a")
		require.ErrorIs(t, err, context.Canceled)
		_, err = s.CancelGrants(t.Context(), "r", "p", "a")
		require.ErrorIs(t, err, pep.ErrFailed)
		require.ErrorIs(t, err, permstore.ErrConflict)
	})
}
