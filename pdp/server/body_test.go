package server_test

import (
	"compress/gzip"
	"context"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/permstore"
)

const encodingHeader = "Content-Encoding"

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var out strings.Builder
	w := gzip.NewWriter(&out)
	w.Name = "request"
	_, err := io.WriteString(w, text)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

func TestGzipOnEveryRoute(t *testing.T) {
	const limit = 2000
	c := start(t, readOnly, server.Options{
		MaxRequestBytes: limit, Store: permstore.New(), WriteToken: token, Reload: func(context.Context) error { return nil },
	})
	for _, route := range []struct{ path, body, want string }{
		{"/pdp", xacmlRead, `"Permit"`},
		{"/pdp", `<Request><Attributes Category="c"/></Request>`, ">Deny<"},
		{evaluationPath, authzenRead, `{"decision":true}`},
		{evaluationsPath, `{"evaluations":[{}],` + authzenRead[1:], `[{"decision":true}]`},
		{writesPath, grantToAnn, `"revision"`},
		{"/reload", "{}", "reloaded"},
	} {
		t.Run(route.path, func(t *testing.T) {
			post := func(encoding, body string) response {
				return c.post(route.path, body, encodingHeader, encoding, "Authorization", "Bearer "+token)
			}
			whole := gzipped(t, route.body)
			for _, encoding := range []string{"gzip", "GZip", "x-gzip", "identity, gzip"} {
				post(encoding, whole).is(t, http.StatusOK, route.want)
			}
			post("identity", route.body).is(t, http.StatusOK, route.want)
			post("gzip", gzipped(t, route.body[:1])+gzipped(t, route.body[1:])).is(t, http.StatusOK, route.want)

			full := gzipped(t, route.body+strings.Repeat(" ", limit-len(route.body)))
			post("gzip", full).is(t, http.StatusOK, route.want)
			post("gzip", full+gzipped(t, " ")).is(t, http.StatusRequestEntityTooLarge, "once decompressed")
			post("gzip", gzipped(t, route.body+strings.Repeat(" ", 1<<20))).is(t, http.StatusRequestEntityTooLarge, "once decompressed")
			post("gzip", whole+strings.Repeat(gzipped(t, ""), 100)).is(t, http.StatusRequestEntityTooLarge, "larger than the limit of 2000")

			for length := len("\x1f\x8b"); length < len(whole); length++ {
				post("gzip", whole[:length]).is(t, http.StatusBadRequest, "the gzip stream is truncated")
			}
			damaged := []byte(whole)
			damaged[len(damaged)-5] ^= 1
			post("gzip", string(damaged)).is(t, http.StatusBadRequest, "the gzip stream is damaged")
			post("gzip", whole+"xyz").is(t, http.StatusBadRequest, "3 more bytes after the end")
			post("gzip", route.body).is(t, http.StatusBadRequest, "but the body is not")
			for _, encoding := range []string{"br", "deflate", "gzip, gzip", "gzip, zstd"} {
				got := post(encoding, whole)
				got.is(t, http.StatusUnsupportedMediaType, encoding)
				assert.Equal(t, "gzip", got.header.Get("Accept-Encoding"))
			}
		})
	}
	c.post("/pdp", gzipped(t, xacmlRead)+"x", encodingHeader, "gzip").is(t, http.StatusBadRequest, `"Indeterminate"`)
	c.post(evaluationPath, "", encodingHeader, "gzip").is(t, http.StatusBadRequest, "the end of the text")
}
