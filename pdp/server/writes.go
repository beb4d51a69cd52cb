package server

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/xacmlc/xacmlc/internal/text/shorthand"
	"github.com/xacmlc/xacmlc/permstore"
)

// operation is a kind of store write.
type operation struct {
	// names are the keys that take a string, and list the key that takes several, if there is one.
	names []string
	list  string
	add   func(b *permstore.Batch, names, list []string)
}

func onPermission(add func(*permstore.Batch, string, string, ...string)) operation {
	return operation{[]string{"resource", "permission"}, "subjects", func(b *permstore.Batch, names, list []string) {
		add(b, names[0], names[1], list...)
	}}
}

func onEdges(from, to string, add func(*permstore.Batch, string, ...string)) operation {
	return operation{[]string{from}, to, func(b *permstore.Batch, names, list []string) { add(b, names[0], list...) }}
}

func onTriple(add func(*permstore.Batch, string, string, string, string)) operation {
	return operation{[]string{"graph", "subject", "predicate", "object"}, "", func(b *permstore.Batch, names, _ []string) {
		add(b, names[0], names[1], names[2], names[3])
	}}
}

var operations = map[string]operation{
	"grant":                      onPermission((*permstore.Batch).Grant),
	"revoke":                     onPermission((*permstore.Batch).Revoke),
	"cancelGrants":               onPermission((*permstore.Batch).CancelGrants),
	"cancelRevokes":              onPermission((*permstore.Batch).CancelRevokes),
	"implyPermissions":           onEdges("permission", "implied", (*permstore.Batch).ImplyPermissions),
	"cancelImplyPermissions":     onEdges("permission", "implied", (*permstore.Batch).CancelImplyPermissions),
	"propagatePermissions":       onEdges("resource", "targets", (*permstore.Batch).PropagatePermissions),
	"cancelPropagatePermissions": onEdges("resource", "targets", (*permstore.Batch).CancelPropagatePermissions),
	"addMembers":                 onEdges("group", "members", (*permstore.Batch).AddMembers),
	"removeMembers":              onEdges("group", "members", (*permstore.Batch).RemoveMembers),
	"addFact":                    onTriple((*permstore.Batch).AddFact),
	"addLink":                    onTriple((*permstore.Batch).AddLink),
	"removeFact":                 onTriple((*permstore.Batch).RemoveFact),
}

func (s *Server) admitWriter(x *exchange) *refusal {
	if s.options.WriteToken == "" {
		return refusef(http.StatusNotFound, "store writes are off, because the server has no write token")
	}
	if s.options.Store == nil {
		return refusef(http.StatusNotFound, "store writes are off, because the server has no store")
	}
	return s.authenticate(x, "a store write")
}

func (s *Server) authenticate(x *exchange, what string) *refusal {
	scheme, token, _ := strings.Cut(x.request.Header.Get("Authorization"), " ")
	// Comparing digests hides the token's length too.
	given, wanted := sha256.Sum256([]byte(strings.TrimLeft(token, " "))), sha256.Sum256([]byte(s.options.WriteToken))
	if subtle.ConstantTimeCompare(given[:], wanted[:]) != 1 || !strings.EqualFold(scheme, "Bearer") {
		x.header.Set("WWW-Authenticate", `Bearer realm="store"`)
		return refusef(http.StatusUnauthorized, "%s needs the server's bearer token", what)
	}
	return nil
}

func (s *Server) answerWrites(ctx context.Context, x *exchange) *refusal {
	batch, count, err := readWrites(x.body.Bytes())
	if err != nil {
		return &refusal{http.StatusBadRequest, err}
	}
	revision, err := s.options.Store.Apply(ctx, batch)
	if s.logsAll(ctx) {
		outcome := slog.Uint64("revision", revision)
		if err != nil {
			outcome = slog.String("error", err.Error())
		}
		// The write is not undone if its record is lost, so the caller is told its true outcome.
		_ = s.log(ctx, s.options.DecisionLog, "write", append(x.origin(nil), slog.Int("writes", count), outcome))
	}
	switch {
	case errors.Is(err, permstore.ErrInvalid):
		return &refusal{http.StatusBadRequest, err}
	case err != nil:
		return &refusal{http.StatusServiceUnavailable, err}
	}
	x.mediaType, x.out = jsonType, fmt.Appendf(x.out, "{\"revision\":%d}\n", revision)
	return nil
}

func readWrites(data []byte) (_ *permstore.Batch, count int, _ error) {
	r, err := newObjectReader(data)
	if err != nil {
		return nil, 0, err
	}
	batch := new(permstore.Batch)
	for key := range r.members() {
		if key != "writes" {
			r.Failf(r.Offset(), "unknown key %.100q: expected writes", key)
		}
		for range r.Elements() {
			r.write(batch)
			count++
		}
	}
	if r.End(); count == 0 {
		r.Failf(0, "the request has no writes")
	}
	return batch, count, r.Err()
}

// expandShorthand returns the URI that xacmld would take a name for. The server refuses such a short name: stored as
// it is, it would make a revoke or a removal succeed and change nothing that a policy reads.
func expandShorthand(key, name string) string {
	switch key {
	case "graph":
		return shorthand.Graph(name)
	case "predicate":
		return shorthand.Predicate(name)
	case "resource", "permission", "subjects":
		return shorthand.Name(name)
	}
	return name
}

// write reads one write into a batch.
func (r *objectReader) write(batch *permstore.Batch) {
	start := r.Offset()
	fields := map[string][]string{}
	for key := range r.members() {
		fields[key] = nil
		for range r.OneOrMany() {
			text := r.Text()
			if full := expandShorthand(key, text); full != text {
				r.Failf(start, "write %.100q in full, as %.200q", text, full)
			}
			fields[key] = append(fields[key], text)
		}
	}
	name := strings.Join(fields["operation"], ",")
	op, known := operations[name]
	if !known {
		r.Failf(start, "unknown operation %.100q: expected %s", name, strings.Join(slices.Sorted(maps.Keys(operations)), ", "))
		return
	}
	for key := range fields {
		if key != "operation" && (key != op.list || key == "") && !slices.Contains(op.names, key) {
			r.Failf(start, "%s has no key %.100q", name, key)
		}
	}
	var names []string
	for _, key := range op.names {
		if names = append(names, fields[key]...); len(fields[key]) != 1 {
			r.Failf(start, "%s needs one %s", name, key)
		}
	}
	if op.list != "" && len(fields[op.list]) == 0 {
		r.Failf(start, "%s needs %s", name, op.list)
	}
	if r.Err() == nil {
		op.add(batch, names, fields[op.list])
	}
}
