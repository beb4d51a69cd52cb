package pdp_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/testsupport/configxml"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func TestReloadReplacesAllOrNothing(t *testing.T) {
	const key = "<config><ambra><services><xacml><mail><pdpName>%</pdpName></mail></xacml></services></ambra></config>"
	a, b := configxml.PDP("a", configxml.Policies(configxml.Resources, "a.xml")), configxml.PDP("b", configxml.Policies(configxml.URLs, "file:b.xml"))
	folder := testfile.Write(t, t.TempDir(), "config.xml", `<config defaultPDP="a">`+a+b+"</config>",
		"a.xml", permit, "b.xml", deny, "ambra.xml", strings.Replace(key, "%", "b", 1))
	set := load(t, pdp.Options{Config: filepath.Join(folder, "config.xml"), Settings: filepath.Join(folder, "ambra.xml")})
	mail, err := set.ForService("mail")
	require.NoError(t, err)

	testfile.Write(t, folder, "a.xml", deny, "b.xml", "<Policy")
	require.ErrorContains(t, set.Reload(t.Context()), "b.xml:1:")
	assert.Equal(t, xacml.Permit, set.decide(), "the good half is not loaded alone")
	require.Error(t, mail.Status().ReloadErr)

	testfile.Write(t, folder, "config.xml", "<config>"+a+"</config>")
	require.ErrorContains(t, set.Reload(t.Context()), "a PDP that is in use would be gone")
	assert.Equal(t, "b", mail.Status().Name)

	testfile.Write(t, folder, "ambra.xml", strings.Replace(key, "%", "a", 1))
	require.NoError(t, set.Reload(t.Context()))
	assert.Equal(t, xacml.Deny, set.decide())
	assert.Equal(t, "a", mail.Status().Name)
	require.NoError(t, mail.Status().ReloadErr)
}

func TestReloadDropsNoDecision(t *testing.T) {
	folder := testfile.Write(t, t.TempDir(), "p.xml", permit)
	set := load(t, pdp.Options{Policies: []string{folder}})
	var (
		done    atomic.Bool
		workers sync.WaitGroup
	)
	for range 2 {
		workers.Go(func() {
			for !done.Load() {
				decider, err := set.PDP("default")
				if !assert.NoError(t, err) || !assert.NotEmpty(t, decider.Evaluate(t.Context(), new(xacml.Request)).RuleID) {
					return
				}
			}
		})
	}
	for i := range 40 {
		want := []xacml.Decision{xacml.Deny, xacml.Permit}[i%2]
		testfile.Write(t, folder, "p.xml", x.Always("p", want))
		assert.NoError(t, set.Reload(t.Context()))
		assert.Equal(t, want, set.decide())
	}
	done.Store(true)
	workers.Wait()
}

func TestFilesThatChangeWhileReadAreReadAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		folder := testfile.Write(t, t.TempDir(), "p.xml", permit, "config.xml", configxml.Config(configxml.Policies(configxml.Resources, "p.xml"), configxml.Policies("editor")))
		edits := 1
		options := pdp.Options{Config: filepath.Join(folder, "config.xml")}
		options.Classes.PolicyFinders = map[string]func(context.Context, []string) ([]compiler.Source, error){
			"editor": func(context.Context, []string) ([]compiler.Source, error) {
				if edits > 0 {
					testfile.Write(t, folder, "p.xml", deny+strings.Repeat(" ", 10+edits))
					edits--
				}
				return nil, nil
			},
		}
		set := load(t, options)
		assert.Equal(t, xacml.Deny, set.decide())
		edits = 100
		require.ErrorContains(t, set.Reload(t.Context()), "kept changing")
	})
}

