// Package layering_test holds the module's packages to the import directions of docs/architecture.md.
package layering_test

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
)

const module = "github.com/xacmlc/xacmlc/"

// Each pattern matches whole import paths, of which the module's own lack its name.
const (
	store = `permstore(/itql|/internal/(backend|index|rdf))?|github.com/cespare/xxhash/v2`
	// engine is all that a generated package may link.
	engine  = store + `|runtime/(xacml|impl|xpath|internal/.*)|internal/text/xmlscan`
	drivers = `permstore/(sqlite|postgres)|modernc.org/.*|github.com/jackc/.*`
	metrics = `github.com/prometheus/.*`
	tests   = `testing|github.com/stretchr/.*|github.com/rogpeppe/.*|github.com/beevik/.*|internal/testsupport/.*`

	// Each layer matches itself and the layers above it.
	cmdLayer      = `cmd/.*`
	pdpLayer      = cmdLayer + `|pdp(/.*)?`
	compilerLayer = pdpLayer + `|compiler(/.*)?`
	irLayer       = compilerLayer + `|ir`
	runtimeLayer  = irLayer + `|runtime/.*`

	backEnds = `compiler/internal/(opt|gen|interp|tools/.*)`
)

var rules = []struct{ packages, only, never string }{
	{packages: `pdp(/.*)?`, never: cmdLayer},
	{packages: `compiler(/.*)?`, never: pdpLayer},
	{packages: `ir|internal/config/.*`, never: compilerLayer},
	{packages: `runtime/.*|internal/(text|process)/.*`, never: irLayer},
	{packages: `permstore(/\w+|/internal/(backend|durable|index|rdf))?`, never: runtimeLayer},

	{packages: store, only: store},
	{packages: engine + `|generated/.*`, only: engine},
	{packages: `runtime/(xacml|impl)|generated/ambra`, never: `runtime/(xpath|internal/xmlpath)|internal/text/xmlscan`},
	{packages: `internal/text/xmlscan`, only: `internal/text/xmlscan`},
	{packages: `compiler/internal/front`, never: backEnds},
	{packages: `compiler/internal/xmlpolicy`, never: `compiler/internal/front|` + backEnds},
	{packages: `compiler/internal/(check|link)`, never: `compiler/internal/(front|xmlpolicy|check|link)|` + backEnds},
	{packages: `compiler/internal/(opt|gen|interp)`, never: `compiler/internal/(front|xmlpolicy|check|link|tools/.*)`},
	{packages: `pdp/server`, never: `ir|compiler(/.*)?|pdp|` + drivers},
	{packages: `cmd/xacmlc|compiler(/.*)?|xacmltest|pdp|runtime/.*`, never: drivers + `|` + metrics},
	{packages: `permstore/sqlite`, never: `github.com/jackc/.*`},
	{packages: `permstore/postgres`, never: `modernc.org/.*`},
	{packages: `cmd/.*|compiler(/cli)?|ir|pdp(/.*)?|runtime/.*|permstore(/\w+)?`, never: tests},
}

// linked returns what each package of the module links, and which of all those are standard.
func linked(t *testing.T) (deps map[string][]string, standard map[string]bool) {
	list := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", `{{.Standard}} {{.ImportPath}} {{join .Deps " "}}`, module+"...")
	list.Stderr = t.Output()
	out, err := list.Output()
	require.NoError(t, err)
	deps, standard = map[string][]string{}, map[string]bool{}
	for line := range strings.Lines(string(out)) {
		words := strings.Fields(strings.ReplaceAll(line, module, ""))
		if strings.HasPrefix(line, "false "+module) {
			deps[words[1]] = words[2:]
		}
		standard[words[1]] = standard[words[1]] || words[0] == "true"
	}
	return deps, standard
}

func TestImportDirections(t *testing.T) {
	testfile.DependOn(t, "../../..")
	whole := func(pattern string) func(string) bool { return regexp.MustCompile(`^(` + pattern + `)$`).MatchString }
	deps, standard := linked(t)
	for _, rule := range rules {
		applies, allowed, barred := whole(rule.packages), whole(rule.only), whole(rule.never)
		checked := 0
		for from, all := range deps {
			if !applies(from) {
				continue
			}
			checked++
			assert.Empty(t, slices.DeleteFunc(slices.Clone(all), func(to string) bool {
				return standard[to] && to != "testing" || !barred(to) && (rule.only == "" || standard[to] || allowed(to))
			}), "%s must not link these", from)
		}
		assert.NotZero(t, checked, "no package is %s", rule.packages)
	}
}

// The function table links XPath, and so a scanner, but the checker and the linker call none of it.
func TestCheckingNeedsNoXML(t *testing.T) {
	testfile.DependOn(t, "../../..")
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.Imports}} {{.XTestImports}}`,
		module+"compiler/internal/check", module+"compiler/internal/link")
	list.Stderr = t.Output()
	out, err := list.Output()
	require.NoError(t, err)
	assert.NotRegexp(t, `xml|xpath|etree`, string(out))
}
