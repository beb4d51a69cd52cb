package server_test

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// serve runs a server on a free port. Its stop ends it and returns what Serve did.
func serve(t testing.TB, s *server.Server, options *tls.Config) (address string, stop func() error) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	listener, err := server.Listen(ctx, ":0")
	require.NoError(t, err)
	done := make(chan error, 1)
	go func() { done <- s.Serve(ctx, listener, options) }()
	return listener.Addr().String(), func() error {
		cancel()
		return <-done
	}
}

func TestShutdownLetsRequestsFinish(t *testing.T) {
	entered, release := make(chan struct{}), make(chan struct{})
	address, stop := serve(t, newServer(t, testpdp.Func(func(ctx context.Context, request *xacml.Request) xacml.Result {
		close(entered)
		<-release
		assert.NoError(t, ctx.Err())
		return readOnly(ctx, request)
	}), server.Options{}), nil)
	require.True(t, strings.HasPrefix(address, "127.0.0.1:"), address)

	stopped := make(chan error, 1)
	go func() {
		<-entered
		go func() { stopped <- stop() }()
		assert.Eventually(t, func() bool {
			connection, err := net.Dial("tcp", address)
			if err == nil {
				_ = connection.Close()
			}
			return err != nil
		}, 5*time.Second, 5*time.Millisecond, "new connections are refused")
		assert.Empty(t, stopped)
		close(release)
	}()
	client{t: t, url: "http://" + address}.post("/pdp", xacmlRead).is(t, http.StatusOK, "Permit")
	assert.NoError(t, <-stopped)
}

func TestTLS(t *testing.T) {
	// This server only lends its certificate, and a client that trusts it.
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	address, stop := serve(t, newServer(t, readOnly, server.Options{}), &tls.Config{Certificates: lender.TLS.Certificates})
	c := client{t: t, url: "https://" + address, transport: lender.Client().Transport}
	c.get("/.well-known/authzen-configuration").is(t, http.StatusOK, `"policy_decision_point":"`+c.url+`"`)
	assert.NoError(t, stop())
}

func TestServeAndListenReportFaults(t *testing.T) {
	_, err := server.Listen(t.Context(), "8181")
	require.ErrorContains(t, err, "HOST:PORT")
	listener, err := server.Listen(t.Context(), ":0")
	require.NoError(t, err)
	assert.ErrorContains(t, newServer(t, readOnly, server.Options{}).Serve(t.Context(), listener, &tls.Config{}), "certificate")
	assert.ErrorIs(t, listener.Close(), net.ErrClosed)
}
