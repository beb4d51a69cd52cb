package storetest

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

// agreesWithMemory draws on so few names that a batch often adds and removes the same triple.
func agreesWithMemory(t *testing.T, f *Fixture) {
	ctx, random := t.Context(), rand.New(rand.NewPCG(1, 2))
	name := func() string { return fmt.Sprint("n:", random.IntN(2)) }
	model, follower := permstore.New(), f.Create().Store(Idle)
	for range 5 {
		writer := f.Store(permstore.Options{KeepRevisions: 50})
		require.Equal(t, Export(ctx, t, model), Export(ctx, t, writer), "after reopening")
		for range 25 {
			var b permstore.Batch
			writes := []func(){
				func() { b.Grant(name(), name(), name(), name()) },
				func() { b.CancelGrants(name(), name(), name()) },
				func() { b.AddMembers(name(), name()) },
				func() { b.RemoveMembers(name(), name()) },
				func() { b.AddFact("", name(), "p:p", name()) },
				func() { b.AddLink("", name(), "p:p", name()) },
				func() { b.RemoveFact("", name(), "p:p", name()) },
			}
			for range random.IntN(12) {
				writes[random.IntN(len(writes))]()
			}
			want, err := model.Apply(ctx, &b)
			require.NoError(t, err)
			revision, err := writer.Apply(ctx, &b)
			require.NoError(t, err)
			require.Equal(t, want, revision)
			require.Equal(t, Export(ctx, t, model), Export(ctx, t, writer))
			require.Equal(t, Export(ctx, t, model), Export(permstore.AtLeast(ctx, revision), t, follower))
		}
		require.NoError(t, writer.Close())
	}
}

func awkwardTerms(t *testing.T, f *Fixture) {
	random := rand.New(rand.NewPCG(3, 4))
	long := make([]byte, 200_000) // too random to be compressed into an index entry
	for i := range long {
		long[i] = byte(' ' + random.IntN(95))
	}
	terms := []string{"a", "a\x00", "a\x00b", "A", "a ", "1", "01", "1.0", "é", "e\u0301", `'); DROP TABLE xacml_quads; --`,
		`\x00`, `{"a",NULL}`, "\\.\n", string(long), string(long) + "x"}
	slices.Sort(terms)

	writer, follower := f.Create().Store(Idle), f.Store(Idle)
	Grant(t, writer, terms[:8]...)
	tx := f.begin()
	confirm := f.join(writer, tx, terms[8:]...)
	require.NoError(t, tx.Commit())
	revision, err := confirm(t.Context())
	require.NoError(t, err)
	RequireReaders(t, follower, revision, terms...)
	RequireReaders(t, f.Store(Idle), 0, terms...)

	_, err = writer.CancelGrants(t.Context(), "doc", "read", terms[1:]...)
	require.NoError(t, err)
	_, err = writer.Grant(t.Context(), "doc", "read", "\xff")
	require.ErrorIs(t, err, permstore.ErrInvalid)
	RequireReaders(t, f.Store(Idle), 0, terms[0])
}

// concurrentWriters has each write add one triple, so any snapshot must have as many as its revision.
func concurrentWriters(t *testing.T, f *Fixture) {
	const writers, writes = 6, 25
	stores := []*permstore.Store{f.Create().Store(Brisk), f.Store(Idle), f.Store(Idle)}
	revisions := make([][]uint64, writers)
	var group sync.WaitGroup
	for w := range writers {
		group.Go(func() {
			own, other := stores[w%3], stores[(w+1)%3]
			for i := range writes {
				subject := fmt.Sprint(w, "/", i)
				revision, err := own.Grant(t.Context(), "doc", "read", subject)
				assert.NoError(t, err)
				revisions[w] = append(revisions[w], revision)
				for store, ctx := range map[*permstore.Store]context.Context{own: t.Context(), other: permstore.AtLeast(t.Context(), revision)} {
					granted, err := store.IsGranted(ctx, "doc", "read", subject)
					assert.NoError(t, err)
					assert.True(t, granted, subject)
					status := store.Status()
					assert.EqualValues(t, status.Revision, status.Triples)
				}
			}
		})
	}
	group.Wait()
	for i, revision := range slices.Sorted(slices.Values(slices.Concat(revisions...))) {
		require.EqualValues(t, i+1, revision)
	}
}

