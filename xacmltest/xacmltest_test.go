package xacmltest

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/internal/cases"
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
