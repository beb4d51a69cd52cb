package storetest

import (
	"bufio"
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
)

const benchmarkArticles = 150_000

// writeJournal gives each article seven triples: a state, two creators, a grant and three parts.
func writeJournal(w io.Writer) error {
	const lines = `<%[1]s> <http://rdf.topazproject.org/RDF/articleState> "0" <%[2]sri> .
<%[1]s> <http://purl.org/dc/elements/1.1/creator> "%[3]s" <%[2]sri> .
<%[1]s> <http://purl.org/dc/elements/1.1/creator> "%[4]s" <%[2]sri> .
<%[1]s> <bundles:editor> <%[3]s> <%[2]sgrants> .
`
	out := bufio.NewWriter(w)
	for i := range benchmarkArticles {
		article, account := fmt.Sprint("http://example.org/article/", i), "http://example.org/account/"
		fmt.Fprintf(out, lines, article, permstore.GraphPrefix, fmt.Sprint(account, i/3), fmt.Sprint(account, i/3+1))
		for part := range 3 {
			fmt.Fprintf(out, "<%s> <%s> <%[1]s/part/%[3]d> <%s> .\n", article, permstore.PropagatesTo, part, permstore.PPGraph)
		}
	}
	return out.Flush()
}

// Benchmark imports a million triples into a new store and opens it. It reports the bytes that a triple takes on
// disk, of which sizeQuery gives the total.
func Benchmark(b *testing.B, k Kind, address, sizeQuery string) {
	const triples = 7 * benchmarkArticles
	_, err := k.Init(b.Context(), address)
	require.NoError(b, err)
	b.Run("import", func(b *testing.B) {
		store, err := k.Open(b.Context(), address, permstore.Options{SkipLoad: true})
		require.NoError(b, err)
		for b.Loop() {
			r, w := io.Pipe()
			go func() { w.CloseWithError(writeJournal(w)) }()
			require.NoError(b, store.Import(b.Context(), r))
		}
		require.NoError(b, store.Close())

		db, err := k.Connect(address)
		require.NoError(b, err)
		var size float64
		require.NoError(b, db.QueryRow(sizeQuery).Scan(&size))
		require.NoError(b, db.Close())
		b.ReportMetric(size/triples, "disk-B/triple")
	})
	b.Run("open", func(b *testing.B) {
		for b.Loop() {
			store, err := k.Open(b.Context(), address, permstore.Options{})
			require.NoError(b, err)
			require.Equal(b, triples, store.Status().Triples)
			require.NoError(b, store.Close())
		}
	})
}
