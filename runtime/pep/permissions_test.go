package pep_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestEveryOperationIsChecked(t *testing.T) {
	var (
		ctx, store = t.Context(), permstore.New()
		asked      []string
		refused    string
	)
	s := newService(t, newPEP(t, testpdp.Func(func(_ context.Context, request *xacml.Request) xacml.Result {
		var words []string
		for _, attribute := range request.Attributes {
			words = append(words, strings.TrimPrefix(attribute.Values[0].Text(), "permissions:"))
		}
		if asked = append(asked, strings.Join(words, " ")); asked[len(asked)-1] == refused {
			return xacml.Result{Decision: xacml.Deny}
		}
		return xacml.Result{Decision: xacml.Permit}
	})).PEP, store)
	wrote := func(_ uint64, err error) (string, error) { return fmt.Sprint(store.Status().Triples), err }
	listed := func(names []string, err error) (string, error) { return strings.Join(names, " "), err }
	const propagation = "propagatePermissions r,propagatePermissions s,propagatePermissions t," +
		"propagatePermissions " + permstore.All + " s,propagatePermissions " + permstore.All + " t"

	for _, step := range []struct {
		call         func() (string, error)
		checks, want string
	}{
		{func() (string, error) { return wrote(s.Grant(ctx, "r", "p", "a", "b")) }, "p a grant r,p b grant r,grant p r", "2"},
		{func() (string, error) { return wrote(s.Revoke(ctx, "r", "q", "a")) }, "q a revoke r", "3"},
		{func() (string, error) { return wrote(s.ImplyPermissions(ctx, "p", "q")) }, "implyPermissions p,implyPermissions q", "4"},
		{func() (string, error) { return wrote(s.PropagatePermissions(ctx, "r", "s", "t")) }, propagation, "6"},
		{func() (string, error) { return wrote(s.AddMembers(ctx, "g", "a")) }, "addMembers g,addMembers a", "7"},
		{func() (string, error) { return listed(s.ListGrants(ctx, "r", "a")) }, "a listGrants r", "p"},
		{func() (string, error) { return listed(s.ListRevokes(ctx, "r", "a")) }, "a listRevokes r", "q"},
		{func() (string, error) { return listed(s.ListImpliedPermissions(ctx, "p", true)) }, "listImpliedPermissions p", "q"},
		{func() (string, error) { return listed(s.ListPermissionPropagations(ctx, "r", true)) }, "listPermissionPropagations r", "s t"},
		{func() (string, error) { return listed(s.ListMembers(ctx, "g", true)) }, "listMembers g", "a"},
		{func() (string, error) { return listed(s.ListGroups(ctx, "a", true)) }, "listGroups a", "g"},
		{func() (string, error) { return wrote(s.CancelGrants(ctx, "r", "p", "a")) }, "p a cancelGrants r", "6"},
		{func() (string, error) { return wrote(s.CancelRevokes(ctx, "r", "q", "a")) }, "q a cancelRevokes r", "5"},
		{func() (string, error) { return wrote(s.CancelImplyPermissions(ctx, "p", "q")) }, "cancelImplyPermissions p,cancelImplyPermissions q", "4"},
		{func() (string, error) { return wrote(s.CancelPropagatePermissions(ctx, "r", "s")) }, "cancelPropagatePermissions r,cancelPropagatePermissions s", "3"},
		{func() (string, error) { return wrote(s.RemoveMembers(ctx, "g", "a")) }, "removeMembers g,removeMembers a", "2"},
	} {
		checks, before := strings.Split(step.checks, ","), store.Status().Revision
		for _, refused = range checks {
			_, err := step.call()
			require.ErrorIs(t, err, pep.ErrDenied, refused)
			require.Equal(t, before, store.Status().Revision)
		}
		asked, refused = nil, ""
		got, err := step.call()
		require.NoError(t, err)
		assert.Equal(t, step.want, got, step.checks)
		assert.Equal(t, checks, asked[:min(len(checks), len(asked))])
	}
}

