// Package server answers decision requests over HTTP, for callers that are not Go.
//
// A [Server] is an [http.Handler] over any [xacml.PDP], compiled or interpreted:
//
//	GET  /                                    the entry point of the XACML REST profile
//	POST /pdp                                 a XACML request, in XML or JSON
//	POST /access/v1/evaluation                an OpenID AuthZEN 1.0 evaluation
//	POST /access/v1/evaluations               several of them
//	GET  /.well-known/authzen-configuration   AuthZEN metadata
//	POST /store/writes                        a batch of store writes, if there is a token
//	POST /reload                              reloads the policies, if there is a token and a Reload
//	GET  /healthz, /readyz, /metrics          liveness, readiness and Prometheus metrics
//
// Only the routes for writes and reloads authenticate their caller. A body may be compressed with gzip.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync/atomic"
	"time"
	"unicode"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Options configures a [Server]. Its zero value serves decisions with the default limits.
type Options struct {
	// Store is the store that the PDP reads. The server reports its readiness and metrics, waits
	// for the revision that a caller demands, and writes to it if there is a WriteToken.
	Store *permstore.Store
	// WriteToken is the bearer token that a store write or a reload must present. Without one both are off.
	WriteToken string
	// Reload, if set, is what POST /reload calls. Its error is shown to the caller.
	Reload func(context.Context) error
	// DecisionLog gets a record of each decision and each store write. Nil turns the log off.
	// An AuthZEN Permit with the obligation "log" is false unless its record is written, at level INFO.
	DecisionLog *slog.Logger
	// Logger is told when the DecisionLog fails. Without a DecisionLog, it gets the records that the
	// obligation "log" demands. The default is [slog.Default].
	Logger *slog.Logger
	// ResourceFinder expands the resource scopes Children and Descendants.
	ResourceFinder codec.ResourceFinder
	// Ready is a further check for /readyz, which fails while it returns an error.
	Ready func() error
	// Registry is what /metrics serves, and gets the server's metrics. The default is a new one
	// with those of the Go runtime and the process.
	Registry *prometheus.Registry
	// BaseURL is where callers reach the server, for the links that it publishes. The default is
	// the scheme and host of each request. If it has a path, every route is served below that path too,
	// and the AuthZEN metadata at /.well-known/authzen-configuration followed by the path.
	BaseURL string

	// Timeout ends the context of a request's decisions or write. The default is 10 seconds.
	Timeout time.Duration
	// MaxRequestBytes is the size of the largest body, both as it is sent and once it is
	// decompressed. The default is 4 MiB, and the most 32 MiB.
	MaxRequestBytes int
	// MaxDecisions bounds the decisions of one request. The default is 10,000, and the most 100,000.
	MaxDecisions int
}

const (
	defaultTimeout         = 10 * time.Second
	defaultMaxRequestBytes = 4 << 20
	defaultMaxDecisions    = 10_000
)

const (
	pdpPath         = "/pdp"
	evaluationPath  = "/access/v1/evaluation"
	evaluationsPath = "/access/v1/evaluations"
	writesPath      = "/store/writes"
	metadataPath    = "/.well-known/authzen-configuration"
)

// Server serves one PDP. It is safe for concurrent use.
type Server struct {
	pdp     xacml.PDP
	options Options
	wire    wire.Options
	metrics *metrics
	mux     *http.ServeMux
	// basePath is the escaped path of the base URL, without a final slash.
	basePath string
	// logFailing is set while the latest record could not be logged.
	logFailing atomic.Bool
}

