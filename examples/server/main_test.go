package main

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"server": main}) }

func TestCompiledUntilThePolicyChanges(t *testing.T) {
	policy, err := os.ReadFile("policies/office.xml")
	require.NoError(t, err)
	request, err := os.ReadFile("request.json")
	require.NoError(t, err)
	misspelt := bytes.Replace(request, []byte(`"address"`), []byte(`"Address"`), 1)
	path := filepath.Join(t.TempDir(), "office.xml")
	require.NoError(t, os.WriteFile(path, policy, 0o600))

	server := exec.CommandContext(t.Context(), "server", "serve", "--strict-attributes", "--listen", ":0", "--watch", "0", path)
	server.Env = append(os.Environ(), "XACMLD_STORE=", "XACMLD_TOKEN=a-token-for-tests")
	log, err := server.StderrPipe()
	require.NoError(t, err)
	require.NoError(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })
	var address string
	for lines := bufio.NewScanner(log); address == "" && lines.Scan(); {
		t.Log(lines.Text())
		_, address, _ = strings.Cut(strings.TrimSuffix(lines.Text(), " tls=false"), "msg=listening address=")
	}
	require.NotEmpty(t, address)

	call := func(method, route string, body []byte) string {
		request, err := http.NewRequestWithContext(t.Context(), method, "http://"+address+route, bytes.NewReader(body))
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer a-token-for-tests")
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer func() { _ = response.Body.Close() }()
		text, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		return string(text)
	}
	expect := func(decision, compiled string) {
		t.Helper()
		assert.Contains(t, call(http.MethodPost, "/pdp", request), `"Decision":"`+decision+`"`)
		assert.Contains(t, call(http.MethodPost, "/pdp", misspelt), `"Decision":"Indeterminate"`)
		assert.Contains(t, call(http.MethodGet, "/metrics", nil), "\nxacmlc_policy_compiled "+compiled)
	}
	serveNetwork := func(network string) {
		require.NoError(t, os.WriteFile(path, bytes.Replace(policy, []byte("192.0.2.0/24"), []byte(network), 1), 0o600))
		call(http.MethodPost, "/reload", nil)
	}
	expect("Permit", "1")
	serveNetwork("198.51.100.0/24")
	expect("Deny", "0")
	serveNetwork("192.0.2.0/28")
	expect("Permit", "0")
	serveNetwork("192.0.2.0/24")
	expect("Permit", "1")
}
