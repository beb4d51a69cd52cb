package server

import (
	"context"
	"net/http"
)

func (s *Server) admitReloader(x *exchange) *refusal {
	if s.options.WriteToken == "" {
		return refusef(http.StatusNotFound, "reloading on request is off, because the server has no write token")
	}
	return s.authenticate(x, "a reload")
}

func (s *Server) answerReload(ctx context.Context, x *exchange) *refusal {
	// Loading has limits of its own, and is not undone because its caller has gone.
	if err := s.options.Reload(context.WithoutCancel(ctx)); err != nil {
		return &refusal{http.StatusUnprocessableEntity, err}
	}
	x.mediaType, x.out = textType, append(x.out, "reloaded\n"...)
	return nil
}
