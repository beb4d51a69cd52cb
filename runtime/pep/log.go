package pep

import (
	"cmp"
	"context"
	"log/slog"
	"slices"

	"github.com/xacmlc/xacmlc/internal/process/auditlog"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	logObligation = "log"
	// policyAssignment names the deciding step.
	policyAssignment = "policy"
)

func (p *PEP) logger() *slog.Logger { return cmp.Or(p.options.Logger, slog.Default()) }

// logDecision fulfils the obligation "log", and fails if the record is not written. What users
// wrote goes only into values, which every slog handler quotes, and never into a message or a key.
func (p *PEP) logDecision(ctx context.Context, obligation xacml.Duty, access Access, result xacml.Result) error {
	var assigned []slog.Attr
	for _, a := range obligation.Assignments {
		if a.ID == policyAssignment {
			result.PolicyID = a.Value.String()
		} else {
			assigned = append(assigned, slog.String(a.ID, a.Value.String()))
		}
	}
	return auditlog.Write(ctx, p.logger(), "access decision", append(p.describe(ctx, access, result), slog.GroupAttrs("assignments", assigned...))...)
}

func (p *PEP) logFailure(ctx context.Context, message string, access Access, result xacml.Result, cause error) {
	p.logger().LogAttrs(ctx, slog.LevelError, message, append(p.describe(ctx, access, result), slog.String("error", cause.Error()))...)
}

func (p *PEP) describe(ctx context.Context, access Access, result xacml.Result) []slog.Attr {
	extra := xacml.Request{Attributes: access.Attributes}
	first := func(category, id string) string {
		if values := extra.Values(category, id); len(values) > 0 {
			return values[0].String()
		}
		return ""
	}
	return slices.DeleteFunc([]slog.Attr{
		slog.String("service", p.options.Service),
		slog.String("decision", result.Decision.String()),
		slog.String("subject", cmp.Or(first(xacml.CategorySubject, xacml.SubjectID), finder.CallerFrom(ctx).User)),
		slog.String("action", access.Action),
		slog.String("resource", access.Resource),
		slog.String("operation", first(xacml.CategoryAction, operationAttribute)),
		slog.String("policy", result.PolicyID),
	}, func(a slog.Attr) bool { return a.Value.String() == "" })
}
