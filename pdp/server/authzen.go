package server

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/xacmlc/xacmlc/internal/wire"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// logObligation is the one obligation that the server fulfils for an AuthZEN caller.
const logObligation = "log"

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
	known := knownObligations(x.request.Header)
	if len(q.evaluations) == 0 {
		s.decide(ctx, x, q.defaults.request(), known)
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
		allowed := s.decide(ctx, x, q.evaluations[i].request(), known)
		if allowed && q.semantic == permitOnFirstPermit || !allowed && q.semantic == denyOnFirstDeny {
			break
		}
	}
	x.out = append(x.out, "]}\n"...)
	return nil
}

// knownObligations returns the ids of the obligations that the caller promises to fulfil.
func knownObligations(header http.Header) []string {
	return strings.FieldsFunc(strings.Join(header[obligationsHeader], ","), func(r rune) bool {
		return r == ',' || r == ' ' || r == '\t'
	})
}

// decide appends an AuthZEN decision. A caller may ignore a decision's context, so a Permit is
// true only if each of its obligations is known to be fulfilled.
func (s *Server) decide(ctx context.Context, x *exchange, request *xacml.Request, known []string) (allowed bool) {
	result := wire.Evaluate(ctx, s.pdp, request)
	obligations, log := result.Obligations(), s.options.DecisionLog
	var reason string
	for _, obligation := range obligations {
		switch {
		case slices.Contains(known, obligation.ID):
		case obligation.ID == logObligation:
			log = cmp.Or(log, slog.Default())
		case reason == "":
			reason = "the obligation " + obligation.ID + " is not listed in " + obligationsHeader
		}
	}
	details, exact := appendDuties(nil, `,"obligations":`, obligations)
	if !exact {
		reason = "an obligation is not valid UTF-8"
	}
	details, _ = appendDuties(details, `,"advice":`, result.Advice())
	switch {
	case result.Decision == xacml.Indeterminate:
		status := `500`
		if result.Status.Code() == xacml.StatusMissingAttribute {
			status = `400`
		}
		details = append(details, `,"error":{"status":`+status+`,"code":`+quote(result.Status.Code())+
			`,"message":`+quote(result.Status.Message())+`}`...)
	case result.Decision == xacml.Permit && reason != "":
		details = append(details, `,"reason":`+quote(reason)...)
	case result.Decision == xacml.Permit:
		allowed = true
	}
	x.out = appendDecision(x.out, allowed, details)
	s.metrics.authzenDecisions[result.Decision].Inc()
	logDecision(ctx, log, x, request, result, slog.Bool("allowed", allowed))
	return allowed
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

func (s *Server) metadata(w http.ResponseWriter, r *http.Request) {
	base := s.options.BaseURL
	switch {
	case base != "":
	case r.TLS != nil:
		base = "https://" + r.Host
	default:
		base = "http://" + r.Host
	}
	reply(w, jsonType, `{"policy_decision_point":`+quote(base)+
		`,"access_evaluation_endpoint":`+quote(base+evaluationPath)+
		`,"access_evaluations_endpoint":`+quote(base+evaluationsPath)+"}\n")
}
