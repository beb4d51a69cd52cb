package htmldoc

import (
	"bytes"
	"context"
	"image/png"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler/internal/drivertest"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/cases"
	"github.com/xacmlc/xacmlc/compiler/internal/tools/lint"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const markup = `"></pre><img src=x><script>document.title='ran'</script>`

func render(t *testing.T, documents ...string) string {
	program := drivertest.Load(t, documents...).Plain()
	page := Page{Program: program, Warnings: lint.Check(program), Coverage: cases.NewCoverage(program)}
	page.AddOutcome(cases.Outcome{Name: markup, Faults: []string{markup}})
	var out strings.Builder
	require.NoError(t, page.Write(&out))
	return out.String()
}

func sample() string {
	return x.Policy(markup, "first-applicable",
		x.Permit("first", x.Target(x.Is("subject."+markup, markup)), x.Obligation("log", xacml.Permit, x.String(markup))),
		x.Deny("second"), x.Deny("third\u202e", x.When(x.Apply("integer-less-than", x.One("subject.age", "integer"), x.Integer(18)))))
}

func TestPage(t *testing.T) {
	page := render(t, sample())
	assert.Regexp(t, `(?s)>first<.*>second<.*>third\\u202e<.*unreachable-rule.*one\(subject.age\) &lt; 18.*id="attributes".*id="warnings".*id="tests"`, page)
	assert.Contains(t, page, "not covered: never applied")
	assert.NotRegexp(t, `<(script|img|link|iframe)|url\(|@import`, page)
	for _, link := range regexp.MustCompile(`href="(.)([^"]*)"`).FindAllStringSubmatch(page, -1) {
		assert.Equal(t, "#", link[1])
		assert.Equal(t, 1, strings.Count(page, ` id="`+link[2]+`"`), link[2])
	}
}

func TestSharedPoliciesAreWrittenOnce(t *testing.T) {
	page := render(t, x.Diamonds(60, x.Policy("p", "deny-overrides", x.Doublings(60, "boolean-equal", x.Value("boolean", true)), x.Permit("r", x.When(x.Var("v0")))))...)
	assert.Equal(t, 60, strings.Count(page, "shown above"))
	assert.Equal(t, 1, strings.Count(page, `<div class="rule`))
}

func TestInChromium(t *testing.T) {
	browser, err := exec.LookPath("chromium")
	if err != nil || testing.Short() {
		t.Skip("skipped: this test needs chromium on PATH, and no -short")
	}
	dir := t.TempDir()
	file, picture := filepath.Join(dir, "page.html"), filepath.Join(dir, "page.png")
	require.NoError(t, os.WriteFile(file, []byte(render(t, sample())), 0o666))
	// Chromium's own processes may still write here after it has ended, which t.TempDir would not allow.
	profile, err := os.MkdirTemp("", "chromium")
	require.NoError(t, err)
	defer func() { _ = os.RemoveAll(profile) }()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + profile, "--window-size=1000,800", "--screenshot=" + picture, "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	dom, err := exec.CommandContext(ctx, browser, append(args, (&url.URL{Scheme: "file", Path: file}).String())...).Output()
	require.NoError(t, err)
	assert.Contains(t, string(dom), `<h1>"&gt;&lt;/pre&gt;&lt;img src=x&gt;`)
	assert.NotRegexp(t, `<(script|img)|<title>ran`, string(dom))

	// The bars beside the rules show that the style sheet applies under the page's own security policy.
	data, err := os.ReadFile(picture)
	require.NoError(t, err)
	image, err := png.Decode(bytes.NewReader(data))
	require.NoError(t, err)
	colours := map[uint32]int{}
	for y := range image.Bounds().Dy() {
		for x := range image.Bounds().Dx() {
			r, g, b, _ := image.At(x, y).RGBA()
			colours[r>>8<<16|g>>8<<8|b>>8]++
		}
	}
	assert.Greater(t, colours[0x116329]+colours[0x7ee2a0], 50, "Permit")
	assert.Greater(t, colours[0xa40e26]+colours[0xffa5a5], 50, "Deny")
}
