package itql

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/race"
	"github.com/xacmlc/xacmlc/permstore"
)

func open(t testing.TB, store *permstore.Store) *Reader {
	r := new(Reader)
	require.NoError(t, r.View.Open(t.Context(), store))
	return r
}

func library(t testing.TB) *Reader {
	store := permstore.New()
	require.NoError(t, store.Import(t.Context(), strings.NewReader(`
<a:journal> <a:holds> <a:issue> <a:g> .
<a:issue> <a:holds> <a:article> <a:g> .
<a:article> <a:holds> <a:figure> <a:g> .
<a:article> <http://purl.org/dc/elements/1.1/creator> "ann" <a:g> .
<a:article> <http://purl.org/dc/elements/1.1/creator> "O'Neil"@en <a:g> .
<a:issue> <a:title> "?" <a:g> .
<a:issue> <a:state> "1"^^<http://www.w3.org/2001/XMLSchema#int> <a:h> .
`)))
	return open(t, store)
}

var spellings = []struct{ query, values, want string }{
	{`select $c from <a:g> where <a:article> <dc:creator> $c;`, "", "O'Neil ann"},
	{"SELECT $c\r\nFROM <a:g> # the facts\r\nWHERE <?> dc:creator $c", "a:article", "O'Neil ann"},
	{`select $r from <a:g> where $r <dc:creator> 'O\'Neil'@en;`, "", "a:article"},
	{`select $r from <?> where $r <?> '?';`, "a:h a:state 1", "a:issue"},
	{`select $r from <a:g> where $r <a:title> '\?';`, "", "a:issue"},
	{`select $r from <a:g> where $r <a:state> '1'^^<xsd:int> in <a:h>;`, "", "a:issue"},
	{`select $p from <a:g> where <a:issue> $p $o`, "", "a:holds a:title"},
	{`select $x where $x <tucana:is> <?> or '?' <mulgara:is> $x`, "new newer", "new newer"},
	{`select $x where $x <mulgara:is> <?> and $x <mulgara:is> '?'`, "new new", "new"},
	{`select $x where $x <mulgara:is> <?> and $x <mulgara:is> '?'`, "new newer", ""},
	{`select $x from <a:g> where $x <a:title> $t or $x <a:holds> $y and $x <dc:creator> 'ann'`, "", "a:article a:issue"},
	{`select $x from <a:g> where ($x <a:title> $t or $x <a:holds> $y) and $x <dc:creator> 'ann'`, "", "a:article"},
	{`select $x from <a:g> where trans($x <a:holds> <a:figure>)`, "", "a:article a:issue a:journal"},
	{`select $o from <a:g> where trans(<?> <a:holds> $o and $s <a:holds> $o)`, "a:issue", "a:article a:figure"},
	{`select $s from <a:g> where trans(<?> <a:holds> $o and $s <a:holds> $o)`, "a:issue", "a:article a:issue"},
	{`select $s from <a:g> where trans($s <a:holds> <?> and $s <a:holds> $o)`, "a:article", "a:issue a:journal"},
	// A value is never read as part of the query.
	{`select $r from <a:g> where $r <dc:creator> '?'`, "x'or$r<a:title>'?", ""},
	{`select $r from <a:g> where $r <?> 'ann'`, "dc:creator", ""},
	{`select $r from <a:g> where $r <dc:creator> '?'`, "$anyone", ""},
}

func TestSpellings(t *testing.T) {
	reader := library(t)
	for _, tt := range spellings {
		q, err := Parse(tt.query)
		require.NoError(t, err, tt.query)
		rows, err := reader.Select(q, strings.Fields(tt.values)...)
		require.NoError(t, err, tt.query)
		assert.Equal(t, tt.want, strings.Join(rows.Slice(), " "), tt.query)
	}
}

