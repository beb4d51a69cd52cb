package permstore_test

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/race"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/internal/storetest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func export(t *testing.T, s *permstore.Store) string { return storetest.Export(t.Context(), t, s) }

func TestEachOperationAndItsUndoing(t *testing.T) {
	ctx, s := t.Context(), permstore.New()
	granted := func() bool { return must(s.IsGranted(ctx, "child", "read", "alice")) }
	steps := []struct {
		do, undo func(context.Context, string, ...string) (uint64, error)
		from, to string
	}{
		{s.PropagatePermissions, s.CancelPropagatePermissions, "parent", "child"},
		{s.ImplyPermissions, s.CancelImplyPermissions, "own", "read"},
		{s.AddMembers, s.RemoveMembers, "staff", "alice"},
	}
	must(s.Grant(ctx, "parent", "own", "staff"))
	for _, step := range steps {
		assert.False(t, granted())
		must(step.do(ctx, step.from, step.to))
	}
	for _, step := range steps {
		assert.True(t, granted())
		must(step.undo(ctx, step.from, step.to))
		assert.False(t, granted())
		must(step.do(ctx, step.from, step.to))
	}

	must(s.Revoke(ctx, "parent", "own", "staff"))
	assert.True(t, must(s.IsRevoked(ctx, "child", "read", "alice")))
	assert.True(t, granted(), "a revoke deletes no grant")
	must(s.CancelRevokes(ctx, "parent", "own", "staff"))
	assert.False(t, must(s.IsRevoked(ctx, "child", "read", "alice")))
	must(s.CancelGrants(ctx, "parent", "own", "staff"))
	assert.False(t, granted())
}

func TestWildcardInEachPlace(t *testing.T) {
	for places := range 8 {
		entry := []string{"r", "p", "s"}
		for i := range entry {
			if places>>i&1 == 1 {
				entry[i] = permstore.All
			}
		}
		s := permstore.New()
		must(s.Grant(t.Context(), entry[0], entry[1], entry[2]))
		for others := range 8 {
			ask := []string{"r", "p", "s"}
			for i := range ask {
				if others>>i&1 == 1 {
					ask[i] = "unknown"
				}
			}
			assert.Equal(t, others&^places == 0, must(s.IsGranted(t.Context(), ask[0], ask[1], ask[2])), "%v %v", entry, ask)
		}
	}
}

func TestGrantToEverybodyEverywhereFollowsImplications(t *testing.T) {
	ctx, s := t.Context(), permstore.New()
	must(s.Grant(ctx, permstore.All, "p0", permstore.All))
	const chain = 40
	for i := range chain {
		next := fmt.Sprint("p", i+1)
		assert.False(t, must(s.IsGranted(ctx, "r", next, "s")))
		must(s.ImplyPermissions(ctx, fmt.Sprint("p", i), next))
		assert.True(t, must(s.IsGranted(ctx, "r", next, "s")))
	}
	for i := chain; i > 0; i-- {
		must(s.CancelImplyPermissions(ctx, fmt.Sprint("p", i-1), fmt.Sprint("p", i)))
		assert.False(t, must(s.IsGranted(ctx, "r", fmt.Sprint("p", i), "s")))
		assert.True(t, must(s.IsGranted(ctx, "r", fmt.Sprint("p", i-1), "s")))
	}
}

func TestCancelRemovesEveryFormOfTheText(t *testing.T) {
	s := permstore.New()
	for _, object := range []string{`<u:a>`, `"u:a"`, `"u:a"@en`, `"u:a"^^<t:uri>`} {
		require.NoError(t, s.Import(t.Context(), strings.NewReader("<r:1> <p:1> "+object+" <"+permstore.GrantsGraph+"> .")))
		assert.True(t, must(s.IsGranted(t.Context(), "r:1", "p:1", "u:a")))
	}
	assert.Equal(t, 4, s.Status().Triples)
	assert.Equal(t, []string{"p:1"}, must(s.ListGrants(t.Context(), "r:1", "u:a")))
	must(s.CancelGrants(t.Context(), "r:1", "p:1", "u:a"))
	assert.Empty(t, export(t, s))
}

func TestBadBatchChangesNothing(t *testing.T) {
	for want, spoil := range map[string]func(*permstore.Batch){
		"the resource is empty":                  func(b *permstore.Batch) { b.Grant("", "p", "s") },
		"no subject is given":                    func(b *permstore.Batch) { b.CancelGrants("r", "p") },
		`the member "caf\xe9" is not valid UTF`:  func(b *permstore.Batch) { b.AddMembers("g", "caf\xe9") },
		"the object is 1048577 bytes long, and ": func(b *permstore.Batch) { b.AddFact("", "s", "p", strings.Repeat("x", 1<<20+1)) },
	} {
		s := permstore.New()
		var b permstore.Batch
		b.Grant("r", "p", "s")
		spoil(&b)
		_, err := s.Apply(t.Context(), &b)
		require.ErrorIs(t, err, permstore.ErrInvalid)
		assert.ErrorContains(t, err, want)
		assert.Equal(t, permstore.Status{}, s.Status())
	}
}

