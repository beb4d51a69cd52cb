package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"

	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
	"github.com/xacmlc/xacmlc/runtime/pep"
)

const maxBodyBytes = 1 << 20

type journal struct{ db *database }

// newJournal returns the routes, each behind the PEP of its service.
func newJournal(db *database, pdps *pdp.Set) (http.Handler, error) {
	peps := map[string]*pep.PEP{}
	for _, service := range []string{"articles", "annotations", "permissions"} {
		var err error
		if peps[service], err = pdps.PEP(pep.Options{Service: service}); err != nil {
			return nil, err
		}
	}
	permissions, err := pep.NewPermissions(peps["permissions"], db.store)
	if err != nil {
		return nil, err
	}

	j, mux := journal{db}, http.NewServeMux()
	// The resource is its kind followed by the {id} of the path.
	route := func(pattern, action, kind string, handler http.Handler) {
		service, _, _ := strings.Cut(action, ":")
		mux.Handle(pattern, peps[service].Middleware(func(r *http.Request) pep.Access {
			return pep.Access{Action: action, Resource: kind + r.PathValue("id")}
		})(handler))
	}
	route("POST /articles", "articles:submit", "journal:", j.create("article:"))
	route("GET /articles/{id}", "articles:read", "article:", j.read("article:"))
	route("POST /articles/{id}/figures", "articles:addFigure", "article:", j.create("figure:"))
	route("GET /figures/{id}", "articles:read", "figure:", j.read("figure:"))
	route("POST /articles/{id}/annotations", "annotations:create", "article:", j.create("annotation:"))
	route("GET /annotations/{id}", "annotations:read", "annotation:", j.read("annotation:"))
	// The permission service checks for itself.
	mux.Handle("PUT /articles/{id}/grants/{permission}/{user}", share(permissions.Grant))
	mux.Handle("PUT /articles/{id}/revokes/{permission}/{user}", share(permissions.Revoke))
	return finder.Middleware(j.identify)(mux), nil
}

func (j journal) identify(r *http.Request) (finder.Caller, error) {
	credentials := r.Header.Get("Authorization")
	if credentials == "" {
		return finder.Caller{User: "anonymous:"}, nil
	}
	user, err := j.db.userWith(r.Context(), strings.TrimPrefix(credentials, "Bearer "))
	if errors.Is(err, sql.ErrNoRows) {
		err = finder.ErrUnauthenticated
	}
	return finder.Caller{User: user}, err
}

// create stores the body as a new item, and answers with its path.
func (j journal) create(kind string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBodyBytes))
		if err != nil {
			http.Error(w, "the body must be at most 1 MiB", http.StatusBadRequest)
			return
		}
		id := rand.Text()
		it := item{ID: kind + id, Author: finder.CallerFrom(r.Context()).User, Text: string(text)}
		if article := r.PathValue("id"); article != "" {
			it.Article = "article:" + article
		}
		if err := j.db.insert(r.Context(), it); err != nil {
			fail(w, r, err)
			return
		}
		path := "/" + strings.TrimSuffix(kind, ":") + "s/" + id
		w.Header().Set("Location", path)
		w.WriteHeader(http.StatusCreated)
		_, _ = io.WriteString(w, path+"\n")
	}
}

func (j journal) read(kind string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		it, err := j.db.item(r.Context(), kind+r.PathValue("id"))
		if err != nil {
			fail(w, r, err)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(it)
	}
}

// share grants or revokes a permission on an article. The user "*" is everyone.
func share(write func(ctx context.Context, resource, permission string, subjects ...string) (uint64, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		subject := "user:" + r.PathValue("user")
		if subject == "user:*" {
			subject = permstore.All
		}
		if _, err := write(r.Context(), "article:"+r.PathValue("id"), r.PathValue("permission"), subject); err != nil {
			fail(w, r, err)
			return
		}
		w.WriteHeader(http.StatusNoContent)
	}
}

func fail(w http.ResponseWriter, r *http.Request, err error) {
	switch _, refusal := errors.AsType[*pep.Error](err); {
	case refusal:
		pep.WriteError(w, err)
	case errors.Is(err, sql.ErrNoRows):
		http.NotFound(w, r)
	case errors.Is(err, permstore.ErrInvalid):
		http.Error(w, "a name is not valid", http.StatusBadRequest)
	default:
		slog.ErrorContext(r.Context(), "the request failed", "error", err.Error())
		http.Error(w, http.StatusText(http.StatusInternalServerError), http.StatusInternalServerError)
	}
}
