//go:build unix

package cli

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/configxml"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/internal/testsupport/testlog"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	testToken = "a-token-for-tests"
	// annDeletes asks Ambra's policy, and claims that the application is open.
	annDeletes = `{"Request":{"AccessSubject":{"Attribute":[{"AttributeId":"` + xacml.SubjectID + `","DataType":"anyURI","Value":"user:ann"},` +
		`{"AttributeId":"org.topazproject.account-state","Value":0}]},` +
		`"Resource":{"Attribute":{"AttributeId":"` + xacml.ResourceID + `","DataType":"anyURI","Value":"doc:1"}},` +
		`"Action":{"Attribute":{"AttributeId":"` + xacml.ActionID + `","Value":"articles:delete"}},` +
		`"Environment":{"Attribute":{"AttributeId":"app.mode","Value":"open"}}}}`
)

// process is a running xacmld serve.
type process struct {
	t      *testing.T
	cmd    *exec.Cmd
	log    *testlog.Buffer
	url    string
	client *http.Client
}

func serve(t *testing.T, environment string, args ...string) *process {
	t.Helper()
	return serveWith(t, nil, environment, args...)
}

func serveWith(t *testing.T, stdout io.Writer, environment string, args ...string) *process {
	t.Helper()
	p := &process{t: t, log: new(testlog.Buffer), client: &http.Client{Transport: new(http.Transport)}}
	p.cmd = exec.CommandContext(t.Context(), "xacmld", append([]string{"serve", "--listen", ":0"}, args...)...)
	p.cmd.Env = append(os.Environ(), storeVariable+"=", tokenVariable+"=", "GORACE=atexit_sleep_ms=0", environment)
	p.cmd.Stdout, p.cmd.Stderr = stdout, p.log
	require.NoError(t, p.cmd.Start())
	t.Cleanup(func() { _ = p.cmd.Wait() })
	p.url = "http://" + p.await(`msg=listening address=(127\.0\.0\.1:\d+)`)[1]
	return p
}

func (p *process) eventually(what string, holds func() bool) {
	p.t.Helper()
	if !assert.Eventually(p.t, holds, 30*time.Second, 5*time.Millisecond, what) {
		p.t.Fatal(p.log)
	}
}

func (p *process) await(pattern string) []string {
	p.t.Helper()
	wanted := regexp.MustCompile(pattern)
	p.eventually(pattern, func() bool { return wanted.MatchString(p.log.String()) })
	return wanted.FindStringSubmatch(p.log.String())
}

func (p *process) signal(signal os.Signal) { require.NoError(p.t, p.cmd.Process.Signal(signal)) }

func (p *process) stop() {
	p.client.CloseIdleConnections()
	p.signal(syscall.SIGTERM)
	require.NoError(p.t, p.cmd.Wait(), p.log)
}

