// Package changes has a test that changes globals in every way that the check knows.
package changes

var (
	limit int
	table = map[string][]*int{}
)

func reset() { limit = 0 }
