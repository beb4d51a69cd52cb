package permstore_test

import (
	"bufio"
	"fmt"
	"hash/maphash"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

func article(i int) string { return fmt.Sprint("http://example.org/article/", i) }
func account(i int) string { return fmt.Sprint("http://example.org/account/", i) }

// shape gives triple i of a store of n.
type shape func(i, n int) permstore.Triple

var shapes = []struct {
	name string
	shape
}{
	{"journal", journal},
	// No name is used twice, which is the worst case for memory.
	{"distinct", func(i, _ int) permstore.Triple {
		return permstore.Triple{Graph: permstore.GrantsGraph, Subject: article(i), Predicate: "p:read", Object: account(i)}
	}},
	{"wildcard", func(i, _ int) permstore.Triple {
		return permstore.Triple{Graph: permstore.GrantsGraph, Subject: permstore.All, Predicate: "p:read", Object: account(i)}
	}},
	{"group", func(i, _ int) permstore.Triple {
		return permstore.Triple{Graph: permstore.PPGraph, Subject: account(i), Predicate: permstore.MemberOf, Object: "g:everyone"}
	}},
	// Both ends of every edge have very many, so all are kept in trees.
	{"dense", func(i, _ int) permstore.Triple {
		return permstore.Triple{Graph: permstore.GrantsGraph, Subject: article(i / 100), Predicate: "p:read", Object: account(i%100 + i/10_000*100)}
	}},
}

const triplesPerArticle = 7

// journal gives each article a state, two creators, three parts and a grant.
func journal(i, n int) permstore.Triple {
	t := permstore.Triple{Graph: permstore.GraphPrefix + "ri", Subject: article(i / triplesPerArticle), Object: account(i * 7919 % (n / 20))}
	switch k := i % triplesPerArticle; k {
	case 0:
		t.Predicate, t.Object = "http://rdf.topazproject.org/RDF/articleState", "state:0"
	case 1, 2:
		t.Predicate = "http://purl.org/dc/elements/1.1/creator"
	case 3:
		t.Graph, t.Predicate = permstore.GrantsGraph, "bundles:editor"
	default:
		t.Graph, t.Predicate, t.Object = permstore.PPGraph, permstore.PropagatesTo, fmt.Sprint(t.Subject, "/part/", k)
	}
	return t
}

func (f shape) load(b testing.TB, n int) *permstore.Store {
	r, w := io.Pipe()
	go func() {
		out := bufio.NewWriterSize(w, 1<<16)
		for i := range n {
			t := f(i, n)
			fmt.Fprintf(out, "<%s> <%s> <%s> <%s> .\n", t.Subject, t.Predicate, t.Object, t.Graph)
		}
		w.CloseWithError(out.Flush())
	}()
	s := permstore.New()
	require.NoError(b, s.Import(b.Context(), r))
	require.Equal(b, n, s.Status().Triples)
	return s
}

func (f shape) textBytes(n int) (total int) {
	// Hashes spare the collector twenty million strings.
	seen, seed := map[uint64]bool{}, maphash.MakeSeed()
	for i := range n {
		t := f(i, n)
		for _, name := range []string{t.Graph, t.Subject, t.Predicate, t.Object} {
			if hash := maphash.String(seed, name); !seen[hash] {
				seen[hash], total = true, total+len(name)
			}
		}
	}
	return total
}

func liveHeap() int {
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func BenchmarkLoadTenMillion(b *testing.B) {
	const n = 10_000_000
	for _, s := range shapes {
		b.Run(s.name, func(b *testing.B) {
			text := s.textBytes(n)
			before := liveHeap()
			var store *permstore.Store
			for b.Loop() {
				store = s.load(b, n)
			}
			b.ReportMetric(float64(liveHeap()-before-text)/n, "B/triple")
			runtime.KeepAlive(store)
		})
	}
}

// questions are a journal's checks on uniformly chosen parts, half of them granted.
func questions(articles, count int) [][3]string {
	random, n := rand.New(rand.NewPCG(1, 1)), articles*triplesPerArticle
	list := make([][3]string, count)
	for i := range list {
		first := random.IntN(articles) * triplesPerArticle
		list[i] = [3]string{journal(first+4, n).Object, "articles:edit", journal(first+2+random.IntN(2), n).Object}
	}
	return list
}

func loadJournal(b *testing.B, articles int) *permstore.Store {
	s := shape(journal).load(b, articles*triplesPerArticle)
	must(s.ImplyPermissions(b.Context(), "bundles:editor", "articles:edit"))
	return s
}

// ask puts so many questions, as a policy would, and counts the permitted ones.
func ask(b *testing.B, s *permstore.Store, list [][3]string, count int) (permitted int) {
	ctx := b.Context()
	for i := range count {
		q := &list[i&(len(list)-1)]
		var v permstore.View
		if v.Open(ctx, s) == nil && !v.IsRevoked(q[0], q[1], q[2]) && v.IsGranted(q[0], q[1], q[2]) {
			permitted++
		}
	}
	return permitted
}

func BenchmarkCheck(b *testing.B) {
	for _, articles := range []int{1000, 1_000_000} {
		load := sync.OnceValue(func() *permstore.Store { return loadJournal(b, articles) })
		b.Run(fmt.Sprint("articles=", articles), func(b *testing.B) {
			s, list := load(), questions(articles, min(4096*articles/1000, 1<<20))
			require.InDelta(b, 500, ask(b, s, list, 1000), 100)
			runtime.GC()
			b.ReportAllocs()
			b.ResetTimer()
			ask(b, s, list, b.N)
		})
	}
	b.Run("tangle=10000", func(b *testing.B) {
		s, list := tangle(b, 10_000), [][3]string{{"r:0", "p:0", "u:0"}}
		require.Equal(b, 1, ask(b, s, list, 1)) // This also fills the pool that large searches borrow from.
		b.ReportAllocs()
		for b.Loop() {
			ask(b, s, list, 1)
		}
	})
}

// BenchmarkWrite adds and removes single triples, by turns in a store of ten thousand and in one of a million.
func BenchmarkWrite(b *testing.B) {
	const perTurn = 100
	for _, s := range shapes {
		b.Run(s.name, func(b *testing.B) {
			sizes := [2]int{10_000, 1_000_000}
			stores := [2]*permstore.Store{s.load(b, sizes[0]), s.load(b, sizes[1])}
			var spent [2]time.Duration
			for b.Loop() {
				for k, store := range stores {
					batches := make([]permstore.Batch, perTurn)
					for i := 0; i < perTurn; i += 2 {
						t := s.shape(rand.IntN(sizes[k]), sizes[k])
						batches[i].RemoveFact(t.Graph, t.Subject, t.Predicate, t.Object)
						batches[i+1].AddLink(t.Graph, t.Subject, t.Predicate, t.Object)
					}
					start := time.Now()
					for i := range batches {
						must(store.Apply(b.Context(), &batches[i]))
					}
					spent[k] += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent[0])/float64(b.N*perTurn), "ns/small-write")
			b.ReportMetric(float64(spent[1])/float64(b.N*perTurn), "ns/large-write")
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "large/small")
		})
	}
}

// BenchmarkTwoReaders compares the rate of two readers with that of one, under a thousand writes a second.
func BenchmarkTwoReaders(b *testing.B) {
	s, list := loadJournal(b, 1000), questions(1000, 4096)
	var writer sync.WaitGroup
	stop, start, writes := make(chan struct{}), time.Now(), 0
	writer.Go(func() {
		for tick := time.Tick(time.Millisecond); ; {
			select {
			case <-stop:
				return
			case <-tick:
			}
			// Busy readers delay the ticks, so make up for those missed.
			for ; writes < int(time.Since(start).Milliseconds()); writes += 2 {
				must(s.Grant(b.Context(), article(writes%1000), "p:new", "u:new"))
				must(s.CancelGrants(b.Context(), article(writes%1000), "p:new", "u:new"))
			}
		}
	})
	timeReaders := func(count int) float64 {
		var readers sync.WaitGroup
		start := time.Now()
		for range count {
			readers.Go(func() { ask(b, s, list, 1<<20) })
		}
		readers.Wait()
		return time.Since(start).Seconds()
	}
	var ratios []float64
	for b.Loop() {
		ratios = append(ratios, 2*timeReaders(1)/timeReaders(2))
	}
	close(stop)
	writer.Wait()
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "two/one")
	b.ReportMetric(float64(writes)/time.Since(start).Seconds(), "writes/s")
}

// churn replaces a window of triples, whose every name is new, over and over, and returns how much the heap grew.
func churn(t testing.TB, window, steps int) int {
	s := permstore.New()
	slide := func(from, to int) {
		for i := from; i < to; i++ {
			var b permstore.Batch
			b.Grant(permstore.All, fmt.Sprint("p:", i), account(i))
			b.AddFact(fmt.Sprint("g:", i), article(i), "p:title", fmt.Sprint(i))
			old := i - window
			b.CancelGrants(permstore.All, fmt.Sprint("p:", old), account(old))
			b.RemoveFact(fmt.Sprint("g:", old), article(old), "p:title", fmt.Sprint(old))
			must(s.Apply(t.Context(), &b))
		}
	}
	slide(0, 2*window)
	before := liveHeap()
	slide(2*window, 2*window+steps)
	defer runtime.KeepAlive(s)
	return liveHeap() - before
}

func TestChurnDoesNotLeak(t *testing.T) {
	assert.Less(t, churn(t, 100, 2000), 32<<10)
}

func BenchmarkChurn(b *testing.B) {
	const steps = 200_000
	for b.Loop() {
		b.ReportMetric(float64(churn(b, 10_000, steps))/steps, "B-kept/write")
	}
}
