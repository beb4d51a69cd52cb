package pgtest

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

// recorder notes how a test would have ended.
type recorder struct {
	testing.TB
	end string
}

func (r *recorder) Skip(args ...any)  { r.end = "skip: " + fmt.Sprint(args...) }
func (r *recorder) Fatal(args ...any) { r.end = "fail: " + fmt.Sprint(args...) }

func TestWithoutPostgres(t *testing.T) {
	empty := t.TempDir() + "/"
	t.Setenv("PATH", empty)

	const missing = "initdb not found: no PostgreSQL: install its server binaries or set XACMLC_TEST_POSTGRES to a URL"
	for _, c := range []struct{ url, required, want string }{
		{"", "", "skip: " + missing},
		{"", "1", "fail: " + missing},
		{"user:hunter2", "", "fail: XACMLC_TEST_POSTGRES is not a postgres:// URL with a host"},
		{"postgres://127.0.0.1/unused", "1", ""},
	} {
		t.Setenv(urlVariable, c.url)
		t.Setenv(requireVariable, c.required)
		r := &recorder{TB: t}
		_, err := start(empty)
		Require(r, err)
		assert.Equal(t, c.want, r.end)
	}
}

// make test shows this test's skip, which stands for all that need a server.
func TestAServerAnswers(t *testing.T) {
	server, err := Start()
	Require(t, err)
	t.Cleanup(server.Stop)
	assert.NoError(t, Exec(t.Context(), server.Database(t), "SELECT 1"))
}
