package server_test

import (
	"context"
	"errors"
	"net/http"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/xacmlc/xacmlc/pdp/server"
)

func TestReloadNeedsTheToken(t *testing.T) {
	var calls atomic.Int32
	reload := func(context.Context) error {
		if calls.Add(1) > 1 {
			return errors.New("policy.xml:1:1: broken")
		}
		return nil
	}
	start(t, readOnly, server.Options{Reload: reload}).post("/reload", "", "Authorization", "Bearer ").is(t, http.StatusNotFound, "off")
	c := start(t, readOnly, server.Options{Reload: reload, WriteToken: token})
	c.post("/reload", "").is(t, http.StatusUnauthorized, "token")
	assert.Zero(t, calls.Load())
	c.post("/reload", "", "Authorization", "Bearer "+token).is(t, http.StatusOK, "reloaded")
	c.post("/reload", "", "Authorization", "Bearer "+token).is(t, http.StatusUnprocessableEntity, "policy.xml:1:1")
	c.post(writesPath, grantToAnn, "Authorization", "Bearer "+token).is(t, http.StatusNotFound, "no store")
}
