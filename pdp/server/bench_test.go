package server_test

import (
	"bufio"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/pdp/server"
)

// BenchmarkLoopback compares the server, over a trivial PDP, with a handler that does nothing.
func BenchmarkLoopback(b *testing.B) {
	empty := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer empty.Close()
	plain, stop := serve(b, newServer(b, readOnly, server.Options{}), nil)
	logged, stopLogged := serve(b, newServer(b, readOnly, server.Options{DecisionLog: slog.New(slog.NewJSONHandler(io.Discard, nil))}), nil)
	b.Run("empty", func(b *testing.B) { load(b, empty.Listener.Addr().String(), "/pdp", xacmlRead) })
	b.Run("xacml", func(b *testing.B) { load(b, plain, "/pdp", xacmlRead) })
	b.Run("authzen", func(b *testing.B) { load(b, plain, evaluationPath, authzenRead) })
	b.Run("xacml-logged", func(b *testing.B) { load(b, logged, "/pdp", xacmlRead) })
	require.NoError(b, stop())
	require.NoError(b, stopLogged())
}

// load writes requests straight to connections, since http.Client would cost more than the
// server and hide its share.
func load(b *testing.B, address, path, body string) {
	request := fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s",
		path, address, len(body), body)
	b.ReportAllocs()
	b.SetParallelism(8)
	b.RunParallel(func(pb *testing.PB) {
		connection, err := net.Dial("tcp", address)
		if err != nil {
			b.Error(err)
			return
		}
		defer func() { _ = connection.Close() }()
		for reader := bufio.NewReader(connection); pb.Next(); {
			if err := roundTrip(connection, reader, request); err != nil {
				b.Error(err)
				return
			}
		}
	})
}

func roundTrip(w io.Writer, r *bufio.Reader, request []byte) error {
	if _, err := w.Write(request); err != nil {
		return err
	}
	got, err := http.ReadResponse(r, nil)
	if err != nil {
		return err
	}
	if err := got.Body.Close(); err != nil || got.StatusCode == http.StatusOK {
		return err
	}
	return fmt.Errorf("status %d", got.StatusCode)
}
