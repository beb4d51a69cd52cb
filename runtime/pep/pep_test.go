package pep_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/compiler"
	x "github.com/xacmlc/xacmlc/internal/testsupport/policyxml"
	"github.com/xacmlc/xacmlc/internal/testsupport/testpdp"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// scripted does as the action says: a decision, followed by the ids of its obligations.
var scripted = testpdp.Func(func(_ context.Context, request *xacml.Request) xacml.Result {
	words := strings.Fields(request.Values(xacml.CategoryAction, xacml.ActionID)[0].Text())
	var obligations []xacml.Duty
	for _, id := range words[1:] {
		obligations = append(obligations, xacml.Duty{ID: id, Assignments: []xacml.Assignment{
			{ID: "policy", Value: xacml.StringValue("step")}, {ID: "a\nb", Value: xacml.StringValue("%s\x1b[2J")},
		}})
	}
	for decision := range xacml.Decision(5) {
		if decision.String() == words[0] {
			return xacml.Result{Decision: decision, Duties: xacml.NewDuties(obligations, []xacml.Duty{{ID: "unknown advice"}})}
		}
	}
	panic(words[0])
})

var errFull = errors.New("the disk is full")

type recorded struct {
	*pep.PEP
	log strings.Builder
	ran int
}

func newPEP(t *testing.T, pdp xacml.PDP) *recorded {
	r := new(recorded)
	handler := func(do func(context.Context) error) pep.Handler {
		return func(ctx context.Context, _ xacml.Duty, _ pep.Access, _ xacml.Result) error { return do(ctx) }
	}
	var err error
	r.PEP, err = pep.New(pdp, pep.Options{Service: "docs", Logger: slog.New(slog.NewTextHandler(&r.log, nil)), Obligations: map[string]pep.Handler{
		"count":  handler(func(context.Context) error { r.ran++; return nil }),
		"fail":   handler(func(context.Context) error { return errFull }),
		"panic":  handler(func(context.Context) error { panic("oops") }),
		"nested": handler(func(ctx context.Context) error { return r.Check(ctx, "Deny", "other") }),
	}})
	require.NoError(t, err)
	return r
}

func TestOnlyAFulfilledPermitPasses(t *testing.T) {
	for action, want := range map[string]struct {
		kind error
		ran  int
	}{
		"Permit":                  {nil, 0},
		"Permit log count count":  {nil, 2},
		"Permit count unknown":    {pep.ErrFailed, 0},
		"Permit fail count":       {pep.ErrFailed, 0},
		"Permit panic":            {pep.ErrFailed, 0},
		"Permit nested":           {pep.ErrFailed, 0},
		"Deny unknown fail count": {pep.ErrDenied, 1},
		"NotApplicable":           {pep.ErrDenied, 0},
		"Indeterminate":           {pep.ErrFailed, 0},
		"a-panic-of-the-PDP":      {pep.ErrFailed, 0},
		"":                        {pep.ErrFailed, 0},
	} {
		p := newPEP(t, scripted)
		err := p.Check(t.Context(), action, "doc")
		require.ErrorIs(t, err, want.kind, action)
		assert.False(t, errors.Is(err, pep.ErrDenied) && errors.Is(err, pep.ErrFailed), action)
		assert.Equal(t, want.ran, p.ran, action)
		if errors.Is(err, pep.ErrFailed) {
			assert.Contains(t, p.log.String(), `level=ERROR msg="access check failed"`)
		}
	}
}

func TestAFailureKeepsItsCause(t *testing.T) {
	p := newPEP(t, scripted)
	require.ErrorIs(t, p.Check(t.Context(), "Permit fail", "doc"), errFull)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, p.Check(ended, "Permit", "doc"), context.Canceled)
	refusal, ok := errors.AsType[*pep.Error](p.Check(t.Context(), "Deny", "doc"))
	require.True(t, ok)
	assert.Len(t, refusal.Result.Advice(), 1)
}

