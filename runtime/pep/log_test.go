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
	full := logsTo(slog.NewJSONHandler(broken, nil))
	err := full.Check(t.Context(), "Permit log", "doc")
	require.ErrorIs(t, err, pep.ErrFailed)
	require.ErrorIs(t, err, errDisk)
	require.ErrorIs(t, full.Check(t.Context(), "Deny log", "doc"), pep.ErrDenied)
	require.NoError(t, full.Check(t.Context(), "Permit", "doc"))

	var warnings strings.Builder
	require.NoError(t, logsTo(slog.NewTextHandler(&warnings, &slog.HandlerOptions{Level: slog.LevelWarn})).Check(t.Context(), "Permit log", "doc"))
	assert.Contains(t, warnings.String(), "access decision", "a logger's level cannot waive the obligation")
	assert.NoError(t, logsTo(slog.DiscardHandler).Check(t.Context(), "Permit log", "doc"))
}
