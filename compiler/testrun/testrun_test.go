package testrun

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/cases"
	"github.com/xacmlc/xacmlc/generated/ambra"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func ambraOptions() Options {
	return Options{
		Policies: []string{"../../policies/ambra"}, Cases: []string{"../../policies/ambra/tests"},
		Compiler: compiler.Options{Root: "standard-set"}, Fingerprint: ambra.Fingerprint,
	}
}

func TestGeneratedAmbra(t *testing.T) { Run(t, ambra.New, ambraOptions()) }

func newPermitAll(...xacml.Option) (xacml.PDP, error) {
	return testpdp.Always(xacml.Result{Decision: xacml.Permit}), nil
}

func TestTheGivenEngineDecides(t *testing.T) {
	skipped := 0
	require.NoError(t, ambraOptions().run(t.Context(), t.Output(), newPermitAll, func(outcome cases.Outcome) {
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
	testfile.Write(t, dir, "p.xml", policy, "t.yaml", "cases: [{name: a, subject: {name: ann}, decision: Permit}, {name: b, decision: Deny}]")
	var details []string
	options := Options{Policies: []string{dir}, Cases: []string{dir}, Funcs: []string{"./testdata/funcs"}}
	require.NoError(t, options.run(t.Context(), t.Output(), newPermitAll, func(outcome cases.Outcome) { details = append(details, outcome.Details()) }))
	assert.Equal(t, []string{"", "decision: got Permit, want Deny\n"}, details)
}

func TestBadConfig(t *testing.T) {
	for want, change := range map[string]func(*Options){
		"run go generate":     func(o *Options) { o.Fingerprint = "old" },
		"names no Policies":   func(o *Options) { o.Policies = nil },
		"no test file":        func(o *Options) { o.Cases = nil },
		"no case was run":     func(o *Options) { o.Cases = []string{"../../policies/ambra/tests/test-set.yaml"} },
		"would write to":      func(o *Options) { o.Engine = []xacml.Option{xacml.WithStore(permstore.New())} },
		"absent.nq":           func(o *Options) { o.Data = "absent.nq" },
		`mean "standard-set"`: func(o *Options) { o.Compiler.Root = "standard-sets" },
	} {
		options := ambraOptions()
		change(&options)
		assert.ErrorContains(t, options.run(t.Context(), t.Output(), newPermitAll, func(cases.Outcome) {}), want)
	}
}

func TestTheClockIsInTheEnginesZone(t *testing.T) {
	noon := x.Apply("dateTime-equal", x.Value("dateTime", "2026-07-01T10:00:00Z"), x.One("environment."+xacml.CurrentDateTime, "dateTime"))
	policy := x.Policy("p", "deny-unless-permit", x.Permit("r", x.When(noon)))
	folder := testfile.Write(t, t.TempDir(), "p.xml", policy, "t.yaml", "cases: [{name: noon, now: 2026-07-01 12:00, decision: Permit}]")
	newEngine := func(options ...xacml.Option) (xacml.PDP, error) {
		return drivertest.Load(t, policy).Interpreter(true, options...)
	}
	Run(t, newEngine, Options{Policies: []string{folder}, Cases: []string{folder}, Engine: []xacml.Option{xacml.WithLocation(time.FixedZone("", 2*60*60))}})
}
