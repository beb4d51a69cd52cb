//go:build !unix

package main

import "os"

// peakBytes is not known here, so the report leaves the ratios of memory out.
func peakBytes(*os.ProcessState) int64 { return 0 }
