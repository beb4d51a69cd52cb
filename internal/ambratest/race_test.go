//go:build race

package ambratest

func init() { raceDetector = true }
