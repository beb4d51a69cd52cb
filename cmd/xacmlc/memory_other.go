//go:build !linux

package main

func memoryLeft() (left int64, limited bool) { return 0, false }
