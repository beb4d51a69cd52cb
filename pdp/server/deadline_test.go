package server

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestDeadlineContextActsAsTheStandardOne(t *testing.T) {
	for _, waited := range []bool{false, true} {
		for cause, want := range map[string]error{"time": context.DeadlineExceeded, "parent": context.Canceled, "cancel": context.Canceled} {
			synctest.Test(t, func(t *testing.T) {
				type key struct{}
				parent, cancelParent := context.WithCancel(context.WithValue(t.Context(), key{}, cause))
				defer cancelParent()
				c := &deadlineContext{parent: parent, deadline: time.Now().Add(time.Second)}
				defer c.cancel()
				var ctx context.Context = c
				if waited {
					child, cancelChild := context.WithCancel(c)
					defer cancelChild()
					ctx = child
				}
				assert.NoError(t, ctx.Err())
				map[string]func(){"time": func() { time.Sleep(time.Second) }, "parent": cancelParent, "cancel": c.cancel}[cause]()
				synctest.Wait()
				assert.Equal(t, want, ctx.Err())
				<-ctx.Done()
				assert.Equal(t, cause, ctx.Value(key{}))
			})
		}
	}
}
