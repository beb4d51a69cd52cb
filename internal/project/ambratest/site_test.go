package ambratest

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	all                 = permstore.All
	ann, bob, eve, root = "user:ann", "user:bob", "user:eve", "user:root"
	officer             = "user:officer"
	// attributes is the graph of what the application knows and the store does not.
	attributes = "attributes"
)

func grant(resource, permission, subject string) permstore.Triple {
	return triple(permstore.GrantsGraph, resource, permission, subject)
}

func revoke(resource, permission, subject string) permstore.Triple {
	return triple(permstore.RevokesGraph, resource, permission, subject)
}

func edge(from, relation, to string) permstore.Triple {
	return triple(permstore.PPGraph, from, relation, to)
}

func propagates(source, target string) permstore.Triple {
	return edge(source, permstore.PropagatesTo, target)
}

func implies(bundle, permission string) permstore.Triple {
	return edge(bundle, permstore.Implies, permission)
}

func member(user, group string) permstore.Triple { return edge(user, permstore.MemberOf, group) }

// policy is a policy, and how it is told a resource's owner and that the resource is closed.
type policy struct {
	name   string
	engine func(...xacml.Option) (xacml.PDP, error)
	owner  func(resource, user string) permstore.Triple
	closed func(resource string) permstore.Triple
}

var (
	standard = policy{
		name:   "ambra",
		engine: func(options ...xacml.Option) (xacml.PDP, error) { return ambra.New(options...) },
		owner:  func(resource, user string) permstore.Triple { return triple(facts, resource, creator, user) },
		closed: func(resource string) permstore.Triple { return triple(facts, resource, state, "1") },
	}
	tenants = policy{
		name: "tenants",
		engine: func(options ...xacml.Option) (xacml.PDP, error) {
			program, err := tenantsProgram()
			if err != nil {
				return nil, err
			}
			return program.Interpreter(options...)
		},
		owner:  func(resource, user string) permstore.Triple { return triple(attributes, resource, "owner", user) },
		closed: func(resource string) permstore.Triple { return triple(attributes, resource, "state", "sealed") },
	}
	tenantsProgram = sync.OnceValues(func() (*compiler.Program, error) { return compiler.Load(compiler.Options{}, "testdata/tenants.xml") })
)

// site is a store that starts as a world, under a policy. Its admin is root.
type site struct {
	t       *testing.T
	store   *permstore.Store
	engine  xacml.PDP
	guard   *pep.PEP
	service *pep.Permissions
	outside world
}

