package server_test

import (
	"context"
	"encoding/json"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/testsupport/testfile"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

func serveTodo(t *testing.T, options ...xacml.Option) client {
	t.Helper()
	program, err := compiler.Load(compiler.Options{Strict: true}, "../../policies/todo")
	require.NoError(t, err)
	engine, err := program.Interpreter(options...)
	require.NoError(t, err)
	address, stop := serve(t, newServer(t, engine, server.Options{}), nil)
	t.Cleanup(func() { assert.NoError(t, stop()) })
	return client{t: t, url: "http://" + address}
}

func TestTodoPolicyWithProperties(t *testing.T) {
	const request = `{"subject": {"type": "user", "id": "17", "properties": {"roles": ["editor"], "email": "ann@example.com"}},
		"action": {"name": "can_update_todo"}, "resource": {"type": "todo", "id": "1", "properties": {"ownerID": "ann@example.com"}}}`
	c := serveTodo(t)
	c.post(evaluationPath, request).is(t, http.StatusOK, `{"decision":true}`)
	c.post(evaluationPath, strings.Replace(request, "ann@", "bob@", 1)).is(t, http.StatusOK, `{"decision":false}`)
	c.post(evaluationPath, strings.Replace(request, "editor", "viewer", 1)).is(t, http.StatusOK, `{"decision":false}`)
}

func readReference(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(testfile.Shared(t, "reference/authzen/"+name)[0])
	require.NoError(t, err)
	return data
}

func TestTodoInteroperability(t *testing.T) {
	var users map[string]struct {
		ID    string
		Roles []string
	}
	var decisions struct {
		Evaluation, Evaluations []struct{ Request, Expected json.RawMessage }
	}
	require.NoError(t, json.Unmarshal(readReference(t, "todo-users.json"), &users))
	require.NoError(t, json.Unmarshal(readReference(t, "todo-decisions.json"), &decisions))
	require.NotEmpty(t, decisions.Evaluation)
	require.NotEmpty(t, decisions.Evaluations)

	directory := func(_ context.Context, name xacml.AttributeName, request *xacml.Request) (values []xacml.Value, _ error) {
		user := users[request.Values(xacml.CategorySubject, xacml.SubjectID)[0].Text()]
		for _, text := range map[string][]string{"email": {user.ID}, "roles": user.Roles}[name.ID] {
			values = append(values, xacml.StringValue(text))
		}
		return values, nil
	}
	c := serveTodo(t, xacml.WithFinder(xacml.FinderFunc(directory)))
	for _, d := range decisions.Evaluation {
		assert.JSONEq(t, `{"decision":`+string(d.Expected)+`}`, c.post(evaluationPath, string(d.Request)).body, "%s", d.Request)
	}
	for _, d := range decisions.Evaluations {
		assert.JSONEq(t, `{"evaluations":`+string(d.Expected)+`}`, c.post(evaluationsPath, string(d.Request)).body, "%s", d.Request)
	}
}
