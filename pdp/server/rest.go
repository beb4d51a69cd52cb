package server

import (
	"context"
	"html"
	"net/http"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/jsonscan"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

var xacmlTypes = [...]mediaType{
	wire.JSON: {"application/xacml+json"},
	wire.XML1: {"application/xacml+xml; version=1.0"},
	wire.XML2: {"application/xacml+xml; version=2.0"},
	wire.XML3: {"application/xacml+xml; version=3.0"},
}

func (s *Server) answerXACML(ctx context.Context, x *exchange) *refusal {
	options := s.wire
	options.Observe = func(request *xacml.Request, result xacml.Result) {
		s.metrics.xacmlDecisions[result.Decision].Inc()
		// The response carries every obligation, "log" too, and the caller must fulfil them.
		s.logDecision(ctx, x, request, result)
	}
	out, format, unreadable := wire.Respond(ctx, x.out, s.pdp, x.body.Bytes(), options)
	if unreadable != nil {
		x.status = http.StatusBadRequest
	}
	x.setXACML(format, out)
	return nil
}

// refuseXACML answers with an Indeterminate, for callers that read the body and not the status.
func refuseXACML(x *exchange, cause error) {
	format := wire.Detect(x.body.Bytes())
	if x.body.Len() == 0 && !strings.Contains(x.request.Header.Get("Content-Type"), "xml") {
		format = wire.JSON
	}
	code := xacml.StatusSyntaxError
	if x.status >= http.StatusInternalServerError {
		code = xacml.StatusProcessingError
	}
	x.setXACML(format, wire.Refuse(x.out, format, xacml.NewStatus(code, cause)))
}

// setXACML sets the response. A caller that used a generic media type gets the same.
func (x *exchange) setXACML(format wire.Format, response []byte) {
	response = append(response, '\n')
	x.out, x.mediaType = response, xacmlTypes[format]
	switch {
	case format == wire.JSON && x.hasType(jsonType[0]):
		x.mediaType = jsonType
	case format != wire.JSON && x.hasType(xmlType[0]):
		x.mediaType = xmlType
	}
}

// entryPoint serves the REST profile's home document, which links to the PDP.
func (s *Server) entryPoint(w http.ResponseWriter, r *http.Request) {
	const relation = "http://docs.oasis-open.org/ns/xacml/relation/pdp"
	w.Header().Set("Vary", "Accept")
	href := s.options.BaseURL + pdpPath
	accept := r.Header.Get("Accept")
	if !strings.Contains(accept, "json") {
		reply(w, xmlType, `<resources xmlns="http://ietf.org/ns/home-documents" xmlns:atom="http://www.w3.org/2005/Atom">`+
			`<resource rel="`+relation+`"><atom:link href="`+html.EscapeString(href)+`"/></resource></resources>`+"\n")
		return
	}
	home := jsonType
	if strings.Contains(accept, "json-home") {
		home = mediaType{"application/json-home"}
	}
	reply(w, home, `{"resources":{"`+relation+`":{"href":`+quote(href)+"}}}\n")
}

// quote returns text as a JSON string.
func quote(text string) string {
	quoted, _ := jsonscan.AppendString(nil, text)
	return string(quoted)
}
