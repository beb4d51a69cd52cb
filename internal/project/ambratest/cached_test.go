package ambratest

import (
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/sqlite"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// report is the assignments of the one obligation of testdata/cached.xml.
type report map[string][]string

func (w world) report(q question) report {
	r := report{
		"granted": {strconv.FormatBool(w.holds(permstore.GrantsGraph, q))},
		"revoked": {strconv.FormatBool(w.holds(permstore.RevokesGraph, q))},
	}
	if creators := w.inherited(q.resource, creator); creators != nil {
		r["creators"], r["cached-variable"], r["cached-twice"] = creators, creators, creators
	}
	return r
}

func ask(t *testing.T, engine xacml.PDP, q question) report {
	request := new(xacml.Request)
	for id, value := range map[string]string{"resource": q.resource, "action": q.action, "subject": q.subject, "key": fmt.Sprint(q)} {
		request.Add("test", id, xacml.StringValue(value))
	}
	result, r := engine.Evaluate(t.Context(), request), report{}
	assert.NoError(t, result.Status.Err())
	for _, obligation := range result.Obligations() {
		for _, a := range obligation.Assignments {
			r[a.ID] = append(r[a.ID], a.Value.String())
		}
	}
	return r
}

// history lists the worlds that a store has held, and the one that is being written.
type history struct {
	worlds []world
	// A decision must see a world from acknowledged at its start to begun at its end.
	acknowledged, begun atomic.Int64
}

func (h *history) check(t *testing.T, engine xacml.PDP, q question) {
	first := h.acknowledged.Load()
	got := ask(t, engine, q)
	possible := h.worlds[first : h.begun.Load()+1]
	if !slices.ContainsFunc(possible, func(w world) bool { return reflect.DeepEqual(w.report(q), got) }) {
		t.Errorf("after write %d, %v gave %v, want %v", first, q, got, possible[0].report(q))
	}
}

func TestCachedBagAgreesWithANaiveSearch(t *testing.T) {
	const openings, writesPerOpening = 6, 40
	program, err := compiler.Load(compiler.Options{}, "testdata/cached.xml")
	require.NoError(t, err)
	for seed := range uint64(2) {
		d := newDice(seed, 2, []string{"read", "edit"}, []string{"ann", "bob"})
		h := history{worlds: make([]world, 1+openings*writesPerOpening)}
		path := filepath.Join(t.TempDir(), "store.db")
		_, err := sqlite.Init(t.Context(), path)
		require.NoError(t, err)
		// One cache outlives every store, and nothing in it expires.
		cache := xacml.NewBagCache(0, time.Hour)

		for opening := range openings {
			store, err := sqlite.Open(t.Context(), path, permstore.Options{})
			require.NoError(t, err)
			interpret := program.Interpreter
			if opening%2 == 1 {
				interpret = program.PlainInterpreter
			}
			engine, err := interpret(xacml.WithStore(store), xacml.WithBagCache(cache))
			require.NoError(t, err)

			for range writesPerOpening {
				var batch *permstore.Batch
				now := h.begun.Load()
				batch, h.worlds[now+1] = d.change(h.worlds[now])
				// Readers race with the write, and with each other to fill the cache.
				var readers sync.WaitGroup
				for range 2 {
					questions := []question{d.question(), d.question(), d.question()}
					readers.Go(func() {
						for _, q := range questions {
							h.check(t, engine, q)
							runtime.Gosched()
						}
					})
				}
				h.begun.Add(1)
				_, err := store.Apply(t.Context(), batch)
				h.acknowledged.Add(1)
				for range 6 {
					h.check(t, engine, d.question())
				}
				readers.Wait()
				require.NoError(t, err)
				require.False(t, t.Failed())
			}
			require.NoError(t, store.Close())
		}
	}
}
