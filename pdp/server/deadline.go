package server

import (
	"context"
	"sync"
	"time"
)

// deadlineContext is a lazy context.WithDeadline. It starts its timer only once someone waits on it or the deadline
// has passed. Most decisions see neither, and a timer would cost more than they do.
type deadlineContext struct {
	parent   context.Context
	deadline time.Time

	mu       sync.Mutex
	timed    context.Context
	stop     context.CancelFunc
	canceled bool
}

func (c *deadlineContext) Deadline() (time.Time, bool) {
	if earlier, ok := c.parent.Deadline(); ok && earlier.Before(c.deadline) {
		return earlier, true
	}
	return c.deadline, true
}

func (c *deadlineContext) Done() <-chan struct{} { return c.current(true).Done() }

func (c *deadlineContext) Err() error { return c.current(time.Until(c.deadline) <= 0).Err() }

func (c *deadlineContext) Value(key any) any { return c.current(false).Value(key) }

// current returns the context with the timer if there is one or it is needed, and else the parent.
func (c *deadlineContext) current(needed bool) context.Context {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.timed == nil {
		if !needed && !c.canceled {
			return c.parent
		}
		if c.timed, c.stop = context.WithDeadline(c.parent, c.deadline); c.canceled {
			c.stop()
		}
	}
	return c.timed
}

func (c *deadlineContext) cancel() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.canceled = true; c.stop != nil {
		c.stop()
	}
}
