//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakBytes returns the greatest resident size of a process or of any that it waited for.
func peakBytes(process *os.ProcessState) int64 {
	peak := process.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS == "darwin" {
		return peak
	}
	return peak << 10
}
