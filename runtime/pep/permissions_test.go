package pep_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/generated/ambra"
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
	s, err := pep.NewPermissions(newPEP(t, pdpFunc(func(request *xacml.Request) xacml.Result {
		var words []string
		for _, attribute := range request.Attributes {
			words = append(words, strings.TrimPrefix(attribute.Values[0].Text(), "permissions:"))
		}
		if asked = append(asked, strings.Join(words, " ")); asked[len(asked)-1] == refused {
			return xacml.Result{Decision: xacml.Deny}
		}
		return xacml.Result{Decision: xacml.Permit}
	})).PEP, store)
	require.NoError(t, err)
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
		assert.True(t, slices.Equal(checks, asked), asked)
	}
}

func TestAUserCannotReachPastTheirOwnAccount(t *testing.T) {
	store := permstore.New()
	var facts permstore.Batch
	facts.AddFact(permstore.GraphPrefix+"users", "user:root", "http://rdf.topazproject.org/RDF/role", "admin")
	facts.AddFact(permstore.GraphPrefix+"ri", "doc:anns", "http://purl.org/dc/elements/1.1/creator", "user:ann")
	_, err := store.Apply(t.Context(), &facts)
	require.NoError(t, err)
	engine, err := ambra.New(xacml.WithStore(store), xacml.WithFinder(finder.HTTP()))
	require.NoError(t, err)
	s, err := pep.NewPermissions(newPEP(t, engine).PEP, store)
	require.NoError(t, err)
	as := func(user string) context.Context {
		return finder.WithCaller(t.Context(), finder.Caller{User: user, Session: map[string][]string{"org.topazproject.account-state": {"0"}}})
	}
	ann, root := as("user:ann"), as("user:root")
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
