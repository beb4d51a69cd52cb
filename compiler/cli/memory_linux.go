package cli

import (
	"fmt"
	"math"
	"os"
	"syscall"
)

// memoryLeft returns the bytes that ulimit -v and ulimit -d still allow, and whether either is set.
func memoryLeft() (left int64, limited bool) {
	statm, err := os.ReadFile("/proc/self/statm")
	if err != nil {
		return 0, false
	}
	var mapped, data, other int64
	if _, err := fmt.Sscan(string(statm), &mapped, &other, &other, &other, &other, &data); err != nil {
		return 0, false
	}
	left = math.MaxInt64
	for resource, pages := range map[int]int64{syscall.RLIMIT_AS: mapped, syscall.RLIMIT_DATA: data} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < math.MaxInt64 {
			left, limited = min(left, int64(limit.Cur)-pages*int64(os.Getpagesize())), true
		}
	}
	return left, limited
}
