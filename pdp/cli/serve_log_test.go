//go:build unix

package cli

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const annReads = `{"subject":{"type":"user","id":"ann"},"action":{"name":"read"},"resource":{"type":"file","id":"doc"}}`

func TestServeWithALogThatFails(t *testing.T) {
	folder := testfile.Write(t, t.TempDir(), "p.xml", x.Policy("p", "first-applicable", x.Permit("r", x.Obligation("log", xacml.Permit, x.String("why")))))
	for log, cause := range map[string]string{"-": "broken pipe", "/dev/full": "no space left"} {
		t.Run(cause, func(t *testing.T) {
			if _, err := os.Stat(log); err != nil && log != "-" {
				t.Skip("skipped: this system has no", log)
			}
			reader, writer, err := os.Pipe()
			require.NoError(t, err)
			require.NoError(t, reader.Close())
			p := serveWith(t, writer, "", "--decision-log", log, folder)
			require.NoError(t, writer.Close())
			assert.Contains(t, p.call(http.MethodPost, "/access/v1/evaluation", "", annReads), `200 {"decision":false`)
			assert.Equal(t, "Permit", p.decide(), "a XACML caller gets the obligation")
			assert.Contains(t, p.call(http.MethodGet, "/metrics", "", ""), "xacmlc_decision_log_failures_total 2")
			p.await("decisions are not being logged.*" + cause)
			p.stop()
		})
	}
}

// shortWriter takes so many more bytes, and reports no error.
type shortWriter struct {
	text strings.Builder
	room int
}

func (w *shortWriter) Write(data []byte) (int, error) {
	n := min(len(data), w.room)
	w.room -= n
	return w.text.Write(data[:n])
}

func TestATornRecordDoesNotSpoilTheNext(t *testing.T) {
	out := &shortWriter{room: 2}
	log := &logFile{path: "-", stdout: out}
	for _, record := range []string{"first\n", "second\n"} {
		_, err := io.WriteString(log, record)
		require.ErrorIs(t, err, io.ErrShortWrite)
	}
	out.room = 100
	_, err := io.WriteString(log, "third\n")
	require.NoError(t, err)
	assert.Equal(t, "fi\nthird\n", out.text.String())

	log = &logFile{path: filepath.Join(testfile.Write(t, t.TempDir(), "log", "fi"), "log")}
	for _, record := range []string{"second\n", "third\n"} {
		require.NoError(t, log.reopen())
		_, err = io.WriteString(log, record)
		require.NoError(t, err)
	}
	require.NoError(t, log.close())
	text, err := os.ReadFile(log.path)
	require.NoError(t, err)
	assert.Equal(t, "fi\nsecond\nthird\n", string(text))
}