func TestExtraAttributes(t *testing.T) {
	var asked *xacml.Request
	p := newPEP(t, testpdp.Func(func(ctx context.Context, request *xacml.Request) xacml.Result {
		asked = request
		return scripted(ctx, request)
	}))
	size := xacml.Attribute{Category: xacml.CategoryResource, ID: "size", Values: []xacml.Value{xacml.IntegerValue(3)}}
	require.NoError(t, p.Check(t.Context(), "Permit", "doc", size))
	assert.Equal(t, size.Values, asked.Values(xacml.CategoryResource, "size"))
	assert.Equal(t, []xacml.Value{xacml.AnyURIValue("doc"), xacml.StringValue("doc")}, asked.Values(xacml.CategoryResource, xacml.ResourceID))
	size.ID = xacml.ResourceID
	require.ErrorIs(t, p.Check(t.Context(), "Permit", "doc", size), pep.ErrFailed)
}

func TestBatches(t *testing.T) {
	p := newPEP(t, scripted)
	permitted, denied := pep.Access{Action: "Permit count", Resource: "a"}, pep.Access{Action: "Deny", Resource: "b"}
	require.ErrorIs(t, p.CheckAll(t.Context(), permitted, denied), pep.ErrDenied)
	require.ErrorIs(t, p.CheckAll(t.Context(), permitted, pep.Access{Action: "Permit unknown", Resource: "c"}), pep.ErrFailed)
	require.ErrorIs(t, p.CheckAll(t.Context()), pep.ErrFailed)
	assert.Zero(t, p.ran)
	require.NoError(t, p.CheckAll(t.Context(), permitted, permitted))
	errs := p.CheckEach(t.Context(), denied, permitted)
	require.ErrorIs(t, errs[0], pep.ErrDenied)
	require.NoError(t, errs[1])
	assert.Equal(t, 3, p.ran)
}

func TestTheLogKeepsTextAsText(t *testing.T) {
	p := newPEP(t, scripted)
	ctx := finder.WithCaller(t.Context(), finder.Caller{User: "ann\nlevel=INFO"})
	require.ErrorIs(t, p.Check(ctx, "Deny log", `doc" decision=Permit`), pep.ErrDenied)
	_, record, _ := strings.Cut(p.log.String(), " ")
	assert.Equal(t, `level=INFO msg="access decision" service=docs decision=Deny subject="ann\nlevel=INFO" action="Deny log" `+
		`resource="doc\" decision=Permit" policy=step "assignments.a\nb"="%s\x1b[2J"`+"\n", record)
}

func TestMiddlewareTellsNothing(t *testing.T) {
	guard := newPEP(t, scripted).Middleware(func(r *http.Request) pep.Access { return pep.Access{Action: r.FormValue("do"), Resource: "doc"} })
	handler := guard(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "content") }))
	for action, want := range map[string]string{
		"Permit": "200 content\n", "Deny+log": "403 Forbidden\n", "NotApplicable": "403 Forbidden\n",
		"Permit+fail": "500 Internal Server Error\n", "Indeterminate": "500 Internal Server Error\n",
	} {
		got := httptest.NewRecorder()
		handler.ServeHTTP(got, httptest.NewRequest(http.MethodGet, "/?do="+action, nil))
		assert.Equal(t, want, fmt.Sprint(got.Code, " ", got.Body))
	}
}

func TestStrictAttributesFailACheckWithANearMiss(t *testing.T) {
	program, err := compiler.LoadSources(compiler.Options{}, compiler.Source{Content: []byte(x.Policy("p", "permit-unless-deny",
		x.Deny("locked", x.Target(x.Is("resource.locked", "yes")))))})
	require.NoError(t, err)
	engine, err := program.Interpreter()
	require.NoError(t, err)
	check := func(strict bool, id string) error {
		p, err := pep.New(engine, pep.Options{StrictAttributes: strict, Logger: slog.New(slog.DiscardHandler)})
		require.NoError(t, err)
		return p.Check(t.Context(), "edit", "doc", xacml.Attribute{Category: xacml.CategoryResource, ID: id, Values: []xacml.Value{xacml.StringValue("yes")}})
	}
	require.NoError(t, check(false, "Locked"))
	require.ErrorIs(t, check(true, "locked"), pep.ErrDenied)
	require.NoError(t, check(true, "shared"))
	require.ErrorIs(t, check(true, "Locked"), pep.ErrFailed)
	require.ErrorContains(t, check(true, "Locked"), `has "Locked", not "locked"`)
}
