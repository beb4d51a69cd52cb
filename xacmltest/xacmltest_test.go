package xacmltest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/internal/cases"
	"github.com/xacmlc/xacmlc/internal/policytest"
	x "github.com/xacmlc/xacmlc/internal/policyxml"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func ambraConfig() Config {
	return Config{
		Policies: []string{"../policies/ambra"}, Cases: []string{"../policies/ambra/tests"},
		Compiler: compiler.Options{Root: "standard-set"}, Fingerprint: ambra.Fingerprint,
	}
}

func TestGeneratedAmbra(t *testing.T) { Run(t, ambra.New, ambraConfig()) }

type permitAll struct{}

func (permitAll) Evaluate(context.Context, *xacml.Request) xacml.Result {
	return xacml.Result{Decision: xacml.Permit}
}

func newPermitAll(...xacml.Option) (xacml.PDP, error) { return permitAll{}, nil }

func TestTheGivenEngineDecides(t *testing.T) {
	skipped := 0
	require.NoError(t, ambraConfig().run(t.Context(), newPermitAll, func(outcome cases.Outcome) {
		if outcome.Skipped != "" {
			skipped++
		} else {
			assert.Contains(t, outcome.Details(), "is the generated package out of date?", outcome.Name)
		}
	}))
	assert.Equal(t, 3, skipped)
}

// With host functions the policies still give the types, though they cannot be interpreted.
func TestHostFunctions(t *testing.T) {
	dir := t.TempDir()
	policy := x.Policy("p", "deny-unless-permit", x.Permit("r", x.When(x.Apply("urn:example:is-staff", x.One("subject.name", "string")))))
	policytest.Write(t, dir, "p.xml", policy, "t.yaml", "cases: [{name: a, subject: {name: ann}, decision: Permit}, {name: b, decision: Deny}]")
	var details []string
	config := Config{Policies: []string{dir}, Cases: []string{dir}, Funcs: []string{"./testdata/funcs"}}
	require.NoError(t, config.run(t.Context(), newPermitAll, func(outcome cases.Outcome) { details = append(details, outcome.Details()) }))
	assert.Equal(t, []string{"", "decision: got Permit, want Deny\n"}, details)
}

func TestBadConfig(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"run go generate":     func(c *Config) { c.Fingerprint = "old" },
		"names no Policies":   func(c *Config) { c.Policies = nil },
		"no test file":        func(c *Config) { c.Cases = nil },
		"no case was run":     func(c *Config) { c.Cases = []string{"../policies/ambra/tests/test-set.yaml"} },
		"would write to":      func(c *Config) { c.Options = []xacml.Option{xacml.WithStore(permstore.New())} },
		"absent.nq":           func(c *Config) { c.Data = "absent.nq" },
		`mean "standard-set"`: func(c *Config) { c.Compiler.Root = "standard-sets" },
	} {
		config := ambraConfig()
		change(&config)
		assert.ErrorContains(t, config.run(t.Context(), newPermitAll, func(cases.Outcome) {}), want)
	}
}
