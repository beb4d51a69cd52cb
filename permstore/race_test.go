//go:build race

package permstore_test

func init() { raceDetector = true }
