package main

import (
	"bytes"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCostLeavesOutTheCallersMemory(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux charges a command with its parent's memory")
	}
	peak := filepath.Join(t.TempDir(), "peak")
	require.NoError(t, command("go", "build", "-o", peak, "./peak").Run())
	ballast := bytes.Repeat([]byte{1}, 128<<20)
	cost, err := costOf(peak, "go", "version")
	require.NoError(t, err)
	require.Positive(t, cost.PeakBytes)
	require.Less(t, cost.PeakBytes, int64(len(ballast)/2))
	runtime.KeepAlive(ballast)
}