func failedWrite(t *testing.T, f *Fixture) {
	f.Create().Exec(f.Poison)
	store := f.Store(Brisk)
	Grant(t, store, "alice")

	b := GrantBatch("bob", "poison", "carol")
	b.CancelGrants("doc", "read", "alice")
	_, err := store.Apply(t.Context(), b)
	require.ErrorContains(t, err, "poisoned")
	require.NotErrorIs(t, err, permstore.ErrUnknownOutcome)
	RequireReaders(t, store, 0, "alice")
	RequireReaders(t, f.Store(Idle), 0, "alice")
	assert.EqualValues(t, 2, Grant(t, store, "dave"), "the failure leaves no gap")
}

func smallImport(t *testing.T, f *Fixture) {
	ctx := t.Context()
	writer, follower := f.Create().Store(Idle), f.Store(Idle)
	require.ErrorContains(t, writer.Import(ctx, strings.NewReader(Sample+"<a:a> oops\n")), "line 13")
	assert.Zero(t, f.count("xacml_quads"))

	require.NoError(t, writer.Import(ctx, strings.NewReader(Sample+Sample)))
	model := permstore.New()
	require.NoError(t, model.Import(ctx, strings.NewReader(Sample)))
	assert.Equal(t, Export(ctx, t, model), Export(ctx, t, writer))
	assert.Equal(t, Export(ctx, t, model), Export(permstore.AtLeast(ctx, 1), t, follower))
	assert.Equal(t, Export(ctx, t, model), Export(ctx, t, f.Store(Idle)))
}

// onRead is an empty reader that runs a function when its turn comes.
type onRead func()

func (f onRead) Read([]byte) (int, error) {
	f()
	return 0, io.EOF
}

func largeImport(t *testing.T, f *Fixture) {
	const lines = 150
	var text strings.Builder
	for i := range lines {
		fmt.Fprintf(&text, "<s:%d> <p:p> \"%s\" .\n", i, strings.Repeat("x", 60_000))
	}
	large := func(then ...io.Reader) io.Reader {
		return io.MultiReader(append([]io.Reader{strings.NewReader(text.String())}, then...)...)
	}
	ctx := t.Context()
	writer, follower := f.Create().Store(Idle), f.Store(Brisk)

	err := writer.Import(ctx, large(strings.NewReader("oops\n")))
	require.ErrorIs(t, err, permstore.ErrInvalid)
	require.ErrorContains(t, err, "line 151")
	require.ErrorIs(t, writer.Import(ctx, large(iotest.ErrReader(io.ErrUnexpectedEOF))), io.ErrUnexpectedEOF)
	dropped := fmt.Errorf("the download broke off: %w", io.EOF)
	require.ErrorIs(t, writer.Import(ctx, large(iotest.ErrReader(dropped))), dropped)
	assert.Zero(t, f.count("xacml_quads")+f.count("xacml_log"))

	// A write in the midst of an import does not wait for it.
	midway := onRead(func() {
		_, err := follower.Grant(ctx, "doc", "read", "alice")
		assert.NoError(t, err)
	})
	require.NoError(t, writer.Import(ctx, large(midway, strings.NewReader(Sample+Sample))))
	assert.Equal(t, lines+sampleTriples+1, writer.Status().Triples)
	assert.Equal(t, 2, f.count("xacml_log WHERE length(record) < 200"), "the log does not hold the import")
	Grant(t, writer, "bob")
	AwaitReaders(t, follower, "alice", "bob")
	assert.Equal(t, writer.Status().Triples, follower.Status().Triples)
}
