package gen_test

import (
	"flag"
	"fmt"
	"go/format"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/tools/imports"

	"github.com/xacmlc/xacmlc/compiler/internal/gen"
	"github.com/xacmlc/xacmlc/compiler/internal/gentest"
	"github.com/xacmlc/xacmlc/internal/testsupport/difftest"
)

var (
	firstSeed = flag.Uint64("first", 0, "seed of the first random policy")
	seeds     = flag.Uint64("seeds", 36, "number of random policies")
)

// forms has options under which small policies get jump tables, become rows, and stay as they are.
var forms = []gen.Options{{MinJumpTable: 1}, {MaxSmallProgram: 1}, {}}

const driver = `package main

import (
	"fmt"
	"log"

	"github.com/xacmlc/xacmlc/internal/testsupport/difftest"
%s)

func main() {
	tally := difftest.Tally{}
	for seed, makers := range map[uint64][]difftest.Maker{
%s	} {
		plain, err := difftest.Program(seed)
		for i := 0; i < len(makers) && err == nil; i++ {
			err = tally.Compare(plain, seed, 150, makers[i])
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
		formatted, err = imports.Process(file.Name, file.Content, &imports.Options{FormatOnly: true, Comments: true, TabIndent: true, TabWidth: 8})
		require.NoError(t, err)
		require.Equal(t, string(formatted), string(file.Content), "%s is not as goimports leaves it", file.Name)
	}
}

func TestCompiledCodeMeansWhatThePlainTreeDoes(t *testing.T) {
	module := gentest.New(t)
	var packages, engines strings.Builder
	tables := 0
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		program, err := difftest.Program(seed)
		require.NoError(t, err)
		plain := program.IR()
		pkg := fmt.Sprint("p", seed)
		module.Options = forms[seed%3]
		files := module.Generate(pkg, plain)
		require.Equal(t, files, module.Generate(pkg, plain), "the output is not deterministic")
		requireFormatted(t, files)
		for _, file := range files {
			if file.Name == "xacml_table.go" {
				tables++
			}
		}
		fmt.Fprintf(&packages, "\t%q\n", gentest.Path+"/"+pkg)
		fmt.Fprintf(&engines, "\t\t%d: difftest.Generated(%s.New),\n", seed, pkg)
	}
	require.NotZero(t, tables, "no policy was large enough for a table")
	module.Write("main.go", fmt.Sprintf(driver, &packages, &engines))
	output := module.Go("run", ".")
	t.Log(tables, "with tables;", output)
	require.Contains(t, output, "4 kinds of decision")
	module.Go("vet", "./...")
}
