package server

import (
	"cmp"
	"context"
	"encoding/json"
	"log/slog"
	"slices"

	"github.com/xacmlc/xacmlc/internal/process/auditlog"
	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// A record holds only so much of what a caller sent, since one request can make many records.
const (
	maxLoggedBytes  = 1024
	maxLoggedValues = 8
)

// logDecision writes a decision to the decision log, if there is one. A failure is reported to the
// operator, and leaves the decision as it is.
func (s *Server) logDecision(ctx context.Context, x *exchange, request *xacml.Request, result xacml.Result, more ...slog.Attr) {
	if s.logsAll(ctx) {
		_ = s.log(ctx, s.options.DecisionLog, "decision", decisionRecord(x, request, result, more...))
	}
}

// logsAll reports whether the operator wants records that no obligation demands.
func (s *Server) logsAll(ctx context.Context) bool {
	return s.options.DecisionLog != nil && s.options.DecisionLog.Enabled(ctx, slog.LevelInfo)
}

// log writes a record. It counts each failure, and reports the start and the end of a run of them.
func (s *Server) log(ctx context.Context, to *slog.Logger, message string, record []slog.Attr) error {
	err := auditlog.Write(ctx, to, message, record...)
	if err != nil {
		s.metrics.logFailures.Inc()
	}
	switch failing := err != nil; {
	case !s.logFailing.CompareAndSwap(!failing, failing):
	case failing:
		s.logger().ErrorContext(ctx, "decisions are not being logged", "error", err.Error())
	default:
		s.logger().InfoContext(ctx, "decisions are being logged again")
	}
	return err
}

func (s *Server) logger() *slog.Logger { return cmp.Or(s.options.Logger, slog.Default()) }

func decisionRecord(x *exchange, request *xacml.Request, result xacml.Result, more ...slog.Attr) []slog.Attr {
	record := append(x.origin(make([]slog.Attr, 0, 16)), slog.String("decision", result.Decision.String()))
	record = append(record, more...)
	record = appendValues(record, "subject", request.Values(xacml.CategorySubject, xacml.SubjectID))
	record = appendValues(record, "action", request.Values(xacml.CategoryAction, xacml.ActionID))
	record = appendValues(record, "resource", request.Values(xacml.CategoryResource, xacml.ResourceID))
	record = appendText(record, "policy", result.PolicyID)
	record = appendText(record, "rule", result.RuleID)
	if !result.Status.OK() {
		record = appendText(append(record, slog.String("status", result.Status.Code())), "error", result.Status.Message())
	}
	if obligations := result.Obligations(); len(obligations) > 0 {
		list, _ := wire.AppendDuties(nil, obligations)
		record = append(record, slog.Any("obligations", json.RawMessage(list)))
	}
	return record
}

// origin appends what tells one HTTP request from another.
func (x *exchange) origin(record []slog.Attr) []slog.Attr {
	record = appendText(record, "route", x.request.URL.Path)
	record = appendText(record, "remote", x.request.RemoteAddr)
	record = appendText(record, "request_id", x.request.Header.Get(requestIDHeader))
	return appendText(record, "min_revision", x.request.Header.Get(revisionHeader))
}

func appendText(record []slog.Attr, key, text string) []slog.Attr {
	if text == "" {
		return record
	}
	return append(record, slog.String(key, shorten(text)))
}

func appendValues(record []slog.Attr, key string, values []xacml.Value) []slog.Attr {
	var texts []string
	for _, value := range values[:min(len(values), maxLoggedValues)] {
		if text := shorten(value.String()); !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	if texts == nil {
		return record
	}
	return append(record, slog.Any(key, texts))
}

func shorten(text string) string {
	if len(text) > maxLoggedBytes {
		return text[:maxLoggedBytes] + "…"
	}
	return text
}