func newSite(t *testing.T, p policy, w ...permstore.Triple) *site {
	s := &site{t: t, store: permstore.New()}
	var batch permstore.Batch
	batch.AddFact(users, root, role, "admin")
	for _, fact := range w {
		if fact.Graph == attributes {
			s.outside = append(s.outside, fact)
		} else {
			batch.AddFact(fact.Graph, fact.Subject, fact.Predicate, fact.Object)
		}
	}
	_, err := s.store.Apply(t.Context(), &batch)
	require.NoError(t, err)
	s.engine, err = p.engine(xacml.WithStore(s.store), xacml.WithFinder(finder.HTTP()))
	require.NoError(t, err)
	s.guard, err = pep.New(s.engine, pep.Options{Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	s.service, err = pep.NewPermissions(s.guard, s.store)
	require.NoError(t, err)
	if p.name == tenants.name {
		s.service = s.service.WithAttributes(func(_ context.Context, resource string) ([]xacml.Attribute, error) {
			return s.attributesOf(resource), nil
		})
	}
	return s
}

// attributesOf gives a resource the usual attributes, but for those that the world gives it.
func (s *site) attributesOf(resource string) (found []xacml.Attribute) {
	for _, usual := range [][2]string{{"owner", root}, {"tenant", "north"}, {"state", "open"}} {
		id, value := usual[0], usual[1]
		for _, t := range s.outside {
			if t.Subject == resource && t.Predicate == id {
				value = t.Object
			}
		}
		found = append(found, xacml.Attribute{Category: xacml.CategoryResource, ID: id, Values: []xacml.Value{xacml.StringValue(value)}})
	}
	return found
}

func (s *site) as(user string) context.Context {
	session := map[string][]string{"org.topazproject.account-state": {"0"}, "tenant": {"north"}}
	switch user {
	case bob:
		session["tenant"] = []string{"north", "south"}
	case root:
		session["role"] = []string{"admin"}
	case officer:
		session["role"] = []string{"officer"}
	}
	return finder.WithCaller(s.t.Context(), finder.Caller{User: user, Session: session})
}

func (s *site) may(user, action, resource string) bool {
	return s.guard.Check(s.as(user), action, resource, s.attributesOf(resource)...) == nil
}

func (s *site) world() world {
	triples, err := s.store.Match(s.t.Context(), permstore.Triple{})
	require.NoError(s.t, err)
	return triples
}

// call is a user's call of the service, to add or to remove a triple.
type call struct {
	user   string
	remove bool
	permstore.Triple
}

func adds(user string, t permstore.Triple) call    { return call{user, false, t} }
func removes(user string, t permstore.Triple) call { return call{user, true, t} }

// operation returns the name and the arguments of the call.
func (c call) operation() (name string, args []string) {
	names, args := [2]string{"grant", "cancelGrants"}, []string{c.Subject, c.Predicate, c.Object}
	switch {
	case c.Graph == permstore.GrantsGraph:
	case c.Graph == permstore.RevokesGraph:
		names = [2]string{"revoke", "cancelRevokes"}
	case c.Predicate == permstore.Implies:
		names, args = [2]string{"implyPermissions", "cancelImplyPermissions"}, []string{c.Subject, c.Object}
	case c.Predicate == permstore.PropagatesTo:
		names, args = [2]string{"propagatePermissions", "cancelPropagatePermissions"}, []string{c.Subject, c.Object}
	default:
		names, args = [2]string{"addMembers", "removeMembers"}, []string{c.Object, c.Subject}
	}
	if c.remove {
		return names[1], args
	}
	return names[0], args
}

func (c call) String() string {
	name, args := c.operation()
	return readable(fmt.Sprintf("%s: %s(%s)", c.user, name, strings.Join(args, ", ")))
}

var readable = strings.NewReplacer(all, "*", permstore.GraphPrefix, "", topaz, "", creator, "creator").Replace

// guarded makes the call through the service.
func (s *site) guarded(c call) (err error) {
	ctx, w := s.as(c.user), s.service
	name, args := c.operation()
	if len(args) == 3 {
		_, err = map[string]func(context.Context, string, string, ...string) (uint64, error){
			"grant": w.Grant, "cancelGrants": w.CancelGrants, "revoke": w.Revoke, "cancelRevokes": w.CancelRevokes,
		}[name](ctx, args[0], args[1], args[2])
		return err
	}
	_, err = map[string]func(context.Context, string, ...string) (uint64, error){
		"implyPermissions": w.ImplyPermissions, "cancelImplyPermissions": w.CancelImplyPermissions,
		"propagatePermissions": w.PropagatePermissions, "cancelPropagatePermissions": w.CancelPropagatePermissions,
		"addMembers": w.AddMembers, "removeMembers": w.RemoveMembers,
	}[name](ctx, args[0], args[1])
	return err
}

// done requires that the calls succeed, and that each leaves its triple in or out of the store.
func (s *site) done(calls ...call) {
	s.t.Helper()
	for _, c := range calls {
		require.NoError(s.t, s.guarded(c), c.String())
		require.Equal(s.t, !c.remove, slices.Contains(s.world(), c.Triple), c.String())
	}
}

// denied requires that the calls are denied, and write nothing.
func (s *site) denied(calls ...call) {
	s.t.Helper()
	for _, c := range calls {
		before := s.store.Status().Revision
		require.ErrorIs(s.t, s.guarded(c), pep.ErrDenied, c.String())
		require.Equal(s.t, before, s.store.Status().Revision, c.String())
	}
}

func underEachPolicy(t *testing.T, test func(*testing.T, policy)) {
	for _, p := range []policy{standard, tenants} {
		t.Run(p.name, func(t *testing.T) { test(t, p) })
	}
}
