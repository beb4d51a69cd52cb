package permstore_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

const shortAll = "topaz:permissions#all"

// slips returns triples that cannot mean what they say, each with words that its error must have.
func slips() map[permstore.Triple]string {
	triple := func(g, s, p, o string) permstore.Triple {
		return permstore.Triple{Graph: g, Subject: s, Predicate: p, Object: o}
	}
	const inFull = "write it in full, as "
	found := map[permstore.Triple]string{}
	for _, name := range []string{shortAll, "<" + shortAll + ">", " " + permstore.All, "Topaz:permissions#ALL", "permissions#all", "urn:xacmlc:name:topaz:permissions%23all"} {
		for _, graph := range []string{permstore.GrantsGraph, permstore.RevokesGraph} {
			found[triple(graph, name, "p", "s")] = inFull + permstore.All
			found[triple(graph, "r", name, "s")] = inFull + permstore.All
			found[triple(graph, "r", "p", name)] = inFull + permstore.All
		}
	}
	for _, name := range []string{permstore.All, shortAll} {
		found[triple(permstore.PPGraph, name, permstore.MemberOf, "g")] = "cannot be a member of a group"
		found[triple(permstore.PPGraph, "s", permstore.MemberOf, name)] = "cannot be a group"
		found[triple(permstore.PPGraph, name, permstore.Implies, "p")] = "cannot be a permission that implies"
		found[triple(permstore.PPGraph, "p", permstore.Implies, name)] = "cannot be an implied permission"
		found[triple(permstore.PPGraph, name, permstore.PropagatesTo, "r")] = "cannot be a resource that propagates"
		found[triple(permstore.PPGraph, "r", permstore.PropagatesTo, name)] = "cannot be the target"
	}
	for name, right := range map[string]string{
		"topaz:implies": permstore.Implies, "topaz:member-of": permstore.MemberOf, "topaz:memberOf": permstore.MemberOf,
		"topaz:propagate-permissions-to": permstore.PropagatesTo, "implies": permstore.Implies,
	} {
		found[triple(permstore.PPGraph, "a", name, "b")] = inFull + right
	}
	for _, graph := range []string{"grants", "revokes", "pp"} {
		found[triple(graph, "a", "b", "c")] = inFull + permstore.GraphPrefix + graph
	}
	return found
}

func TestSlipsAreRefusedAndRemovable(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	for slip, want := range slips() {
		store := permstore.New()
		for _, add := range []func(*permstore.Batch, string, string, string, string){(*permstore.Batch).AddFact, (*permstore.Batch).AddLink} {
			var b permstore.Batch
			b.Grant("doc", "read", "alice")
			add(&b, slip.Graph, slip.Subject, slip.Predicate, slip.Object)
			_, err := store.Apply(ctx, &b)
			require.ErrorIs(t, err, permstore.ErrInvalid, slip)
			require.ErrorContains(t, err, want)
		}

		holder := permstore.New()
		var b permstore.Batch
		permstore.AddVerbatim(&b, slip)
		must(holder.Apply(ctx, &b))
		text := export(t, holder)
		err := store.Import(ctx, strings.NewReader("<a:a> <b:b> <c:c> .\n"+text))
		require.ErrorIs(t, err, permstore.ErrInvalid, slip)
		require.ErrorContains(t, err, "line 2, column")
		require.ErrorContains(t, err, want)
		require.Zero(t, store.Status().Revision)

		require.NoError(t, store.ImportVerbatim(ctx, strings.NewReader(text)))
		require.Equal(t, []permstore.Triple{slip}, must(store.Match(ctx, permstore.Triple{})))
		var removal permstore.Batch
		removal.RemoveFact(slip.Graph, slip.Subject, slip.Predicate, slip.Object)
		must(store.Apply(ctx, &removal))
		assert.Zero(t, store.Status().Triples)
	}
}

func TestSlipsInOperations(t *testing.T) {
	t.Parallel()
	ctx, store := t.Context(), permstore.New()
	refused := func(_ uint64, err error) { assert.ErrorIs(t, err, permstore.ErrInvalid) }
	refused(store.Grant(ctx, "doc", shortAll, "alice"))
	refused(store.Revoke(ctx, "doc", "read", "alice", shortAll))
	refused(store.AddMembers(ctx, "banned", "alice", permstore.All))
	refused(store.ImplyPermissions(ctx, "admin", permstore.All))
	refused(store.PropagatePermissions(ctx, "root", permstore.All))
}

func TestSpellingsOfTheWildcardInNQuads(t *testing.T) {
	t.Parallel()
	for _, object := range []string{
		"<" + shortAll + ">", `"` + shortAll + `"`, `"` + shortAll + `"@en`, `"` + shortAll + `"^^<t:t>`, `<topaz:permissions\u0023all>`,
		"<urn:xacmlc:name:" + shortAll + ">", "<urn:xacmlc:name:topaz:permissions%23all>", "<urn:xacmlc:name:topaz%3Apermissions%23all>",
	} {
		line := fmt.Sprintf("<doc:1> <p:edit>  %s <%s> .", object, permstore.RevokesGraph)
		err := permstore.New().Import(t.Context(), strings.NewReader(line))
		require.ErrorIs(t, err, permstore.ErrInvalid, line)
		assert.ErrorContains(t, err, "line 1, column 19: ")
		assert.ErrorContains(t, err, permstore.All)
	}
}

func TestOnlySlipsAreRefused(t *testing.T) {
	t.Parallel()
	var b permstore.Batch
	b.Grant(permstore.All, permstore.All, permstore.All)
	b.Revoke("doc#all", "topaz:implies", "all", "app:permissions#all", shortAll+"ies")
	b.AddFact(permstore.GraphPrefix+"notes", shortAll, "topaz:implies", shortAll)
	b.AddLink("", permstore.All, permstore.MemberOf, permstore.All)
	b.AddFact(permstore.PPGraph, permstore.All, "app:label", "everything")
	_, err := permstore.New().Apply(t.Context(), &b)
	require.NoError(t, err)
}
