// Package xacmltest runs the files of xacmlc test against a generated package, from go test:
//
//	func TestPolicies(t *testing.T) {
//		xacmltest.Run(t, authz.New, xacmltest.Options{
//			Policies:    []string{"../policies"},
//			Cases:       []string{"../policies/tests"},
//			Fingerprint: authz.Fingerprint,
//		})
//	}
//
// Unlike the command, it tests the code that your program links, with your attribute finders.
package xacmltest

import (
	"testing"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/testrun"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Options says which tests to run. Paths are relative to the folder of the package under test.
type Options struct {
	// Cases lists test files and folders, as --cases does.
	Cases []string
	// Policies lists the files and folders that the package was generated from. They give the
	// attributes their data types, and failures their explanations.
	Policies []string
	// Compiler and Funcs stand for the flags of gen: --root, --combine and --funcs.
	Compiler compiler.Options
	Funcs    []string
	// Fingerprint is the package's constant of that name. If it is set, a package that is out of
	// date fails the test.
	Fingerprint string
	// Data names an N-Quads file whose triples all cases share, as --data does.
	Data string
	// Engine holds the options for the package's New. Run supplies the store, so they must have none.
	// [xacml.WithLocation] stands for --timezone.
	Engine []xacml.Option
}

// Run makes an engine with newEngine, a generated package's New, and runs each case as a subtest.
// A file that names another root than the package's is skipped.
func Run[E xacml.PDP](t *testing.T, newEngine func(...xacml.Option) (E, error), options Options) {
	t.Helper()
	testrun.Run(t, newEngine, testrun.Options(options))
}
