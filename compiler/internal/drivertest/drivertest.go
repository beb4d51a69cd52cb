// Package drivertest compiles policies for the tests of the compiler's packages.
package drivertest

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/driver"
	"github.com/xacmlc/xacmlc/compiler/internal/front"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/testsupport/randpolicy"
)

// Load compiles documents, which are called 0.xml, 1.xml and so on. The first is the root. They
// may use the extensions of random policies.
func Load(t testing.TB, documents ...string) *driver.Program {
	t.Helper()
	var sources []policyfile.Source
	for i, document := range documents {
		name := fmt.Sprint(i, ".xml")
		sources = append(sources, policyfile.Source{Path: name, Name: name, Content: []byte(document), Role: policyfile.ReferenceOnly})
	}
	sources[0].Role = policyfile.Root
	program, diagnostics := driver.Load(sources, driver.Options{Options: front.Options{Extensions: language.FromOptions(randpolicy.Options())}})
	require.NotNil(t, program, "%v", diagnostics)
	return program
}
