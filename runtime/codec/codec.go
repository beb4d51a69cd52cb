// Package codec reads XACML requests and writes responses: the XML of versions 1.0 to 3.0, and
// the JSON Profile 1.0 and 1.1, in UTF-8, UTF-16, UTF-32 or the encoding that XML declares.
// An XML request may come inside a SAML XACMLAuthzDecisionQuery, whose signature is not verified.
//
//	response := codec.Respond(ctx, engine, body) // in the format and version of body
//
// Whatever could be read in two ways is refused: an unknown or repeated key, an unknown element,
// a DOCTYPE, a value that its data type does not allow. A document may have up to 32 MiB and
// a million values, be nested 1,000 deep, and ask for 100,000 decisions.
package codec

import (
	"bytes"
	"context"
	"sync"

	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// DecodeRequest reads a request for one decision. The result shares no memory with data.
//
// A request for several decisions, such as one that repeats a category, is an error: only
// [Respond] can answer it.
func DecodeRequest(data []byte) (*xacml.Request, error) {
	document, err := wire.Parse(data)
	if err != nil {
		return nil, err
	}
	return document.Single()
}

// Respond answers a request in its own format and version, with a result for each decision that
// it asks for under the Multiple Decision Profile. JSON is written on one line.
//
// The response is always well formed. It is Indeterminate with [xacml.StatusSyntaxError] and the
// cause if the request cannot be read, and with [xacml.StatusProcessingError] if pdp panics.
func Respond(ctx context.Context, pdp xacml.PDP, data []byte, options ...Option) []byte {
	var settings wire.Options
	for _, option := range options {
		settings = option.apply(settings)
	}
	buffer := buffers.Get().(*[bufferSize]byte)
	defer buffers.Put(buffer)
	response, _, _ := wire.Respond(ctx, buffer[:0], pdp, data, settings)
	if len(response) <= bufferSize {
		return bytes.Clone(response)
	}
	return response
}

// A response is built in a reused buffer until it outgrows it, and so is allocated once.
const bufferSize = 4 << 10

var buffers = sync.Pool{New: func() any { return new([bufferSize]byte) }}

// Option configures [Respond].
type Option interface {
	apply(wire.Options) wire.Options
}

// ResourceFinder knows the hierarchy of resources, which may have cycles and several parents.
type ResourceFinder interface {
	// Children returns the resource-id of each resource directly below the given one. An error
	// or a panic makes the whole scope Indeterminate.
	Children(ctx context.Context, resource xacml.Value) ([]xacml.Value, error)
}

// ResourceFinderFunc makes a function a [ResourceFinder].
type ResourceFinderFunc func(ctx context.Context, resource xacml.Value) ([]xacml.Value, error)

// Children calls f.
func (f ResourceFinderFunc) Children(ctx context.Context, resource xacml.Value) ([]xacml.Value, error) {
	return f(ctx, resource)
}

// WithResourceFinder lets a request use the resource scopes Children and Descendants, which are
// otherwise Indeterminate.
func WithResourceFinder(finder ResourceFinder) Option { return finderOption{finder} }

type finderOption struct{ finder ResourceFinder }

func (o finderOption) apply(settings wire.Options) wire.Options {
	if o.finder != nil {
		settings.Children = o.finder.Children
	}
	return settings
}
