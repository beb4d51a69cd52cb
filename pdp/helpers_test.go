package pdp_test

import (
	"log/slog"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testlog"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var (
	permit = x.Always("permit", xacml.Permit)
	deny   = x.Always("deny", xacml.Deny)
)

// resources returns a file system of names and contents in turn.
func resources(files ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for i := 0; i < len(files); i += 2 {
		fsys[files[i]] = &fstest.MapFile{Data: []byte(files[i+1])}
	}
	return fsys
}

// loaded is a set, its default PDP and its log.
type loaded struct {
	*pdp.Set
	t       *testing.T
	decider *pdp.PDP
	log     *testlog.Buffer
}

func load(t *testing.T, options pdp.Options) loaded {
	t.Helper()
	log := new(testlog.Buffer)
	options.Logger = slog.New(slog.NewTextHandler(log, nil))
	set, err := pdp.Load(t.Context(), options)
	require.NoError(t, err)
	decider, err := set.PDP("")
	require.NoError(t, err)
	return loaded{set, t, decider, log}
}

func (l loaded) decide() xacml.Decision {
	return l.decider.Evaluate(l.t.Context(), new(xacml.Request)).Decision
}

func refuses(t *testing.T, options pdp.Options, texts ...string) {
	t.Helper()
	options.Logger = slog.New(slog.DiscardHandler)
	_, err := pdp.Load(t.Context(), options)
	for _, text := range texts {
		require.ErrorContains(t, err, text)
	}
}