// In each of these, ‸ marks the place of the fault.
var faults = map[string]string{
	`‸`:                            `expected "select", found the end`,
	`‸delete <a> <b> <c> from <g>`: `expected "select"`,
	`select ‸* from <g>`:           `unexpected character '*'`,
	`select ‸$ from <g>`:           `needs a name`,
	`select $x ‸$y from <g> where $x <p> $y`:                                                     `one column`,
	`select ‸$x from <g> where $y <p> $z`:                                                        `$x must occur`,
	`select ‸$x from <g> where $x <p> $z or $y <p> $z`:                                           `each side of an "or"`,
	`select $x from ‸$g where $x <p> $y`:                                                         `a graph in angle brackets`,
	`select $x from <g> ‸or <h> where $x <p> $y`:                                                 `takes one graph`,
	`select $x where ‸$x <p> $y`:                                                                 `has no graph`,
	`select $x from <g> where $x <p>‸;`:                                                          `expected a variable`,
	`select $x from <g> where $x ‸<p $y and $y <p> $x`:                                           `no closing >`,
	`select $x from <g> where $x ‸<> $y`:                                                         `names nothing`,
	`select $x from <g> where $x <p> ‸'abc\'`:                                                    `no closing quote`,
	`select $x from <g> where $x <p> ‸"abc"`:                                                     `single quotes`,
	`select $x from <g> where $x <p> ‸?`:                                                         `<?> or '?'`,
	`select $x from <g> where $x ‸'p' $y`:                                                        `a predicate takes angle brackets`,
	`select $x from <g> where ‸'s' <p> $x`:                                                       `a subject takes angle brackets`,
	`select $x from <g> where $x ‸nope:p $y`:                                                     `found "nope:p"`,
	`select $x from <g> where $x <p> '1'^^‸<?>`:                                                  `a data type`,
	`select $x from <g> where ($x <p> $y‸`:                                                       `expected ")"`,
	`select $x from <g> where $x <p> $y ‸$y <p> $x`:                                              `expected "and", "or" or ";"`,
	`select $x from <g> where $x <p> $y; ‸select`:                                                `expected the end`,
	`select $x from <g> where $x <p> $y ‸minus $x <q> $y`:                                        `"minus" is not supported`,
	`select $x from <g> where $x <p> $y ‸limit 1`:                                                `"limit" is not supported`,
	`select $x from <g> where $x ‸<mulgara:isNot> <a>`:                                           `is not supported`,
	`select $x from <g> where $x <mulgara:is> ‸$y`:                                               `not with another variable`,
	`select $x from <g> where trans(‸$x $p $y)`:                                                  `neither a variable`,
	`select $x from <g> where trans(‸$x <p> $y and $x <p> $y)`:                                   `the first of two`,
	`select $x from <g> where trans($x <p> <a> and ‸$x <p> <b>)`:                                 `the second of two`,
	`select $x from <g> where trans($x <p> <a> and ‸$x <q> $y)`:                                  `the same predicate`,
	`‸` + strings.Repeat(" ", maxTextBytes+1):                                                    `longer than`,
	`select $x where ` + strings.Repeat("(", maxNesting) + `‸(((`:                                `nested more than`,
	`select $x from <g> where ` + strings.Repeat("$x <p> $y or ", maxConstraints) + `‸$x <p> $y`: `more than 256 patterns`,
}

func TestFaultsHaveAPlace(t *testing.T) {
	for marked, message := range faults {
		_, err := Parse(strings.Replace(marked, "‸", "", 1))
		var placed *syntaxError
		require.ErrorAs(t, err, &placed, marked)
		assert.ErrorContains(t, err, message, marked)
		assert.Equal(t, strings.Index(marked, "‸"), placed.Offset(), marked)
	}
}

func mustParse(t testing.TB, text string) *Query {
	q, err := Parse(text)
	require.NoError(t, err)
	return q
}

func TestEachPlaceholderNeedsAValue(t *testing.T) {
	q := mustParse(t, `select $x from <a:g> where $x <a:holds> <?>`)
	_, err := library(t).Select(q)
	require.ErrorContains(t, err, "needs 1 value(s)")
	_, err = library(t).Prove(q, "a", "b")
	require.ErrorContains(t, err, "is given 2")
}

