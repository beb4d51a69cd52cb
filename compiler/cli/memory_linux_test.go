package cli

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMemoryLeftFollowsUlimit(t *testing.T) {
	const kibibytes = 1 << 36
	var limit syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_DATA, &limit))
	if limit.Cur > kibibytes<<10 {
		// A limit binds the whole process, so the test runs again in a process of its own.
		script := fmt.Sprintf(`ulimit -S -d %d && exec "$0" -test.v -test.run '^%s$'`, int64(kibibytes), t.Name())
		output, err := exec.CommandContext(t.Context(), "sh", "-c", script, os.Args[0]).CombinedOutput()
		require.NoError(t, err, "%s", output)
		require.Contains(t, string(output), "--- PASS: "+t.Name())
		return
	}
	left, limited := memoryLeft()
	require.True(t, limited)
	require.Positive(t, left)
	require.Less(t, uint64(left), limit.Cur, "what is in use counts")
}
