package pep

import (
	"errors"
	"net/http"
)

// Middleware passes on only the requests whose access is permitted, and answers the others with
// [WriteError]. To use [http.Request.PathValue] in access, wrap each route's handler, not the mux.
func (p *PEP) Middleware(access func(*http.Request) Access) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if err := p.CheckAll(r.Context(), access(r)); err != nil {
				WriteError(w, err)
				return
			}
			next.ServeHTTP(w, r)
		})
	}
}

// WriteError answers 403 to a denial and 500 to any other error, and says nothing more.
func WriteError(w http.ResponseWriter, err error) {
	status := http.StatusInternalServerError
	if errors.Is(err, ErrDenied) {
		status = http.StatusForbidden
	}
	w.Header().Set("Cache-Control", "no-store")
	http.Error(w, http.StatusText(status), status)
}
