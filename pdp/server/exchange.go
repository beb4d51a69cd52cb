package server

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
)

// The headers that the server reads, as net/http spells them.
const (
	requestIDHeader   = "X-Request-Id"
	revisionHeader    = "Xacml-Min-Revision"
	obligationsHeader = "Xacml-Known-Obligations"
)

// mediaType is a Content-Type header, made once.
type mediaType []string

var (
	textType = mediaType{"text/plain; charset=utf-8"}
	jsonType = mediaType{"application/json"}
	xmlType  = mediaType{"application/xml"}
)

// route is a path that takes a POST.
type route struct {
	path string
	// admit, if set, checks the headers before the body is read.
	admit func(*exchange) *refusal
	// answer fills in the response, or refuses.
	answer func(context.Context, *exchange) *refusal
	// refuse fills in the response to a refusal.
	refuse func(*exchange, error)
}

// refusal is why a request as a whole gets no answer.
type refusal struct {
	status int
	cause  error
}

func refusef(status int, format string, args ...any) *refusal {
	return &refusal{status, fmt.Errorf(format, args...)}
}

// exchange is a request and its response. Its buffers are reused.
type exchange struct {
	request *http.Request
	header  http.Header
	body    bytes.Buffer
	limited io.LimitedReader

	status    int
	mediaType mediaType
	out       []byte
}

// maxPooledBytes keeps one large request from pinning its buffers.
const maxPooledBytes = 64 << 10

var exchanges = sync.Pool{New: func() any { return new(exchange) }}

func (x *exchange) release() {
	if x.body.Cap() <= maxPooledBytes && cap(x.out) <= maxPooledBytes {
		x.body.Reset()
		*x = exchange{body: x.body, out: x.out[:0]}
		exchanges.Put(x)
	}
}

func (s *Server) post(route route) {
	meter := s.metrics.route(route.path)
	s.handle(http.MethodPost, route.path, func(w http.ResponseWriter, r *http.Request) {
		start := time.Now()
		x := exchanges.Get().(*exchange)
		defer x.release()
		x.request, x.header, x.status = r, w.Header(), http.StatusOK
		if refused := s.run(&route, x); refused != nil {
			x.status, x.out = refused.status, x.out[:0]
			route.refuse(x, refused.cause)
		}
		meter.record(x.status, time.Since(start))
		x.header["Content-Type"] = x.mediaType
		w.WriteHeader(x.status)
		// A write fails only if the caller has gone.
		_, _ = w.Write(x.out)
	})
}

func (s *Server) run(route *route, x *exchange) *refusal {
	if route.admit != nil {
		if refused := route.admit(x); refused != nil {
			return refused
		}
	}
	if refused := x.readBody(int64(s.options.MaxRequestBytes)); refused != nil {
		return refused
	}
	limited := &deadlineContext{parent: x.request.Context(), deadline: time.Now().Add(s.options.Timeout)}
	defer limited.cancel()
	ctx, refused := s.demandRevision(limited, x)
	if refused != nil {
		return refused
	}
	return route.answer(ctx, x)
}

// demandRevision honours the caller's demand for a store revision. It waits for the store here,
// since a combining algorithm could turn a failed read into an ordinary decision.
func (s *Server) demandRevision(ctx context.Context, x *exchange) (context.Context, *refusal) {
	values := x.request.Header[revisionHeader]
	if values == nil {
		return ctx, nil
	}
	revision, err := strconv.ParseUint(strings.Join(values, ","), 10, 64)
	if err != nil {
		return nil, refusef(http.StatusBadRequest, "%s must be one revision, not %.100q", revisionHeader, strings.Join(values, ","))
	}
	ctx = permstore.AtLeast(ctx, revision)
	if s.options.Store != nil {
		var view permstore.View
		if err := view.Open(ctx, s.options.Store); err != nil {
			x.header.Set("Retry-After", "1")
			return nil, &refusal{http.StatusServiceUnavailable, err}
		}
	}
	return ctx, nil
}

// hasType reports whether the request's body is declared to have a media type.
func (x *exchange) hasType(name string) bool {
	values := x.request.Header["Content-Type"]
	if len(values) == 0 {
		return false
	}
	declared, _, _ := strings.Cut(values[0], ";")
	return strings.EqualFold(strings.TrimSpace(declared), name)
}

func admitJSON(x *exchange) *refusal {
	if !x.hasType("application/json") {
		return refusef(http.StatusBadRequest, "the Content-Type must be application/json")
	}
	return nil
}

func refuseText(x *exchange, cause error) {
	x.header.Set("X-Content-Type-Options", "nosniff")
	x.mediaType, x.out = textType, fmt.Appendln(x.out, cause)
}

func reply(w http.ResponseWriter, mediaType mediaType, body string) {
	w.Header()["Content-Type"] = mediaType
	_, _ = io.WriteString(w, body)
}
