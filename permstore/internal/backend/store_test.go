package backend

import (
	"context"
	"errors"
	"iter"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore/internal/index"
	"github.com/xacmlc/xacmlc/permstore/internal/rdf"
)

var (
	grant   = rdf.Quad{Graph: rdf.Grants, Subject: "r", Predicate: "p", Object: "s"}
	errDisk = errors.New("disk full")
)

// brokenDatabase refuses every write.
type brokenDatabase struct {
	onNudge func()
	closes  int
}

func (*brokenDatabase) Apply(context.Context, []rdf.Change, Condition) (uint64, error) {
	return 0, errDisk
}
func (*brokenDatabase) Import(context.Context, iter.Seq2[rdf.Quad, error]) (uint64, error) {
	return 0, errDisk
}
func (d *brokenDatabase) Wake()        { d.onNudge() }
func (d *brokenDatabase) Close() error { d.closes++; return nil }

func justGrant(err error) iter.Seq2[rdf.Quad, error] {
	return func(yield func(rdf.Quad, error) bool) { _ = yield(grant, nil) && yield(grant, err) }
}

func granted(ctx context.Context, s *Store) (bool, error) {
	var v index.View
	err := s.Open(ctx, &v)
	return err == nil && v.Holds(index.Grants, "r", "p", "s"), err
}

func requireGranted(ctx context.Context, t *testing.T, s *Store, want bool) {
	t.Helper()
	got, err := granted(ctx, s)
	require.NoError(t, err)
	require.Equal(t, want, got)
}

func requireUnavailable(ctx context.Context, t *testing.T, s *Store, cause string) {
	t.Helper()
	_, err := granted(ctx, s)
	require.ErrorIs(t, err, ErrUnavailable)
	require.ErrorContains(t, err, cause)
}

func TestLifeOfAStore(t *testing.T) {
	ctx, db := t.Context(), new(brokenDatabase)
	s := New(db, 0)
	cancel := []rdf.Change{{Quad: grant, Remove: true}}
	require.ErrorIs(t, s.Advance(1, Stream(nil)), ErrUnavailable)
	require.ErrorIs(t, s.Replace(7, justGrant(errDisk)), errDisk)
	requireUnavailable(ctx, t, s, "loading")
	require.NoError(t, s.Replace(7, justGrant(nil)))

	_, err := s.Apply(ctx, &Batch{changes: cancel})
	require.ErrorIs(t, err, errDisk)
	_, err = s.Import(ctx, rdf.Read(ctx, strings.NewReader("")))
	require.ErrorIs(t, err, errDisk)
	require.NoError(t, s.Advance(7, Stream(cancel)))
	requireGranted(ctx, t, s, true)
	require.NoError(t, s.Advance(9, Stream(cancel)))
	requireGranted(ctx, t, s, false)

	s.SetFault(errDisk)
	require.NoError(t, s.Replace(3, justGrant(nil)))
	requireUnavailable(ctx, t, s, "disk full")
	s.SetFault(nil)
	requireGranted(ctx, t, s, true)
	assert.EqualValues(t, 3, s.Revision())

	require.NoError(t, errors.Join(s.Close(), s.Close()))
	assert.Equal(t, 1, db.closes)
	require.ErrorIs(t, s.Replace(10, justGrant(nil)), ErrUnavailable)
	requireUnavailable(ctx, t, s, "closed")
}

func TestSilenceFailsClosedWhileAWriteIsStuck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, s := t.Context(), New(new(brokenDatabase), time.Minute)
		require.NoError(t, s.Replace(1, justGrant(nil)))
		requireUnavailable(ctx, t, s, "nothing heard")
		release := make(chan struct{})
		go func() { assert.NoError(t, s.Advance(2, func(func(rdf.Change, error) bool) { <-release })) }()
		for range 2 {
			s.RecordContact(time.Now().Add(-10 * time.Second))
			time.Sleep(49 * time.Second)
			requireGranted(ctx, t, s, true)
			time.Sleep(2 * time.Second)
			requireUnavailable(ctx, t, s, "nothing heard from the database for 1m0s")
		}
		close(release)
	})
}

func TestDemandedRevision(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, db := t.Context(), new(brokenDatabase)
		s := New(db, 0)
		require.NoError(t, s.Replace(1, justGrant(nil)))
		requireGranted(AtLeast(ctx, 1), t, s, true)
		db.onNudge = func() {
			time.AfterFunc(time.Second, func() {
				assert.NoError(t, s.Advance(2, Stream([]rdf.Change{{Quad: grant, Remove: true}})))
			})
		}
		requireGranted(AtLeast(AtLeast(ctx, 2), 1), t, s, false)

		start := time.Now()
		requireUnavailable(AtLeast(ctx, 3), t, s, "revision 3 was demanded, and it is at 2")
		assert.Equal(t, MaxWait, time.Since(start))
		db.onNudge = func() { assert.NoError(t, s.Close()) }
		requireUnavailable(AtLeast(ctx, 3), t, s, "closed")
	})
}
