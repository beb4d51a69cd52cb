package finder

import (
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Caller is what the application knows of whoever made a request. Fill it only from what the
// server has verified or stored, never straight from a header, a cookie or a form.
type Caller struct {
	// User is the subject-id of the signed-in user, or empty.
	User string
	// Session holds the caller's attributes by id, and Application those of every caller. They
	// must not change while a decision reads them.
	Session, Application map[string][]string
}

type callerKey struct{}

// WithCaller returns a context that carries the caller to the [HTTP] finder.
func WithCaller(ctx context.Context, caller Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// CallerFrom returns the context's caller, or the zero Caller.
func CallerFrom(ctx context.Context) Caller {
	caller, _ := ctx.Value(callerKey{}).(Caller)
	return caller
}

// HTTP returns the finder of the access subject's attributes that name no issuer. It looks in the
// context's [Caller]: at the user, then the session, then the application. A session never gives
// the subject-id, so nothing kept there can pass for a sign-in.
func HTTP() xacml.AttributeFinder { return xacml.FinderFunc(findInCaller) }

func findInCaller(ctx context.Context, name xacml.AttributeName, _ *xacml.Request) ([]xacml.Value, error) {
	if name.Category != xacml.CategorySubject || name.Issuer != "" {
		return nil, nil
	}
	switch caller := CallerFrom(ctx); {
	case name.ID == xacml.SubjectID && caller.User != "":
		return parse(name, []string{caller.User})
	case name.ID != xacml.SubjectID && len(caller.Session[name.ID]) > 0:
		return parse(name, caller.Session[name.ID])
	default:
		return parse(name, caller.Application[name.ID])
	}
}

// ErrUnauthenticated is what the function given to [Middleware] returns for bad credentials.
var ErrUnauthenticated = errors.New("the caller is not authenticated")

// Middleware puts the caller that identify returns in each request's context. An error ends the
// request: with 401 for [ErrUnauthenticated], and otherwise with 500 and a line in the default log.
func Middleware(identify func(*http.Request) (Caller, error)) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			switch caller, err := identify(r); {
			case err == nil:
				next.ServeHTTP(w, r.WithContext(WithCaller(r.Context(), caller)))
			case errors.Is(err, ErrUnauthenticated):
				http.Error(w, http.StatusText(http.StatusUnauthorized), http.StatusUnauthorized)
			default:
				slog.ErrorContext(r.Context(), "cannot identify the caller", "error", err.Error())
				http.Error(w, http.StatusText(http.StatusInternalServerError), http.StatusInternalServerError)
			}
		})
	}
}