// watching runs a test over a watched folder of a Permit and a Deny. Its clock is simulated, and
// wait lets the watcher look so many times.
func watching(t *testing.T, test func(t *testing.T, set loaded, folder string, wait func(looks int))) {
	synctest.Test(t, func(t *testing.T) {
		top := testfile.Write(t, t.TempDir(), "v1/permit.xml", permit, "v1/sub/deny.xml", deny)
		folder := filepath.Join(top, "current")
		if err := os.Symlink("v1", folder); err != nil {
			t.Skip(err)
		}
		set := load(t, pdp.Options{Policies: []string{folder}, Combine: "deny-overrides"})
		set.Watch(t.Context(), time.Second)
		test(t, set, folder, func(looks int) {
			time.Sleep(time.Duration(looks) * time.Second)
			synctest.Wait()
		})
	})
}

func TestWatchSeesAFileReplaced(t *testing.T) {
	watching(t, func(t *testing.T, set loaded, folder string, wait func(int)) {
		path := filepath.Join(folder, "sub/deny.xml")
		for _, want := range []xacml.Decision{xacml.Permit, xacml.Deny, xacml.Permit} {
			// Only the file's identity tells the new one from the old.
			old, err := os.Stat(path)
			require.NoError(t, err)
			testfile.Write(t, folder, "new.tmp", x.Always(map[xacml.Decision]string{xacml.Permit: "no", xacml.Deny: "deny"}[want], want))
			require.NoError(t, os.Chtimes(filepath.Join(folder, "new.tmp"), old.ModTime(), old.ModTime()))
			require.NoError(t, os.Rename(filepath.Join(folder, "new.tmp"), path))
			wait(2)
			assert.Equal(t, want, set.decide())
		}
	})
}

func TestWatchSeesALinkSwapped(t *testing.T) {
	watching(t, func(t *testing.T, set loaded, folder string, wait func(int)) {
		testfile.Write(t, filepath.Dir(folder), "v2/permit.xml", permit, "v2/sub/deny.xml", x.Always("deny", xacml.Permit))
		require.NoError(t, os.Symlink("v2", folder+".new"))
		require.NoError(t, os.Rename(folder+".new", folder))
		wait(2)
		assert.Equal(t, xacml.Permit, set.decide())
		testfile.Write(t, folder, "added/deny.xml", x.Always("added", xacml.Deny))
		wait(2)
		assert.Equal(t, xacml.Deny, set.decide())
	})
}

func TestWatchWaitsForWritesToEnd(t *testing.T) {
	watching(t, func(t *testing.T, set loaded, folder string, wait func(int)) {
		for i := range 10 {
			testfile.Write(t, folder, "sub/deny.xml", x.Always("deny", xacml.Permit)+strings.Repeat(" ", i))
			wait(1)
			require.Equal(t, xacml.Deny, set.decide())
		}
		testfile.Write(t, folder, "sub/deny.xml", "", "sub/.deny.xml.swp", "an editor's")
		wait(20)
		assert.Equal(t, xacml.Deny, set.decide())
		assert.Equal(t, 1, strings.Count(set.log.String(), "the reload failed"))
		testfile.Write(t, folder, "sub/deny.xml", x.Always("deny", xacml.Permit))
		wait(2)
		assert.Equal(t, xacml.Permit, set.decide())
	})
}

func TestWatchTellsOfAVanishedFile(t *testing.T) {
	watching(t, func(t *testing.T, set loaded, folder string, wait func(int)) {
		require.NoError(t, os.Remove(filepath.Join(folder, "sub/deny.xml")))
		wait(5)
		assert.Equal(t, xacml.Deny, set.decide(), "an editor may be about to write it anew")
		wait(1)
		assert.Equal(t, xacml.Permit, set.decide())
		assert.Regexp(t, `WARN msg="some policies are gone.*deny.xml.* policies=\[deny\]`, set.log.String())
	})
}

func TestWatchStaysPatientAfterAFailure(t *testing.T) {
	watching(t, func(t *testing.T, set loaded, folder string, wait func(int)) {
		require.NoError(t, os.Remove(filepath.Join(folder, "sub/deny.xml")))
		testfile.Write(t, folder, "permit.xml", "")
		wait(6)
		require.Error(t, set.decider.Status().ReloadErr)
		testfile.Write(t, folder, "permit.xml", permit)
		wait(5)
		assert.Equal(t, xacml.Deny, set.decide(), "the file is still gone from what is in force")
	})
}
