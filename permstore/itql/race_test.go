//go:build race

package itql

func init() { raceDetector = true }
