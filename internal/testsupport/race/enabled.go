//go:build race

package race

func init() { enabled = true }
