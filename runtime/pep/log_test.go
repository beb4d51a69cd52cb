package pep_test

import (
	"errors"
	"io"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/runtime/pep"
)

func TestAPermitThatCannotBeLoggedFails(t *testing.T) {
	logsTo := func(handler slog.Handler) *pep.PEP {
		p, err := pep.New(scripted, pep.Options{Logger: slog.New(handler)})
		require.NoError(t, err)
		return p
	}
	reader, broken := io.Pipe()
	errDisk := errors.New("no space left")
	require.NoError(t, reader.CloseWithError(errDisk))
	var warnings strings.Builder
	for cause, p := range map[string]*pep.PEP{
		"no space left":               logsTo(slog.NewJSONHandler(broken, nil)),
		"drops records at level INFO": logsTo(slog.NewTextHandler(&warnings, &slog.HandlerOptions{Level: slog.LevelWarn})),
	} {
		err := p.Check(t.Context(), "Permit log", "doc")
		require.ErrorIs(t, err, pep.ErrFailed)
		require.ErrorContains(t, err, cause)
		require.ErrorIs(t, p.Check(t.Context(), "Deny log", "doc"), pep.ErrDenied)
		require.NoError(t, p.Check(t.Context(), "Permit", "doc"))
	}
	assert.Contains(t, warnings.String(), "drops records at level INFO")
	assert.NoError(t, logsTo(slog.DiscardHandler).Check(t.Context(), "Permit log", "doc"))
}
