package pdp_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const oql = "org.topazproject.ambra.xacml.cond.OqlQueryFunction"

// ambraOptions loads Ambra's unchanged files, over objects among which there is only an administrator.
func ambraOptions(t *testing.T) pdp.Options {
	options := pdp.Options{Resources: os.DirFS(testfile.Shared(t, "cases/ambra/original")[0]), Store: permstore.New()}
	options.Classes.Functions = map[string][]xacml.Function{oql: {{
		ID: "urn:topazproject:names:tc:xacml:1.0:function:query:oql", Params: make([]xacml.Param, 3), Variadic: true,
		Result: xacml.Param{DataType: xacml.TypeString, Bag: true},
		Call: func(_ context.Context, args [][]xacml.Value) ([]xacml.Value, error) {
			if len(args) == 2 { // the one query without a parameter lists the administrators
				return []xacml.Value{xacml.StringValue("user:root")}, nil
			}
			return nil, nil
		},
	}}}
	return options
}

func TestAmbrasOwnConfiguration(t *testing.T) {
	options := ambraOptions(t)
	refuses(t, pdp.Options{Resources: options.Resources, Store: options.Store}, `PDP "standard-pdp"`, oql)
	options.Properties = map[string]string{"ambra.services.xacml.articles.pdpName": "standard-pdp", "ambra.services.xacml.search.pdpName": "_default_"}
	set := load(t, options)
	assert.Equal(t, []string{"standard-pdp", "test-pdp"}, set.Names())
	articles, err := set.PEP(pep.Options{Service: "articles"})
	require.NoError(t, err)
	search, err := set.PEP(pep.Options{Service: "search"})
	require.NoError(t, err)

	ctx := finder.WithCaller(t.Context(), finder.Caller{User: "user:ann", Session: map[string][]string{"org.topazproject.account-state": {"0"}}})
	require.NoError(t, search.Check(ctx, "articles:delete", "doc:1"), "test-pdp ends in permit-all")
	require.ErrorIs(t, articles.Check(ctx, "articles:delete", "doc:1"), pep.ErrDenied)
	_, err = options.Store.Grant(ctx, "doc:1", "articles:delete", "user:ann")
	require.NoError(t, err)
	require.NoError(t, articles.Check(ctx, "articles:delete", "doc:1"))
	assert.Contains(t, set.log.String(), "policy=permit-grants")
	require.ErrorIs(t, articles.Check(t.Context(), "articles:delete", "doc:1"), pep.ErrFailed, "nobody is signed in")

	_, err = set.ForService("artcles")
	require.ErrorContains(t, err, "ambra.services.xacml.artcles.pdpName must name one PDP")
}

// TestAmbrasOwnConfigurationIsServed runs itself again as the host, which serves until its input ends.
func TestAmbrasOwnConfigurationIsServed(t *testing.T) {
	const hostVariable = "PDP_TEST_HOST"
	options := ambraOptions(t)
	if os.Getenv(hostVariable) != "" {
		set, mux := load(t, options), http.NewServeMux()
		for _, name := range set.Names() {
			decider, err := set.PDP(name)
			require.NoError(t, err)
			handler, err := server.New(decider, server.Options{})
			require.NoError(t, err)
			mux.Handle("/"+name+"/", http.StripPrefix("/"+name, handler))
		}
		host := httptest.NewServer(mux)
		defer host.Close()
		fmt.Println(host.URL)
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}

	host := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	host.Env = append(os.Environ(), hostVariable+"=1", "GORACE=atexit_sleep_ms=0")
	stdin, err := host.StdinPipe()
	require.NoError(t, err)
	stdout, err := host.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, host.Start())
	address, err := bufio.NewReader(stdout).ReadString('\n')
	require.NoError(t, err)

	const request = `{"Request":{"AccessSubject":{"Attribute":[{"AttributeId":"` + xacml.SubjectID + `","DataType":"anyURI","Value":"user:ann"},` +
		`{"AttributeId":"` + xacml.SubjectID + `","Value":"user:ann"},{"AttributeId":"org.topazproject.account-state","Value":0}]},` +
		`"Resource":{"Attribute":{"AttributeId":"` + xacml.ResourceID + `","DataType":"anyURI","Value":"doc:1"}},` +
		`"Action":{"Attribute":{"AttributeId":"` + xacml.ActionID + `","Value":"articles:delete"}}}}`
	for name, want := range map[string]string{"standard-pdp": `"Deny".*deny-all`, "test-pdp": `"Permit".*permit-all`} {
		response, err := http.Post(strings.TrimSpace(address)+"/"+name+"/pdp", "application/json", strings.NewReader(request))
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Regexp(t, want, string(body))
	}
	require.NoError(t, stdin.Close())
	require.NoError(t, host.Wait())
}
