package compiler_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/testsupport/difftest"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func loadText(t *testing.T, options compiler.Options, policy string) (*compiler.Program, error) {
	t.Helper()
	return compiler.Load(options, filepath.Join(testfile.Write(t, t.TempDir(), "p.xml", policy), "p.xml"))
}

// bothInterpreters returns a function that decides with the plain and the optimised tree, which must agree.
func bothInterpreters(t *testing.T, policy string, options ...xacml.Option) func(*xacml.Request) xacml.Result {
	t.Helper()
	program, err := loadText(t, compiler.Options{}, policy)
	require.NoError(t, err)
	plain, err := program.PlainInterpreter(options...)
	require.NoError(t, err)
	optimised, err := program.Interpreter(options...)
	require.NoError(t, err)
	return func(request *xacml.Request) xacml.Result {
		result := optimised.Evaluate(t.Context(), request)
		require.Equal(t, difftest.Describe(plain.Evaluate(t.Context(), request)), difftest.Describe(result))
		return result
	}
}
