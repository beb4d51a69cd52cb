package server

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strconv"

	"github.com/xacmlc/xacmlc/internal/text/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// logObligation is the one obligation that the server fulfils for an AuthZEN caller.
const logObligation = "log"

// errNotLogged leaves out the cause, which is for the operator and may name the server's files.
var errNotLogged = errors.New("the obligation log was not fulfilled: the server could not log the decision")

func (s *Server) answerEvaluation(ctx context.Context, x *exchange) *refusal {
	return s.answerAuthZEN(ctx, x, 0)
}

func (s *Server) answerEvaluations(ctx context.Context, x *exchange) *refusal {
	return s.answerAuthZEN(ctx, x, s.options.MaxDecisions)
}

func (s *Server) answerAuthZEN(ctx context.Context, x *exchange, maxEvaluations int) *refusal {
	q, err := readQuery(x.body.Bytes(), maxEvaluations)
	if err != nil {
		return &refusal{http.StatusBadRequest, err}
	}
	x.mediaType = jsonType
	// These are the obligations that the caller promises to fulfil.
	known := headerList(x.request.Header[obligationsHeader])
	if len(q.evaluations) == 0 {
		s.decide(ctx, x, &q.defaults, known)
		x.out = append(x.out, '\n')
		return nil
	}
	x.out = append(x.out, `{"evaluations":[`...)
	for i := range q.evaluations {
		if len(x.out) > wire.MaxResponseBytes {
			return refusef(http.StatusInternalServerError, "the response is larger than the limit of %d bytes", wire.MaxResponseBytes)
		}
		if i > 0 {
			x.out = append(x.out, ',')
		}
		allowed := s.decide(ctx, x, &q.evaluations[i], known)
		if allowed && q.semantic == permitOnFirstPermit || !allowed && q.semantic == denyOnFirstDeny {
			break
		}
	}
	x.out = append(x.out, "]}\n"...)
	return nil
}

// decide appends an AuthZEN decision. A caller may ignore a decision's context, so a Permit is
// true only if each of its obligations is promised by the caller or has been fulfilled here.
func (s *Server) decide(ctx context.Context, x *exchange, e *evaluation, known []string) (allowed bool) {
	request := e.request()
	result := wire.Individual{Request: request, Status: e.invalid}.Evaluate(ctx, s.pdp)
	s.metrics.authzenDecisions[result.Decision].Inc()
	obligations := result.Obligations()
	mustLog, reason := checkObligations(obligations, known)
	details, exact := appendDuties(nil, `,"obligations":`, obligations)
	if !exact {
		reason = "an obligation is not valid UTF-8"
	}
	details, _ = appendDuties(details, `,"advice":`, result.Advice())
	switch {
	case result.Decision == xacml.Indeterminate:
		details = appendError(details, result.Status)
	case result.Decision == xacml.Permit && reason != "":
		details = append(details, `,"reason":`+quote(reason)...)
	case result.Decision == xacml.Permit:
		allowed = true
	}
	if told := slog.Bool("allowed", allowed); !mustLog {
		s.logDecision(ctx, x, request, result, told)
	} else if err := s.log(ctx, cmp.Or(s.options.DecisionLog, s.logger()), "decision", decisionRecord(x, request, result, told)); err != nil && allowed {
		allowed, details = false, appendError(details, xacml.NewStatus(xacml.StatusProcessingError, errNotLogged))
	}
	x.out = appendDecision(x.out, allowed, details)
	return allowed
}

// checkObligations reports whether the server must log the decision, and why a Permit cannot be
// true if nobody will fulfil one of the other obligations.
func checkObligations(obligations []xacml.Duty, known []string) (mustLog bool, reason string) {
	for _, obligation := range obligations {
		switch {
		case slices.Contains(known, obligation.ID):
		case obligation.ID == logObligation:
			mustLog = true
		case reason == "":
			reason = "the obligation " + obligation.ID + " is not listed in " + obligationsHeader
		}
	}
	return mustLog, reason
}

func appendError(details []byte, cause xacml.Status) []byte {
	status := `500`
	if code := cause.Code(); code == xacml.StatusMissingAttribute || code == xacml.StatusSyntaxError {
		status = `400`
	}
	return append(details, `,"error":{"status":`+status+`,"code":`+quote(cause.Code())+`,"message":`+quote(cause.Message())+`}`...)
}

func appendDuties(out []byte, key string, duties []xacml.Duty) (_ []byte, exact bool) {
	if len(duties) == 0 {
		return out, true
	}
	return wire.AppendDuties(append(out, key...), duties)
}

// appendDecision takes the members of the context, each after a comma.
func appendDecision(out []byte, allowed bool, details []byte) []byte {
	out = strconv.AppendBool(append(out, `{"decision":`...), allowed)
	if len(details) > 0 {
		out = append(append(append(out, `,"context":{`...), details[1:]...), '}')
	}
	return append(out, '}')
}

// metadata serves the document of the PDP whose identifier is the base URL and a suffix. Callers
// must reject a document that names another identifier than the one that they asked about.
func (s *Server) metadata(suffix string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		base := s.options.BaseURL
		switch {
		case base != "":
		case r.TLS != nil:
			base = "https://" + r.Host
		default:
			base = "http://" + r.Host
		}
		reply(w, jsonType, `{"policy_decision_point":`+quote(base+suffix)+
			`,"access_evaluation_endpoint":`+quote(base+evaluationPath)+
			`,"access_evaluations_endpoint":`+quote(base+evaluationsPath)+"}\n")
	}
}