// star returns a reader of a hub that leads to many spokes, each of which leads back.
func star(t *testing.T, spokes int) *Reader {
	var b permstore.Batch
	for i := range spokes {
		b.AddLink("g", "hub", "p", fmt.Sprint("spoke", i))
		b.AddLink("g", fmt.Sprint("spoke", i), "p", "hub")
	}
	store := permstore.New()
	_, err := store.Apply(t.Context(), &b)
	require.NoError(t, err)
	return open(t, store)
}

func TestWorkIsBounded(t *testing.T) {
	race.Skip(t)
	reader := star(t, 1000)
	sources := strings.Repeat("trans(<?> <p> $n) or ", 99) + "trans(<?> <p> $n)"
	edges := strings.Repeat("$n <p> $x or ", 99) + "$n <p> $x"
	for text, isWalk := range map[string]bool{
		`select $x from <g> where <?> <p> $a and $b <p> $c and $d <p> $e and $x <p> $x`: false,
		`select $x from <g> where (` + sources + `) and (` + edges + `)`:                true,
	} {
		q := mustParse(t, text)
		require.Equal(t, isWalk, q.traversal != nil)
		_, err := reader.Select(q, strings.Fields(strings.Repeat("hub ", q.placeholders))...)
		require.ErrorIs(t, err, errTooMuchWork)
	}
}

func TestWarmQueriesAllocateNothing(t *testing.T) {
	race.Skip(t)
	reader := star(t, 100)
	for text, want := range map[string]int{
		`select $x from <g> where <?> <p> $x`:                       100,
		`select $x from <g> where trans(<?> <p> $n) and $n <p> $x`:  101,
		`select $x from <g> where <?> $p $n and trans($n <p> $x)`:   101,
		`select $x from <g> where $x <p> <hub> and $x <p> $another`: 100,
	} {
		q := mustParse(t, text)
		values, count := []string{"hub"}[:q.placeholders], 0
		assert.Zero(t, testing.AllocsPerRun(20, func() {
			rows, _ := reader.Select(q, values...)
			count = len(*rows.Several())
			reader.Release()
		}), text)
		assert.Equal(t, want, count, text)
	}
}

func TestEarlierRowsSurviveLaterQueries(t *testing.T) {
	reader := library(t)
	first, err := reader.Select(mustParse(t, `select $c from <a:g> where <?> <dc:creator> $c`), "a:article")
	require.NoError(t, err)
	for range 50 {
		_, err = reader.Select(mustParse(t, `select $x from <a:g> where trans(<?> <a:holds> $x)`), "a:journal")
		require.NoError(t, err)
	}
	assert.Equal(t, []string{"O'Neil", "ann"}, *first.Several())
}

func FuzzQuery(f *testing.F) {
	for _, tt := range spellings {
		f.Add(tt.query, "a:article")
	}
	for marked := range faults {
		if len(marked) < 100 {
			f.Add(strings.Replace(marked, "‸", "", 1), "a:g")
		}
	}
	reader := library(f)
	f.Fuzz(func(t *testing.T, text, value string) {
		q, err := Parse(text)
		if err != nil {
			var placed *syntaxError
			require.ErrorAs(t, err, &placed)
			require.LessOrEqual(t, placed.Offset(), len(text))
			return
		}
		defer reader.Release()
		values := slices.Repeat([]string{value}, q.placeholders)
		proofs, err := reader.Prove(q, values...)
		if err != nil {
			require.ErrorIs(t, err, errTooMuchWork)
			return
		}
		var proved []string
		for _, proof := range proofs {
			proved = append(proved, proof.Row)
		}
		rows, err := reader.Select(q, values...)
		require.NoError(t, err)
		require.Equal(t, proved, rows.Slice())
	})
}
