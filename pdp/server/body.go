package server

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"os"
	"strings"
)

// gzipMagic starts each member of a gzip stream.
var gzipMagic = []byte{0x1f, 0x8b}

// readBody fills in x.body. The limit holds for the bytes that are sent, and again for what they
// inflate to.
func (x *exchange) readBody(limit int64) *refusal {
	compressed, refused := x.isCompressed()
	switch {
	case refused != nil:
		return refused
	case !compressed:
		return x.receive(&x.body, limit)
	}
	var sent bytes.Buffer
	if refused := x.receive(&sent, limit); refused != nil {
		return refused
	}
	return x.inflate(&sent, limit)
}

// isCompressed reports whether the body is declared to be gzip. It refuses every other encoding.
func (x *exchange) isCompressed() (compressed bool, _ *refusal) {
	values := x.request.Header["Content-Encoding"]
	for _, coding := range headerList(values) {
		switch coding = strings.ToLower(coding); {
		case coding == "identity":
		case (coding == "gzip" || coding == "x-gzip") && !compressed:
			compressed = true
		default:
			x.header.Set("Accept-Encoding", "gzip")
			return false, refusef(http.StatusUnsupportedMediaType, "the Content-Encoding %.100q is not supported: send gzip, or no encoding", strings.Join(values, ", "))
		}
	}
	return compressed, nil
}

func (x *exchange) receive(into *bytes.Buffer, limit int64) *refusal {
	if x.request.ContentLength <= limit {
		x.limited = io.LimitedReader{R: x.request.Body, N: limit + 1}
		switch n, err := into.ReadFrom(&x.limited); {
		case errors.Is(err, os.ErrDeadlineExceeded):
			return refusef(http.StatusRequestTimeout, "the request did not arrive in time")
		case err != nil:
			return refusef(http.StatusBadRequest, "reading the request: %w", err)
		case n <= limit:
			return nil
		}
	}
	return refusef(http.StatusRequestEntityTooLarge, "the request is larger than the limit of %d bytes", limit)
}

// inflate reads one member of the stream at a time, so that it can tell what follows the last
// from a member that is cut short.
func (x *exchange) inflate(sent *bytes.Buffer, limit int64) *refusal {
	var member gzip.Reader
	x.limited = io.LimitedReader{R: &member, N: limit + 1}
	for first := true; sent.Len() > 0; first = false {
		switch {
		case bytes.HasPrefix(sent.Bytes(), gzipMagic):
		case first:
			return refusef(http.StatusBadRequest, "the Content-Encoding is gzip, but the body is not")
		default:
			return refusef(http.StatusBadRequest, "the body has %d more bytes after the end of its gzip stream", sent.Len())
		}
		err := member.Reset(sent)
		if err == nil {
			member.Multistream(false)
			_, err = x.body.ReadFrom(&x.limited)
		}
		switch {
		case x.limited.N == 0:
			return refusef(http.StatusRequestEntityTooLarge, "once decompressed, the request is larger than the limit of %d bytes", limit)
		case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
			return refusef(http.StatusBadRequest, "the gzip stream is truncated")
		case err != nil:
			return refusef(http.StatusBadRequest, "the gzip stream is damaged: %w", err)
		}
	}
	return nil
}

// headerList returns the items of a header that is a list.
func headerList(values []string) []string {
	if values == nil {
		return nil
	}
	return strings.FieldsFunc(strings.Join(values, ","), func(r rune) bool { return r == ',' || r == ' ' || r == '\t' })
}