// New returns a server of pdp, or an error if the options make no sense.
func New(pdp xacml.PDP, options Options) (*Server, error) {
	if pdp == nil {
		return nil, errors.New("the server needs a PDP")
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	basePath, err := pathOf(options.BaseURL)
	if err != nil {
		return nil, err
	}
	options.BaseURL = strings.TrimRight(options.BaseURL, "/")
	options.Timeout = cmp.Or(options.Timeout, defaultTimeout)
	options.MaxRequestBytes = cmp.Or(options.MaxRequestBytes, defaultMaxRequestBytes)
	options.MaxDecisions = cmp.Or(options.MaxDecisions, defaultMaxDecisions)
	metrics, err := newMetrics(options.Registry, options.Store)
	if err != nil {
		return nil, fmt.Errorf("registering the server's metrics: %w", err)
	}
	s := &Server{pdp: pdp, options: options, metrics: metrics, mux: http.NewServeMux(), basePath: basePath}
	s.wire.MaxDecisions = options.MaxDecisions
	if options.ResourceFinder != nil {
		s.wire.Children = options.ResourceFinder.Children
	}
	s.post(route{path: pdpPath, answer: s.answerXACML, refuse: refuseXACML})
	s.post(route{path: evaluationPath, admit: admitJSON, answer: s.answerEvaluation, refuse: refuseText})
	s.post(route{path: evaluationsPath, admit: admitJSON, answer: s.answerEvaluations, refuse: refuseText})
	s.post(route{path: writesPath, admit: s.admitWriter, answer: s.answerWrites, refuse: refuseText})
	if options.Reload != nil {
		s.post(route{path: "/reload", admit: s.admitReloader, answer: s.answerReload, refuse: refuseText})
	}
	s.handle(http.MethodGet, "/{$}", s.entryPoint)
	s.handle(http.MethodGet, "/healthz", func(w http.ResponseWriter, _ *http.Request) { reply(w, textType, "ok\n") })
	s.handle(http.MethodGet, "/readyz", s.readiness)
	s.handle(http.MethodGet, "/metrics", metrics.handler.ServeHTTP)
	s.handle(http.MethodGet, metadataPath, s.metadata(""))
	if basePath != "" {
		// AuthZEN puts the well-known name between the host and the path.
		s.mux.HandleFunc("GET "+metadataPath+basePath, s.metadata(""))
		s.mux.HandleFunc("GET "+metadataPath+basePath+"/{$}", s.metadata("/"))
	}
	return s, nil
}

// handle serves a route at the root and below the base URL's path, which a proxy may strip or keep.
func (s *Server) handle(method, pattern string, handler http.HandlerFunc) {
	s.mux.HandleFunc(method+" "+pattern, handler)
	if s.basePath != "" {
		s.mux.HandleFunc(method+" "+s.basePath+pattern, handler)
	}
}

func (o *Options) check() error {
	switch {
	case o.WriteToken != "" && o.Store == nil && o.Reload == nil:
		return errors.New("there is a write token but no store to write to")
	case strings.ContainsFunc(o.WriteToken, func(r rune) bool { return r <= ' ' || r >= unicode.MaxASCII }):
		return errors.New("the write token must be printable ASCII without white space")
	case o.Timeout < 0:
		return fmt.Errorf("the time limit %s is negative", o.Timeout)
	case o.MaxRequestBytes < 0 || o.MaxRequestBytes > wire.MaxRequestBytes:
		return fmt.Errorf("the limit of %d bytes in a request is not between 1 and %d", o.MaxRequestBytes, wire.MaxRequestBytes)
	case o.MaxDecisions < 0 || o.MaxDecisions > wire.MaxDecisions:
		return fmt.Errorf("the limit of %d decisions in a request is not between 1 and %d", o.MaxDecisions, wire.MaxDecisions)
	}
	return nil
}

// pathOf checks a base URL, and returns its path in the form of a ServeMux pattern.
func pathOf(baseURL string) (string, error) {
	if baseURL == "" {
		return "", nil
	}
	base, err := url.Parse(baseURL)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || strings.ContainsAny(baseURL, "?#") {
		return "", fmt.Errorf("the base URL %q is not an http or https URL without a query or fragment", baseURL)
	}
	if strings.HasPrefix(path.Clean(base.Path), metadataPath) {
		return "", fmt.Errorf("the base URL %q is that of the metadata; give the part without %s", baseURL, metadataPath)
	}
	return strings.TrimSuffix(path.Clean("/"+base.EscapedPath()), "/"), nil
}

// ServeHTTP answers a request.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if id := r.Header[requestIDHeader]; id != nil {
		w.Header()[requestIDHeader] = id
	}
	s.mux.ServeHTTP(w, r)
}

func (s *Server) readiness(w http.ResponseWriter, _ *http.Request) {
	var err error
	if s.options.Store != nil {
		err = s.options.Store.Status().Err
	}
	if err == nil && s.options.Ready != nil {
		err = s.options.Ready()
	}
	if err != nil {
		http.Error(w, "not ready: "+err.Error(), http.StatusServiceUnavailable)
		return
	}
	reply(w, textType, "ready\n")
}
