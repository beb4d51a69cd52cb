package cli

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMemoryLeftFollowsUlimit(t *testing.T) {
	var before syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_DATA, &before))
	lowered := syscall.Rlimit{Cur: min(before.Cur, 1<<46), Max: before.Max}
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_DATA, &lowered))
	left, limited := memoryLeft()
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_DATA, &before))

	require.True(t, limited)
	require.Positive(t, left)
	require.Less(t, uint64(left), lowered.Cur, "what is in use counts")
}