func withAnnsDocument(t *testing.T, store *permstore.Store) *permstore.Store {
	var facts permstore.Batch
	facts.AddFact(permstore.GraphPrefix+"users", "user:root", "http://rdf.topazproject.org/RDF/role", "admin")
	facts.AddFact(permstore.GraphPrefix+"ri", "doc:anns", "http://purl.org/dc/elements/1.1/creator", "user:ann")
	_, err := store.Apply(t.Context(), &facts)
	require.NoError(t, err)
	return store
}

func ambraOver(t *testing.T, store *permstore.Store) xacml.PDP {
	engine, err := ambra.New(xacml.WithStore(store), xacml.WithFinder(finder.HTTP()))
	require.NoError(t, err)
	return engine
}

func newService(t *testing.T, guard *pep.PEP, store *permstore.Store) *pep.Permissions {
	s, err := pep.NewPermissions(guard, store)
	require.NoError(t, err)
	return s
}

func as(t *testing.T, user string) context.Context {
	return finder.WithCaller(t.Context(), finder.Caller{User: user, Session: map[string][]string{"org.topazproject.account-state": {"0"}}})
}

func TestAUserCannotReachPastTheirOwnAccount(t *testing.T) {
	store := withAnnsDocument(t, permstore.New())
	s := newService(t, newPEP(t, ambraOver(t, store)).PEP, store)
	ann, root := as(t, "user:ann"), as(t, "user:root")
	denied := func(_ uint64, err error) { t.Helper(); require.ErrorIs(t, err, pep.ErrDenied) }
	done := func(_ uint64, err error) { t.Helper(); require.NoError(t, err) }

	denied(s.PropagatePermissions(ann, "user:ann", "doc:bobs"))
	// As the creator of what propagates to her account, Ann could set its roles.
	denied(s.PropagatePermissions(ann, "doc:anns", "user:ann"))
	denied(s.ImplyPermissions(ann, "user:ann", "articles:delete"))
	denied(s.AddMembers(ann, "group:editors", "user:ann"))
	denied(s.AddMembers(ann, "user:ann", "user:bob"))
	denied(s.Grant(ann, "user:ann", "userRoles:setRoles", "user:ann"))
	denied(s.Grant(ann, "user:ann", permstore.All, "user:ann"))
	denied(s.Grant(ann, permstore.All, "articles:readMetaData", "user:ann"))
	denied(s.Revoke(ann, permstore.All, permstore.All, permstore.All))
	denied(s.PropagatePermissions(root, "doc:anns", permstore.All))
	assert.Equal(t, 2, store.Status().Triples)

	done(s.Grant(ann, "user:ann", "profiles:getProfile", "user:bob"))
	done(s.Grant(ann, "doc:anns", permstore.All, permstore.All))
	done(s.PropagatePermissions(ann, "user:ann", "doc:anns"))
	done(s.Grant(root, permstore.All, "articles:delete", "group:editors"))
}