func TestFailedImportChangesNothing(t *testing.T) {
	s := permstore.New()
	must(s.Grant(t.Context(), "r:1", "p:1", "u:1"))
	before := export(t, s)
	var good strings.Builder
	for i := range 20_000 { // Enough for pages to be written before the fault.
		fmt.Fprintf(&good, "<r:1> <p:1> <u:%d> <%s> .\n", i, permstore.GrantsGraph)
	}
	err := s.Import(t.Context(), strings.NewReader(good.String()+"<r:1> oops"))
	require.ErrorIs(t, err, permstore.ErrInvalid)
	assert.ErrorContains(t, err, "line 20001, column 7")

	cut := io.MultiReader(strings.NewReader("<r:2> <p:1> <u:1> .\n"), iotest.ErrReader(io.ErrUnexpectedEOF))
	require.ErrorIs(t, s.Import(t.Context(), cut), io.ErrUnexpectedEOF)
	assert.Equal(t, before, export(t, s))
	assert.EqualValues(t, 1, s.Status().Revision)
}

func TestStoreThatIsNotThereNeverPassesForEmpty(t *testing.T) {
	closed := permstore.New()
	require.NoError(t, closed.Close())
	for _, s := range []*permstore.Store{nil, {}, closed} {
		ctx := t.Context()
		second := func(_ any, err error) error { return err }
		var v permstore.View
		require.NoError(t, v.Open(ctx, permstore.New()))
		for i, err := range []error{
			v.Open(ctx, s), s.Status().Err, s.Export(ctx, io.Discard), s.Import(ctx, strings.NewReader("")),
			second(s.IsRevoked(ctx, "r", "p", "s")), second(s.Grant(ctx, "r", "p", "s")),
			second(s.ListGrants(ctx, "r", "s")), second(s.ListGroups(ctx, "s", true)), second(s.Match(ctx, permstore.Triple{})),
		} {
			assert.ErrorIs(t, err, permstore.ErrUnavailable, "call %d", i)
		}
		assert.Panics(t, func() { v.IsRevoked("r", "p", "s") })
		assert.NoError(t, s.Close())
	}
}

func TestJournalSurvivesExport(t *testing.T) {
	data := must(os.ReadFile(testfile.Shared(t, "cases/ambra/journal/data.nq")[0]))
	s := permstore.New()
	require.NoError(t, s.Import(t.Context(), bytes.NewReader(data)))
	assert.Equal(t, slices.Compact(slices.Sorted(strings.Lines(string(data)))), slices.Sorted(strings.Lines(export(t, s))))
}

func FuzzNamesSurviveExport(f *testing.F) {
	for _, name := range []string{
		"alice", "a b", "x:a>b", "x:\n<x:b> .", "_:b0", `"q"`, "\x00", "é\u2028😀", "\uFEFFx", "x:\\u0041", "%41", "#", "a+b",
		"urn:xacmlc:name:alice", "urn:xacmlc:name:", "urn:xacmlc:name:%", "1:a", ":a", "\xff", "",
	} {
		f.Add(name, "alice")
	}
	f.Fuzz(func(t *testing.T, a, b string) {
		s := permstore.New()
		var batch permstore.Batch
		batch.Grant(a, b, a)
		batch.AddFact(a, b, a, b)
		batch.AddFact(b, a, b, a)
		if _, err := s.Apply(t.Context(), &batch); a == "" || b == "" || !utf8.ValidString(a) || !utf8.ValidString(b) {
			require.ErrorIs(t, err, permstore.ErrInvalid)
			return
		}
		copied := reopen(t, s)
		require.True(t, must(copied.IsGranted(t.Context(), a, b, a)))
		require.Equal(t, must(s.Match(t.Context(), permstore.Triple{})), must(copied.Match(t.Context(), permstore.Triple{})))
	})
}

// tangle has a deep cycle and a wide fan in each hierarchy, and a grant at the far end of all three.
func tangle(t testing.TB, size int) *permstore.Store {
	var b permstore.Batch
	for i := range size {
		for _, to := range []int{(i + 1) % size, 0} {
			b.PropagatePermissions(fmt.Sprint("r:", i), fmt.Sprint("r:", to))
			b.ImplyPermissions(fmt.Sprint("p:", i), fmt.Sprint("p:", to))
			b.AddMembers(fmt.Sprint("u:", i), fmt.Sprint("u:", to))
		}
		b.Grant("r:1", "p:other", fmt.Sprint("u:", i), fmt.Sprint("stranger:", i))
		b.Revoke(fmt.Sprint("r:", i), "p:other", "u:1")
	}
	b.Grant("r:1", "p:1", "u:1")
	s := permstore.New()
	must(s.Apply(t.Context(), &b))
	return s
}

func TestCheckAllocatesNothing(t *testing.T) {
	race.Skip(t)
	for _, size := range []int{3, 2000} {
		s, ctx := tangle(t, size), permstore.AtLeast(t.Context(), 1)
		right := true
		assert.Zero(t, testing.AllocsPerRun(20, func() {
			var v permstore.View
			right = right && v.Open(ctx, s) == nil && v.IsGranted("r:0", "p:0", "u:0") &&
				!v.IsRevoked("r:0", "p:0", "u:0") && !v.IsGranted("r:2", "p:unknown", "u:2")
		}))
		assert.True(t, right)
	}
}

func TestConditionalWrite(t *testing.T) {
	t.Parallel()
	store := permstore.New()
	storetest.Conditional(t, store, store)
}