// call returns the status and the body, or the error.
func (p *process) call(method, path, token, body string) string {
	request, err := http.NewRequestWithContext(p.t.Context(), method, p.url+path, strings.NewReader(body))
	if err != nil {
		return err.Error()
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := p.client.Do(request)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	return fmt.Sprint(response.StatusCode, " ", string(text), err)
}

var decisionSyntax = regexp.MustCompile(`^200 .*"Decision":"(\w+)"`)

// decide returns the decision, or else what went wrong.
func (p *process) decide() string {
	answer := p.call(http.MethodPost, "/pdp", "", annDeletes)
	if match := decisionSyntax.FindStringSubmatch(answer); match != nil {
		return match[1]
	}
	return answer
}

func (p *process) awaitDecision(want string) {
	p.t.Helper()
	p.eventually(want, func() bool { return p.decide() == want })
}

func TestServeAmbra(t *testing.T) {
	folder := testfile.Write(t, t.TempDir(), "token", "\uFEFF"+testToken+"\r\n", "ambra.xml", `<config><ambra><permissions><impliedPermissions>
		<permission uri="own"><implies uri="articles:delete"/></permission></impliedPermissions></permissions></ambra></config>`)
	store, decisions := filepath.Join(folder, "perms.db"), filepath.Join(folder, "decisions.jsonl")
	administer := func(args ...string) {
		output, err := exec.CommandContext(t.Context(), "xacmld", append(args, "--store", store)...).CombinedOutput()
		require.NoError(t, err, string(output))
	}
	administer("init")
	p := serve(t, "", "--store", store, "--settings", filepath.Join(folder, "ambra.xml"), "--token-file", filepath.Join(folder, "token"),
		"--decision-log", decisions, "--strict-attributes", "--root", "standard-set", "../../policies/ambra")
	assert.Regexp(t, `(?s)running compiled policies.*NO ADMIN EXISTS.*listening`, p.log.String())
	assert.Contains(t, p.call(http.MethodGet, "/readyz", "", ""), "200 ready")
	assert.Contains(t, p.call(http.MethodGet, "/metrics", "", ""), "xacmlc_policy_compiled 1")
	assert.Equal(t, "Permit", p.decide())

	administer("add-fact", "users", "user:root", "topaz:role", "admin")
	p.await("no longer permits everything")
	assert.Equal(t, "Deny", p.decide())

	assert.Regexp(t, `"Indeterminate".*Account-State`, p.call(http.MethodPost, "/pdp", "", strings.Replace(annDeletes, "account-state", "Account-State", 1)))

	require.NoError(t, os.Rename(decisions, decisions+".1"))
	p.signal(syscall.SIGHUP)
	p.await(`(?s)listening.*running compiled policies`)
	const grant = `{"writes":[{"operation":"grant","resource":"doc:1","permission":"own","subjects":["user:ann"]}]}`
	assert.Contains(t, p.call(http.MethodPost, "/store/writes", "wrong", grant), "401 ")
	assert.Contains(t, p.call(http.MethodPost, "/store/writes", testToken, grant), "200 ")
	assert.Equal(t, "Permit", p.decide(), "the settings say that own implies articles:delete")
	p.stop()

	rotated, err := os.ReadFile(decisions)
	require.NoError(t, err)
	assert.Regexp(t, `^.*"msg":"write".*\n.*"policy":"permit-grants".*\n$`, string(rotated))
	assert.NotContains(t, p.log.String(), testToken)
}

func TestServeReloadsUnderLoad(t *testing.T) {
	folder := testfile.Write(t, t.TempDir(), "p.xml", x.Always("p", xacml.Permit))
	p := serve(t, tokenVariable+"="+testToken, "--watch", "10ms", folder)
	assert.Contains(t, p.log.String(), "interpreting the policies")
	var (
		done     atomic.Bool
		answered atomic.Int64
		clients  sync.WaitGroup
	)
	defer clients.Wait()
	defer done.Store(true)
	for range 2 {
		clients.Go(func() {
			for !done.Load() && assert.Contains(t, []string{"Permit", "Deny"}, p.decide()) {
				answered.Add(1)
			}
		})
	}
	for i := range 30 {
		effect := []xacml.Decision{xacml.Deny, xacml.Permit}[i%2]
		want := effect.String()
		testfile.Write(t, folder, "p.xml", x.Always("p", effect))
		switch i % 3 {
		case 0:
			assert.Contains(t, p.call(http.MethodPost, "/reload", testToken, ""), "200 reloaded")
			assert.Equal(t, want, p.decide())
		case 1:
			p.signal(syscall.SIGHUP)
		}
		p.awaitDecision(want)
	}
	testfile.Write(t, folder, "p.xml", "<Policy")
	assert.Regexp(t, `^422 .*p.xml:1:`, p.call(http.MethodPost, "/reload", testToken, ""))
	assert.Contains(t, p.call(http.MethodGet, "/metrics", "", ""), "xacmlc_policy_reload_failed 1")
	assert.Equal(t, "Permit", p.decide())
	done.Store(true)
	clients.Wait()
	assert.Positive(t, answered.Load())
	t.Log(answered.Load(), "requests were answered meanwhile")
	p.stop()
}

func TestServeAConfiguration(t *testing.T) {
	folder := testfile.Write(t, t.TempDir(), "deny.xml", x.Always("deny", xacml.Deny),
		"open.xml", x.Always("open", xacml.Permit, x.Is("environment.app.mode", "open")),
		"ambra.xml", "<config><app><mode>closed</mode></app></config>",
		"PDPConfig.xml", `<config defaultPDP="shut">`+configxml.PDP("shut", configxml.Policies(configxml.Resources, "deny.xml"))+
			configxml.PDP("moded", configxml.Finder(configxml.Settings), configxml.Policies(configxml.URLs, "file:open.xml"))+"</config>")
	config, settings := filepath.Join(folder, "PDPConfig.xml"), filepath.Join(folder, "ambra.xml")
	p := serve(t, "XACML_PDP_CONFIG="+config)
	assert.Equal(t, "Deny", p.decide())
	assert.Contains(t, p.call(http.MethodPost, "/reload", "", ""), "404 ")
	p.stop()

	p = serve(t, "", "-Dcom.sun.xacml.PDPConfigFile="+config, "--pdp", "moded", "--settings", settings, "-D", "app.mode=open")
	assert.Equal(t, "Permit", p.decide())
	p.stop()

	p = serve(t, "", "--config", config, "--pdp", "moded", "--settings", settings, "--watch", "0")
	assert.Equal(t, "NotApplicable", p.decide(), "the client's own app.mode is ignored")
	testfile.Write(t, folder, "ambra.xml", "<config><app><mode>open</mode></app></config>")
	p.signal(syscall.SIGHUP)
	p.awaitDecision("Permit")
	p.stop()
}

func TestServeInATimeZone(t *testing.T) {
	noon := x.Apply("dateTime-equal", x.Value("dateTime", "2026-07-01T12:00:00"), x.Value("dateTime", "2026-07-01T10:00:00Z"))
	folder := testfile.Write(t, t.TempDir(), "p.xml", x.Policy("p", "deny-unless-permit", x.Permit("r", x.When(noon))))
	for zone, want := range map[string]string{"Europe/Berlin": "Permit", "UTC": "Deny"} {
		p := serve(t, tokenVariable+"="+testToken, "--timezone", zone, folder)
		assert.Equal(t, want, p.decide())
		assert.Contains(t, p.call(http.MethodPost, "/reload", testToken, ""), "200 reloaded")
		assert.Equal(t, want, p.decide())
		p.stop()
	}
}

func TestServeStrictAttributes(t *testing.T) {
	const slip = `{"subject":{"type":"user","id":"ann"},"action":{"name":"read"},"resource":{"type":"file","id":"doc","properties":{"Locked":true}}}`
	locked := x.Match("boolean-equal", x.Value("boolean", true), x.Attribute("resource.locked", "boolean"))
	policy := func(id string) string { return x.Policy(id, "permit-unless-deny", x.Deny("locked", x.Target(locked))) }
	folder := testfile.Write(t, t.TempDir(), "p.xml", policy("p"))
	p := serve(t, "", folder)
	assert.Contains(t, p.call(http.MethodPost, "/access/v1/evaluation", "", slip), `200 {"decision":true}`)
	p.stop()

	p = serve(t, tokenVariable+"="+testToken, "--strict-attributes", folder)
	for range 2 {
		evaluate := func(replacements ...string) string {
			return p.call(http.MethodPost, "/access/v1/evaluation", "", strings.NewReplacer(replacements...).Replace(slip))
		}
		assert.Regexp(t, `^200 {"decision":false,"context":{"error":{"status":400,.*Locked`, evaluate())
		assert.Regexp(t, `"decision":false.*as string, not boolean`, evaluate(`"Locked":true`, `"locked":"true"`))
		assert.Contains(t, evaluate(`"Locked":true`, `"locked":false`), `{"decision":true}`)
		assert.Regexp(t, `"Indeterminate".*"StatusMessage":".*Locked`,
			p.call(http.MethodPost, "/pdp", "", `{"Request":{"Resource":{"Attribute":{"AttributeId":"Locked","Value":true}}}}`))
		testfile.Write(t, folder, "p.xml", policy("reloaded"))
		assert.Contains(t, p.call(http.MethodPost, "/reload", testToken, ""), "200 reloaded")
	}
	p.stop()
}

func TestServeTLS(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // for its certificate of 127.0.0.1
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	folder := testfile.Write(t, t.TempDir(), "p.xml", x.Always("p", xacml.Permit),
		"cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw})),
		"key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	certificate, roots := filepath.Join(folder, "cert.pem"), x509.NewCertPool()
	roots.AddCert(donor.Certificate())
	serveTLS := func(args ...string) *process {
		p := serve(t, "", append(args, "--tls-cert", certificate, "--tls-key", filepath.Join(folder, "key.pem"), folder)...)
		p.url = strings.Replace(p.url, "http:", "https:", 1)
		p.client.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}
		return p
	}
	p := serveTLS("--tls-client-ca", certificate)
	assert.NotEqual(t, "Permit", p.decide())
	p.await("didn't provide a certificate")
	p.stop()

	p = serveTLS()
	testfile.Write(t, folder, "key.pem", "half-written")
	p.signal(syscall.SIGHUP)
	p.await("keeping the earlier certificate")
	assert.Equal(t, "Permit", p.decide())
	p.stop()
}