func TestBadInputWritesNothing(t *testing.T) {
	store := withAnnsDocument(t, permstore.New())
	s, ann := newService(t, newPEP(t, ambraOver(t, store)).PEP, store), as(t, "user:ann")
	fails := func(want error) func(uint64, error) {
		return func(_ uint64, err error) { t.Helper(); require.ErrorIs(t, err, want) }
	}
	invalid, failed := fails(permstore.ErrInvalid), fails(pep.ErrFailed)
	invalid(s.Grant(ann, "doc:anns", "read"))
	invalid(s.Revoke(ann, "doc:anns", permstore.All, ""))
	invalid(s.Revoke(ann, "doc:anns", "", "user:bob"))
	invalid(s.CancelPropagatePermissions(ann, "doc:anns"))
	invalid(s.RemoveMembers(ann, "doc:anns"))
	failed(s.Grant(ann, "", "read", "user:bob"))
	failed(s.CancelPropagatePermissions(ann, "doc:anns", ""))
	failed(s.RemoveMembers(ann, "doc:anns", ""))

	with := func(attribute xacml.Attribute, err error) *pep.Permissions {
		return s.WithAttributes(func(context.Context, string) ([]xacml.Attribute, error) { return []xacml.Attribute{attribute}, err })
	}
	bob := []xacml.Value{xacml.StringValue("user:bob")}
	fails(errFull)(with(xacml.Attribute{}, errFull).Grant(ann, "doc:anns", "read", "user:bob"))
	failed(with(xacml.Attribute{Category: xacml.CategoryAction, ID: "permissions:subject", Values: bob}, nil).Grant(ann, "doc:anns", "read", "user:eve"))
	failed(with(xacml.Attribute{Category: xacml.CategoryResource, ID: xacml.ResourceID, Values: bob}, nil).Grant(ann, "doc:anns", "read", "user:eve"))
	failed(s.WithAttributes(func(context.Context, string) ([]xacml.Attribute, error) { panic("oops") }).Grant(ann, "doc:anns", "read", "user:bob"))
	assert.EqualValues(t, 1, store.Status().Revision)

	require.NoError(t, store.Close())
	fails(permstore.ErrUnavailable)(s.Grant(ann, "doc:anns", "read", "user:bob"))
}

// A caller who is not in the context may be under any revoke, and may have any grant.
func TestACallerKnownOnlyToAFinder(t *testing.T) {
	store := withAnnsDocument(t, permstore.New())
	engine, ann := ambraOver(t, store), as(t, "user:ann")
	s := newService(t, newPEP(t, testpdp.Func(func(_ context.Context, request *xacml.Request) xacml.Result { return engine.Evaluate(ann, request) })).PEP, store)
	var batch permstore.Batch
	batch.PropagatePermissions("doc:anns", "figure")
	batch.Revoke("doc:anns", "edit", "user:ann")
	batch.Revoke("figure", "permissions:cancelRevokes", "user:ann")
	_, err := store.Apply(t.Context(), &batch)
	require.NoError(t, err)

	_, err = s.CancelRevokes(t.Context(), "doc:anns", "edit", "user:ann")
	require.ErrorIs(t, err, pep.ErrDenied)
	_, err = s.CancelPropagatePermissions(t.Context(), "doc:anns", "figure")
	require.ErrorIs(t, err, pep.ErrDenied)
	_, err = s.Grant(t.Context(), "doc:anns", "read", "user:bob")
	require.NoError(t, err)
}

func TestTheWorkOfACallIsBounded(t *testing.T) {
	store := permstore.New()
	var batch permstore.Batch
	for i := range 1000 {
		batch.PropagatePermissions("r", fmt.Sprint("figure:", i))
		batch.ImplyPermissions("huge", fmt.Sprint("action:", i))
		if i < 20 {
			batch.ImplyPermissions("large", fmt.Sprint("action:", i))
		}
	}
	_, err := store.Apply(t.Context(), &batch)
	require.NoError(t, err)
	decisions, denied := 0, ""
	s := newService(t, newPEP(t, testpdp.Func(func(_ context.Context, request *xacml.Request) xacml.Result {
		if decisions++; request.Values(xacml.CategoryResource, xacml.ResourceID)[0].Text() == denied {
			return xacml.Result{Decision: xacml.Deny}
		}
		return xacml.Result{Decision: xacml.Permit}
	})).PEP, store)

	_, err = s.Grant(t.Context(), "r", "huge", "a")
	require.NoError(t, err, "a superuser meets no limit")
	assert.Less(t, decisions, 10)

	decisions, denied = 0, permstore.All
	_, err = s.Grant(t.Context(), "r", "large", "a")
	require.NoError(t, err)
	assert.Equal(t, 2+21*1001, decisions)

	decisions = 0
	_, err = s.Grant(t.Context(), "r", "huge", "b")
	require.ErrorIs(t, err, pep.ErrFailed)
	require.ErrorContains(t, err, "more than 1000000 steps")
	assert.Less(t, decisions, 10)
}
