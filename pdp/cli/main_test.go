package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"xacmld": func() { Main(testOptions()) }})
}

// runScripts runs the scripts in a folder, each with a place for a store in $STORE.
func runScripts(t *testing.T, folder string, address func(*testscript.Env) string) {
	testscript.Run(t, testscript.Params{
		Dir:                 folder,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("STORE", address(env))
			env.Setenv("GORACE", "atexit_sleep_ms=0 "+os.Getenv("GORACE"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// exits is the script command "exits CODE PROGRAM ARG...".
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec(args[1], args[2:]...); err == nil || err.Error() != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

func sqliteFile(env *testscript.Env) string { return filepath.Join(env.WorkDir, "my store#1%.db") }

func TestUsage(t *testing.T) { runScripts(t, "testdata/usage", sqliteFile) }

func TestSQLite(t *testing.T) { runScripts(t, "testdata/store", sqliteFile) }

func TestPostgres(t *testing.T) {
	server, err := pgtest.Start()
	pgtest.Require(t, err)
	t.Cleanup(server.Stop)
	runScripts(t, "testdata/store", func(*testscript.Env) string { return server.Database(t) })
}

func TestProgress(t *testing.T) {
	var screen strings.Builder
	p := startProgress(&screen, "importing", 4e6)
	_, _ = p.Write(make([]byte, 1e6))
	assert.Equal(t, "importing 1.0 MB of 4.0 MB (25%), 2s", p.line(2*time.Second))
	_, _ = p.Write(make([]byte, 3e6))
	assert.Equal(t, "importing 4.0 MB, committing, 0s", p.line(0))
	p.stop()
	assert.Empty(t, screen.String(), "it is no terminal")
}
