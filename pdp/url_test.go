package pdp_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/configxml"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestURLs(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/set", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, x.Set("set", "deny-overrides", x.Reference("deny")))
	})
	mux.HandleFunc("/moved", func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, r.FormValue("to"), http.StatusFound) })
	mux.Handle("/loop", http.RedirectHandler("/loop", http.StatusFound))
	mux.HandleFunc("/partial", func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusPartialContent)
		_, _ = io.WriteString(w, permit)
	})
	mux.HandleFunc("/huge", func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Content-Length", "999999999") })
	mux.HandleFunc("/stalls", func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, permit)
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	})
	plain, secure := httptest.NewServer(mux), httptest.NewTLSServer(mux)
	defer plain.Close()
	defer secure.Close()
	folder := testfile.Write(t, t.TempDir(), "my rules/deny.xml", deny)
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(folder), "/") + "/my rules/deny.xml"}
	from := func(address string) pdp.Options {
		config := configxml.Config(configxml.Policies(configxml.URLs, address), configxml.Policies(configxml.URLReferences, file.String()))
		return pdp.Options{Resources: resources("PDPConfig.xml", config), Client: secure.Client()}
	}

	for _, address := range []string{plain.URL + "/set", secure.URL + "/moved?to=/set", plain.URL + "/moved?to=" + secure.URL + "/set"} {
		assert.Equal(t, xacml.Deny, load(t, from(address)).decide())
	}
	refuses(t, from(secure.URL+"/moved?to="+plain.URL+"/set"), "refusing a redirect from https to http")
	refuses(t, from(plain.URL+"/moved?to="+file.String()), "cannot read")
	refuses(t, from(plain.URL+"/loop"), "limit of 10 redirects")
	refuses(t, from(plain.URL+"/absent"), "PDPConfig.xml:2:", "404 Not Found")
	refuses(t, from(plain.URL+"/partial"), "206")
	refuses(t, from(plain.URL+"/huge"), "limit of 320 MiB")
	impatient := from(plain.URL + "/stalls")
	impatient.URLTimeout = 50 * time.Millisecond
	refuses(t, impatient, "within the limit of 50ms")

	_, err := pdp.Load(t.Context(), from(strings.Replace(plain.URL, "//", "//ann:hunter2@", 1)+"/absent?key=hunter3"))
	require.ErrorContains(t, err, "404")
	assert.NotContains(t, err.Error(), "hunter")
}
