package codec_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

// responses answers each request with each kind of result.
func responses(t *testing.T, requests ...string) (all [][]byte) {
	for _, request := range requests {
		for _, result := range []xacml.Result{richResult(t), missingRole, {Decision: xacml.NotApplicable}} {
			all = append(all, codec.Respond(t.Context(), testpdp.Always(result), []byte(request), cyclicHierarchy))
		}
	}
	return all
}

func TestJSONResponsesAreValid(t *testing.T) {
	schema, err := jsonschema.NewCompiler().Compile(testfile.Shared(t, "reference/json-schema/Response.schema.json")[0])
	require.NoError(t, err)
	for _, response := range responses(t, fullJSON, "{", `{"Request":{"Action":`+groups("a", "b")+`}}`) {
		document, err := jsonschema.UnmarshalJSON(bytes.NewReader(response))
		require.NoError(t, err)
		assert.NoError(t, schema.Validate(document), "%s", response)
	}
}

func TestXMLResponsesAreValid(t *testing.T) {
	schemas := testfile.Shared(t, "reference/xsd/*.xsd")
	if _, err := exec.LookPath("xmllint"); err != nil {
		t.Skip("xmllint is not installed")
	}
	dir := t.TempDir()
	// The schemas import one another by URL, so local copies import by name.
	location := regexp.MustCompile(`schemaLocation="http://[^"]*/`)
	for _, schema := range schemas {
		testfile.Write(t, dir, filepath.Base(schema), location.ReplaceAllString(string(read(t, schema)), `schemaLocation="`))
	}
	testfile.Write(t, dir, "xml.xsd", `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/XML/1998/namespace">`+
		`<attribute name="id" type="ID"/></schema>`)
	for schema, requests := range map[string][]string{
		"xacml-core-v3-schema-wd-17.xsd":                 {full3, scoped("Children"), "<"},
		"access_control-xacml-2.0-context-schema-os.xsd": {full2, request2("<")},
	} {
		lint := exec.CommandContext(t.Context(), "xmllint", "--nonet", "--noout", "--schema", schema)
		lint.Dir = dir
		for i, response := range responses(t, requests...) {
			lint.Args = append(lint.Args, fmt.Sprint(i, ".xml"))
			testfile.Write(t, dir, fmt.Sprint(i, ".xml"), string(response))
		}
		output, err := lint.CombinedOutput()
		assert.NoError(t, err, "%s", output)
	}
}

func TestSampleRequestsAreRead(t *testing.T) {
	for _, path := range testfile.Shared(t, "reference/json-requests/*.json") {
		_, err := codec.DecodeRequest(read(t, path))
		assert.NoError(t, err, path)
	}
}

func TestRequestsAndResponsesOfTheSuitesAreRead(t *testing.T) {
	for _, path := range testfile.Shared(t, "cases/*/*/*.response.xml") {
		results, err := wire.ParseResponse(read(t, path))
		if assert.NoError(t, err, path) {
			_, err = wire.Parse(read(t, path[:len(path)-len("response.xml")]+"request.xml"))
			assert.Equal(t, results[0].Status.Code() == xacml.StatusSyntaxError, err != nil, "%s: %v", path, err)
		}
	}
}

func TestOASISCasesThatNeedAFinder(t *testing.T) {
	hierarchy := codec.WithResourceFinder(codec.ResourceFinderFunc(func(_ context.Context, parent xacml.Value) ([]xacml.Value, error) {
		name := parent.Text()
		suffix := map[int]string{1: ":child", 2: ":descendant"}[strings.Count(name, ":")]
		if suffix == "" {
			return nil, nil
		}
		return []xacml.Value{xacml.AnyURIValue(name + suffix + "1"), xacml.AnyURIValue(name + suffix + "2")}, nil
	}))
	roles := xacml.FinderFunc(func(_ context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
		if name.ID != "urn:oasis:names:tc:xacml:1.0:example:attribute:role" {
			return nil, nil
		}
		return []xacml.Value{xacml.StringValue("Physician")}, nil
	})
	for _, dir := range append(testfile.Shared(t, "cases/oasis[23]/IIIC00[23]"), testfile.Shared(t, "cases/oasis[23]/IIA002")...) {
		program, err := compiler.Load(compiler.Options{}, filepath.Join(dir, "policies"))
		require.NoError(t, err)
		engine, err := program.Interpreter(xacml.WithFinder(roles))
		require.NoError(t, err)
		want, err := wire.ParseResponse(read(t, filepath.Join(dir, "1.response.xml")))
		require.NoError(t, err)
		got := respond(t, engine, string(read(t, filepath.Join(dir, "1.request.xml"))), hierarchy)
		require.Len(t, got, len(want), dir)
		for i := range want {
			assert.Equal(t, want[i].Decision, got[i].Decision, "%s: %s", dir, want[i].ResourceID)
		}
	}
}
