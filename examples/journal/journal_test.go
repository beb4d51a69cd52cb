//go:build unix

package main

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// TestMain lets the test binary stand in for the command.
func TestMain(m *testing.M) {
	if os.Getenv("JOURNAL_TEST_MAIN") != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// site is a journal with the users ann and bob, run as a process.
type site struct {
	t           *testing.T
	folder, url string
	tokens      map[string]string
}

func newSite(t *testing.T) *site {
	s := &site{t: t, folder: t.TempDir(), tokens: map[string]string{"stranger": "no-such-token"}}
	s.run("init")
	for _, user := range []string{"ann", "bob"} {
		s.tokens[user] = s.run("add-user", user)
	}
	return s
}

func (s *site) command(args ...string) *exec.Cmd {
	self, err := os.Executable()
	require.NoError(s.t, err)
	cmd := exec.CommandContext(s.t.Context(), self, args...)
	cmd.Dir, cmd.Env = s.folder, append(os.Environ(), "JOURNAL_TEST_MAIN=1", "GORACE=atexit_sleep_ms=0")
	return cmd
}

func (s *site) run(args ...string) string {
	output, err := s.command(args...).CombinedOutput()
	require.NoError(s.t, err, string(output))
	return strings.TrimSpace(string(output))
}

// serve returns what the server logged as it started, and the way to stop it.
func (s *site) serve(flags ...string) (log string, stop func()) {
	cmd := s.command(append(flags, "-listen", "127.0.0.1:0", "serve")...)
	stderr, err := cmd.StderrPipe()
	require.NoError(s.t, err)
	require.NoError(s.t, cmd.Start())
	for lines := bufio.NewScanner(stderr); lines.Scan(); log += lines.Text() + "\n" {
		if _, address, found := strings.Cut(lines.Text(), "listening address="); found {
			s.url = "http://" + address
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			return log, func() {
				require.NoError(s.t, cmd.Process.Signal(syscall.SIGTERM))
				require.NoError(s.t, cmd.Wait())
			}
		}
	}
	s.t.Fatal(log, cmd.Wait())
	return "", nil
}

func (s *site) call(user, method, path string) (status int, body string) {
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader("by "+user))
	require.NoError(s.t, err)
	if user != "" {
		request.Header.Set("Authorization", "Bearer "+s.tokens[user])
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(s.t, err)
	text, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	require.NoError(s.t, response.Body.Close())
	return response.StatusCode, strings.TrimSpace(string(text))
}

func (s *site) expect(want int, user, method, path string) string {
	s.t.Helper()
	status, body := s.call(user, method, path)
	require.Equal(s.t, want, status, body)
	return body
}

func (s *site) edit(name string, pairs ...string) {
	path := filepath.Join(s.folder, name)
	text, err := os.ReadFile(path)
	require.NoError(s.t, err)
	require.NoError(s.t, os.WriteFile(path, []byte(strings.NewReplacer(pairs...).Replace(string(text))), 0o666))
}

func TestSharingAnArticle(t *testing.T) {
	s := newSite(t)
	log, stop := s.serve()
	assert.Contains(t, log, "running compiled policies pdp=standard", "run go generate")
	s.expect(401, "stranger", "POST", "/articles")
	s.expect(403, "", "POST", "/articles")
	article := s.expect(201, "ann", "POST", "/articles")
	figure := s.expect(201, "ann", "POST", article+"/figures")
	assert.Equal(t, "Forbidden", s.expect(403, "bob", "GET", figure))
	s.expect(403, "bob", "PUT", article+"/grants/articles:review/bob")

	s.expect(204, "ann", "PUT", article+"/grants/articles:review/bob")
	assert.Contains(t, s.expect(200, "bob", "GET", figure), "by ann")
	annotation := s.expect(201, "bob", "POST", article+"/annotations")
	s.expect(200, "ann", "GET", annotation)
	s.expect(403, "bob", "POST", article+"/figures")

	s.expect(204, "ann", "PUT", article+"/grants/articles:read/*")
	s.expect(204, "ann", "PUT", article+"/revokes/articles:review/bob")
	stop()

	_, stop = s.serve()
	defer stop()
	s.expect(200, "", "GET", figure)
	s.expect(403, "", "GET", annotation)
	s.expect(403, "bob", "GET", figure)
}

func TestPropertiesChangeDecisions(t *testing.T) {
	s := newSite(t)
	_, stop := s.serve("-D", "ambra.services.xacml.annotations.pdpName=closed")
	article := s.expect(201, "ann", "POST", "/articles")
	s.expect(403, "ann", "POST", article+"/annotations")
	stop()

	_, stop = s.serve("-D", "journal.submissions=closed")
	defer stop()
	s.expect(403, "ann", "POST", "/articles")
	s.expect(201, "ann", "POST", article+"/annotations")
}

func TestTheAdministratorChangesThePolicy(t *testing.T) {
	s := newSite(t)
	s.run("export", "etc")
	etc := &url.URL{Scheme: "file", Path: filepath.Join(s.folder, "etc")}
	s.edit("etc/PDPConfig.xml", "finder.Resource", "finder.URL", "<string>", "<string>"+etc.String()+"/")
	restart := func() (string, func()) { return s.serve("-D", "com.sun.xacml.PDPConfigFile=etc/PDPConfig.xml") }
	log, stop := restart()
	assert.Contains(t, log, "running compiled policies pdp=standard", "the copies are still the same policies")
	s.expect(201, "bob", "POST", "/articles")
	stop()

	s.edit("etc/policies/submissions.xml", ">user:<", ">user:ann<")
	log, stop = restart()
	defer stop()
	assert.Contains(t, log, "match no linked package pdp=standard")
	s.expect(403, "bob", "POST", "/articles")
	s.expect(201, "ann", "POST", "/articles")

	// A further edit needs no restart.
	s.edit("etc/policies/submissions.xml", ">user:ann<", ">user:<")
	assert.Eventually(t, func() bool {
		status, _ := s.call("bob", "POST", "/articles")
		return status == http.StatusCreated
	}, 30*time.Second, 20*time.Millisecond)
}
