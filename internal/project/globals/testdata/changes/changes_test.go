package changes

import (
	"log/slog"
	"net/http"
	"os"
	"testing"
)

var sink int

func TestChanges(t *testing.T) {
	sink, limit = 1, 2                                 // want changes.limit
	limit++                                            // want changes.limit
	*table["a"][1:][0] = 1                             // want changes.table
	delete(table, "a")                                 // want changes.table
	http.DefaultTransport.(*http.Transport).Dial = nil // want http.DefaultTransport
	slog.SetDefault(nil)                               // want log/slog.SetDefault
	os.Setenv("A", "b")                                // want os.Setenv
	for limit = range 3 {                              // want changes.limit
	}

	t.Setenv("A", "b")
	limit := limit
	limit++
}
