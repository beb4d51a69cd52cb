//go:build !linux

package cli

func memoryLeft() (left int64, limited bool) { return 0, false }
