package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"
)

// The limits on a connection.
const (
	headerTimeout   = 10 * time.Second
	transferTimeout = 30 * time.Second // for a whole request, and again for its response
	idleTimeout     = 2 * time.Minute
	maxHeaderBytes  = 64 << 10
	// shutdownMargin is how much longer than the time limit a shutdown waits for requests.
	shutdownMargin = 5 * time.Second
)

// Listen listens on a TCP address. One without a host, such as ":9000", means loopback, and an
// empty one 127.0.0.1:8181. To listen on every interface, give the host 0.0.0.0 or [::].
func Listen(ctx context.Context, address string) (net.Listener, error) {
	host, port, err := net.SplitHostPort(cmp.Or(address, ":8181"))
	if err != nil {
		return nil, fmt.Errorf("the address to listen on must be HOST:PORT or :PORT: %w", err)
	}
	return new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
}

// Serve answers requests on the listener, with TLS unless tlsConfig is nil, and closes it. When ctx
// ends it stops accepting, lets the requests under way finish, and returns nil. It returns an error
// if it had to cut some off, five seconds after the time limit.
func (s *Server) Serve(ctx context.Context, listener net.Listener, tlsConfig *tls.Config) error {
	if c := tlsConfig; c != nil && len(c.Certificates) == 0 && c.GetCertificate == nil && c.GetConfigForClient == nil {
		_ = listener.Close()
		return errors.New("the TLS configuration has no certificate")
	}
	// Requests keep the context's values, but must outlive it.
	base := context.WithoutCancel(ctx)
	server := &http.Server{
		Handler:           s,
		TLSConfig:         tlsConfig.Clone(),
		ReadHeaderTimeout: headerTimeout,
		ReadTimeout:       transferTimeout,
		WriteTimeout:      transferTimeout + s.options.Timeout + transferTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		BaseContext:       func(net.Listener) context.Context { return base },
	}
	stopped := make(chan error, 1)
	go func() {
		if tlsConfig != nil {
			stopped <- server.ServeTLS(listener, "", "")
		} else {
			stopped <- server.Serve(listener)
		}
	}()
	select {
	case err := <-stopped:
		_, _ = listener.Close(), server.Close()
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(base, s.options.Timeout+shutdownMargin)
	defer cancel()
	err := server.Shutdown(grace)
	<-stopped //nolint:errcheck // It is http.ErrServerClosed.
	if err != nil {
		_ = server.Close()
		return fmt.Errorf("requests were cut off at shutdown: %w", err)
	}
	return nil
}
