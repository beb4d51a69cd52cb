package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/mod/module"
	"golang.org/x/mod/zip"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
)

// The directive is not at the start of a line, where go generate would run it for this package.
const application = "package main\n\n//go:generate go tool xacmlc gen --pkg authz --out authz policies\n" + `
import (
	"context"
	"fmt"

	"example.com/app/authz"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func main() {
	engine, err := authz.New()
	if err != nil {
		panic(err)
	}
	for _, role := range []string{"editor", "guest"} {
		fmt.Println(engine.Decide(context.Background(), &authz.Input{SubjectRole: xacml.One(role)}).Decision)
	}
}
`

func run(t *testing.T, dir string, env []string, name string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), name, args...)
	command.Dir, command.Env = dir, append(os.Environ(), env...)
	var stderr strings.Builder
	command.Stderr = &stderr
	output, err := command.Output()
	require.NoError(t, err, "%s %s\n%s", name, strings.Join(args, " "), &stderr)
	return strings.TrimSpace(string(output))
}

func fileURL(path string) string { return "file:///" + strings.TrimPrefix(filepath.ToSlash(path), "/") }

func TestAFreshModuleInstallsTheToolAndGenerates(t *testing.T) {
	if exec.Command("git", "ls-files", "--error-unmatch", "main.go").Run() != nil {
		t.Skip("this is not a git checkout")
	}
	work := t.TempDir()
	r := release{root: "../../..", out: filepath.Join(work, "dist"), version: "v1.0.0"}
	require.NoError(t, r.write())
	name := "proxy/" + modulePath + "/@v/v1.0.0.zip"
	archive := filepath.Join(r.out, name)
	content, err := os.ReadFile(archive)
	require.NoError(t, err)
	sums, err := os.ReadFile(filepath.Join(r.out, "SHA256SUMS"))
	require.NoError(t, err)
	require.Contains(t, string(sums), fmt.Sprintf("%x  %s\n", sha256.Sum256(content), name))

	// The versions made here must not reach the user's module cache, which only serves the dependencies.
	dependencies := fileURL(filepath.Join(run(t, ".", nil, "go", "env", "GOMODCACHE"), "cache", "download")) +
		"," + run(t, ".", nil, "go", "env", "GOPROXY")
	env := []string{"GOMODCACHE=" + filepath.Join(work, "modules"), "GOFLAGS=-modcacherw -buildvcs=false", "GOSUMDB=off", "GOWORK=off"}

	t.Run("from the module zip", func(t *testing.T) {
		install(t, "v1.0.0", append(env, "GOPROXY="+fileURL(filepath.Join(r.out, "proxy"))+","+dependencies))
	})
	t.Run("from a local git URL", func(t *testing.T) {
		repository := filepath.Join(work, "repository")
		require.NoError(t, zip.Unzip(repository, module.Version{Path: modulePath, Version: r.version}, archive))
		for _, step := range []string{"init -q", "add -f .", "commit -q --no-gpg-sign -m release", "tag --no-sign v1.0.1"} {
			run(t, repository, nil, "git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.com"}, strings.Fields(step)...)...)
		}
		install(t, "v1.0.1", append(env, "GOPROXY="+dependencies, "GOPRIVATE=github.com/xacmlc", "GIT_ALLOW_PROTOCOL=file",
			"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url."+fileURL(repository)+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+modulePath))
	})
}

func install(t *testing.T, version string, env []string) {
	dir := t.TempDir()
	policy := x.Policy("editors", "deny-unless-permit", x.Permit("editors-may", x.Target(
		x.Is("subject.role", "editor"))))
	run(t, dir, env, "go", "mod", "init", "example.com/app")
	run(t, dir, env, "go", "mod", "edit", "-require", modulePath+"@"+version)
	run(t, dir, env, "go", "get", "-tool", modulePath+"/cmd/xacmlc@"+version)
	testfile.Write(t, dir, "policies/editors.xml", policy, "main.go", application)
	run(t, dir, env, "go", "generate", ".")
	require.Equal(t, "Permit\nDeny", run(t, dir, env, "go", "run", "."))
	require.Contains(t, run(t, dir, env, "go", "tool", "xacmlc", "--version"), version)
}
