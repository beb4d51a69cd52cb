package server_test

import (
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/xacmlc/xacmlc/internal/testsupport/testlog"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/permstore"
)

// disk takes so many more records.
type disk struct{ room atomic.Int64 }

func (d *disk) Write(record []byte) (int, error) {
	if d.room.Add(-1) < 0 {
		return 0, errors.New("/var/log/decisions: no space left")
	}
	return len(record), nil
}

func jsonLogger(d *disk) *slog.Logger { return slog.New(slog.NewJSONHandler(d, nil)) }

func TestTheLogObligationIsFulfilledWithoutADecisionLog(t *testing.T) {
	var logged testlog.Buffer
	c := start(t, permitWith("log"), server.Options{Logger: slog.New(slog.NewTextHandler(&logged, nil))})
	c.post(evaluationPath, authzenRead).is(t, http.StatusOK, `{"decision":true`)
	assert.Contains(t, logged.String(), "step")
}

func TestALoggersLevelCannotWaiveTheLogObligation(t *testing.T) {
	var logged testlog.Buffer
	quiet := slog.New(slog.NewJSONHandler(&logged, &slog.HandlerOptions{Level: slog.LevelWarn}))
	for i, options := range []server.Options{{DecisionLog: quiet}, {Logger: quiet}} {
		start(t, permitWith("log"), options).post(evaluationPath, authzenRead).is(t, http.StatusOK, `{"decision":true`)
		assert.Equal(t, i+1, strings.Count(logged.String(), `"msg":"decision"`))
	}
}

func TestAnUnloggedPermitIsFalse(t *testing.T) {
	discard := slog.New(slog.DiscardHandler)
	for name, options := range map[string]server.Options{
		"a full decision log": {DecisionLog: jsonLogger(new(disk)), Logger: discard},
		"a full process log":  {Logger: jsonLogger(new(disk))},
	} {
		t.Run(name, func(t *testing.T) {
			c := start(t, permitWith("log"), options)
			got := c.post(evaluationPath, authzenRead)
			got.is(t, http.StatusOK, `{"decision":false`)
			got.is(t, http.StatusOK, `"message":"the obligation log was not fulfilled`)
			assert.NotContains(t, got.body, "/var/log")
			assert.Equal(t, []bool{false, false}, c.post(evaluationsPath, `{"evaluations":[{},{}],`+authzenRead[1:]).decisions(t))
			c.get("/metrics").is(t, http.StatusOK, "\nxacmlc_decision_log_failures_total 3\n")
		})
	}
}

func TestALogThatFailsDuringABatch(t *testing.T) {
	var (
		d        disk
		reported testlog.Buffer
	)
	c := start(t, permitWith("log"), server.Options{DecisionLog: jsonLogger(&d), Logger: slog.New(slog.NewTextHandler(&reported, nil))})
	batch := func(room int64, semantic string) []bool {
		d.room.Store(room)
		return c.post(evaluationsPath, `{"evaluations":[{},{},{}],"options":{"evaluations_semantic":"`+semantic+`"},`+authzenRead[1:]).decisions(t)
	}
	assert.Equal(t, []bool{true, false, false}, batch(1, "execute_all"))
	assert.Equal(t, []bool{false, false, false}, batch(0, "permit_on_first_permit"))
	assert.Equal(t, 1, strings.Count(reported.String(), "\n"), "a run of failures is reported once")
	assert.Regexp(t, `ERROR msg="decisions are not being logged" .*no space left`, reported.String())
	assert.Equal(t, []bool{true, false}, batch(1, "deny_on_first_deny"))
	assert.Contains(t, reported.String(), "decisions are being logged again")
}

func TestAFailedLogChangesNothingThatTheServerDoesNotOwe(t *testing.T) {
	options := server.Options{DecisionLog: jsonLogger(new(disk)), Logger: slog.New(slog.DiscardHandler), Store: permstore.New(), WriteToken: token}
	c := start(t, permitWith("log"), options)
	c.post("/pdp", xacmlRead).is(t, http.StatusOK, `"Decision":"Permit","Obligations":[{"Id":"log"`)
	c.post(evaluationPath, authzenRead, "Xacml-Known-Obligations", "log").is(t, http.StatusOK, `{"decision":true`)
	c.post(writesPath, grantToAnn, "Authorization", "Bearer "+token).is(t, http.StatusOK, `{"revision":1}`)
	c.get("/metrics").is(t, http.StatusOK, "\nxacmlc_decision_log_failures_total 3\n")
	start(t, readOnly, options).post(evaluationPath, authzenRead).is(t, http.StatusOK, `{"decision":true}`)
}
