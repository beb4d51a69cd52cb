package cli

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"xacmlc": func() { Main(Options{}) }})
}

// TestScripts runs testdata/script. Each script starts with the files of testdata/common in $WORK/common.
func TestScripts(t *testing.T) {
	checkout, err := filepath.Abs("../..")
	require.NoError(t, err)
	goEnv, err := exec.Command("go", "env", "GOCACHE", "GOMODCACHE").Output()
	require.NoError(t, err)
	caches := strings.Split(strings.TrimSpace(string(goEnv)), "\n")
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, "CHECKOUT="+checkout, "GOCACHE="+caches[0], "GOMODCACHE="+caches[1], "GOPROXY=off", "GOWORK=off")
			return os.CopyFS(filepath.Join(env.WorkDir, "common"), os.DirFS("testdata/common"))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "replace": replace, "resave": resave, "module": module,
		},
	})
}

// exits STATUS ARG... runs xacmlc and checks its exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if err := ts.Exec("xacmlc", args[1:]...); err != nil {
		status, _ = strconv.Atoi(strings.TrimPrefix(err.Error(), "exit status "))
	}
	if strconv.Itoa(status) != args[0] {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// replace FROM TO OLD NEW... copies a file with some of its text replaced.
func replace(ts *testscript.TestScript, _ bool, args []string) {
	write(ts, args[1], strings.NewReplacer(args[2:]...).Replace(ts.ReadFile(args[0])))
}

// resave FORM FILE rewrites a file as Windows does: with a byte-order mark and CRLF, in utf8 or utf16.
// The form cr is utf8 with lone CRs.
func resave(ts *testscript.TestScript, _ bool, args []string) {
	text := "\uFEFF" + strings.ReplaceAll(ts.ReadFile(args[1]), "\n", "\r\n")
	switch args[0] {
	case "cr":
		text = strings.ReplaceAll(text, "\n", "")
	case "utf16":
		var wide []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			wide = append(wide, byte(unit), byte(unit>>8))
		}
		text = string(wide)
	}
	write(ts, args[1], text)
}

// module makes the working folder the module example.com/app, which uses this checkout.
func module(ts *testscript.TestScript, _ bool, _ []string) {
	checkout := ts.Getenv("CHECKOUT")
	manifest := regexp.MustCompile(`(?m)^module .*|^tool [^(\n]*$`).ReplaceAllString(ts.ReadFile(filepath.Join(checkout, "go.mod")), "")
	write(ts, "go.mod", "module example.com/app\n"+manifest+
		"\nrequire github.com/xacmlc/xacmlc v0.0.0\nreplace github.com/xacmlc/xacmlc => "+strconv.Quote(checkout)+"\n")
	write(ts, "go.sum", ts.ReadFile(filepath.Join(checkout, "go.sum")))
}

func write(ts *testscript.TestScript, name, content string) {
	ts.Check(os.MkdirAll(filepath.Dir(ts.MkAbs(name)), 0o777))
	ts.Check(os.WriteFile(ts.MkAbs(name), []byte(content), 0o666))
}
