package gen_test

import (
	"flag"
	"fmt"
	"go/format"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/difftest"
	"github.com/xacmlc/xacmlc/internal/gen"
	"github.com/xacmlc/xacmlc/internal/gentest"
)

var (
	firstSeed = flag.Uint64("first", 0, "seed of the first random policy")
	seeds     = flag.Uint64("seeds", 30, "number of random policies")
)

// deciders lets the driver reach Decide with the Input that a request would fill.
const deciders = `
import (
	"context"

	"github.com/xacmlc/xacmlc/internal/difftest"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func Deciders(options ...xacml.Option) (evaluate, decide difftest.Decider, err error) {
	e, err := New(options...)
	return difftest.Evaluating(e), func(ctx context.Context, request *xacml.Request) (xacml.Result, *xacml.Request) {
		var d decision
		var in Input
		d.context.Begin(ctx, e.env, request)
		d.load(&in, request)
		return e.Decide(ctx, &in), in.Request()
	}, err
}
`

const driver = `package main

import (
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/internal/difftest"
	"github.com/xacmlc/xacmlc/runtime/xacml"
%s)

func main() {
	tally := difftest.Tally{}
	for seed, deciders := range map[uint64]func(...xacml.Option) (evaluate, decide difftest.Decider, err error){
%s	} {
		plain, err := difftest.Program(seed)
		for which := 0; which < 2 && err == nil; which++ {
			err = tally.Compare(plain, seed, 150, func(options ...xacml.Option) (difftest.Decider, error) {
				evaluate, decide, err := deciders(options...)
				return []difftest.Decider{evaluate, decide}[which], err
			})
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	fmt.Println(len(tally), "kinds of decision:", tally)
}
`

func requireFormatted(t *testing.T, files []gen.File) {
	t.Helper()
	for _, file := range files {
		require.True(t, strings.HasPrefix(string(file.Content), gen.Header+"\n"), file.Name)
		formatted, err := format.Source(file.Content)
		require.NoError(t, err)
		require.Equal(t, string(formatted), string(file.Content), "%s is not gofmt-clean", file.Name)
	}
}

func TestCompiledCodeMeansWhatThePlainTreeDoes(t *testing.T) {
	module := gentest.New(t)
	var imports, engines strings.Builder
	tables := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		plain, err := difftest.Program(seed)
		require.NoError(t, err)
		pkg := fmt.Sprint("p", seed)
		files := module.Generate(pkg, plain)
		requireFormatted(t, files)
		require.Equal(t, files, module.Generate(pkg, plain), "the output is not deterministic")
		for _, file := range files {
			if file.Name == "xacml_table.go" {
				tables++
			}
		}
		module.Write(pkg+"/deciders.go", "package "+pkg+"\n"+deciders)
		fmt.Fprintf(&imports, "\t%q\n", gentest.Path+"/"+pkg)
		fmt.Fprintf(&engines, "\t\t%d: %s.Deciders,\n", seed, pkg)
	}
	require.NotZero(t, tables, "no policy was large enough for a table")
	module.Write("main.go", fmt.Sprintf(driver, &imports, &engines))
	output := module.Go("run", ".")
	t.Log(tables, "with tables;", output)
	require.Contains(t, output, "4 kinds of decision")
	module.Go("vet", "./...")
}
