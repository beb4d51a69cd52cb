// Package race tells tests whether they run under the race detector.
package race

import "testing"

var enabled bool

// Skip skips the test under the race detector, which is slow and makes pools drop their items.
func Skip(t testing.TB) {
	t.Helper()
	if enabled {
		t.Skip("not under the race detector")
	}
}
