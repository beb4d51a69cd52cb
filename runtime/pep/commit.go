package pep

// Writes use optimistic concurrency: a write is checked at one revision, and applied only if the store is still
// there. If an administrator revokes Ann's right to grant while her grant is being checked, her batch meets a
// conflict, is checked again, and is denied.

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

const (
	// A write gives up once it has made minTries and has tried for retryTimeout, or when its context ends.
	minTries     = 10
	retryTimeout = 30 * time.Second
	// A write sleeps only after every few tries, since its best chance comes straight after a conflict. The random
	// sleep separates two instances that keep colliding.
	triesPerBackoff = 4
	maxBackoff      = 5 * time.Millisecond
	// maxWait is how long a write waits for the writeLock.
	maxWait = 5 * time.Second
)

// write reviews a call and applies its batch, again and again until no other write comes in between.
func (s *Permissions) write(ctx context.Context, action, resource string, plan func(*review)) (uint64, error) {
	var (
		fulfilled = map[string]bool{}
		lock      = lockHolder{writeLock: s.writeLock}
		start     = time.Now()
	)
	defer lock.release()
	for try := 1; ; try++ {
		r := s.newReview(ctx, action, resource)
		if plan(r); !r.ok() {
			lock.release()
			return 0, s.pep.refuse(ctx, r.refusal)
		}
		if duties := r.unfulfilled(fulfilled); len(duties) > 0 {
			// A handler may be slow, or may call the service.
			lock.release()
			if err := s.fulfil(ctx, duties); err != nil {
				return 0, err
			}
		}
		lock.acquire(ctx)
		r.batch.IfRevision(r.view.Revision())
		revision, err := s.store.Apply(ctx, &r.batch)
		if !errors.Is(err, permstore.ErrConflict) {
			return revision, err
		}
		if try >= minTries && time.Since(start) > retryTimeout {
			return 0, s.pep.failure(ctx, r.call, xacml.Result{}, fmt.Errorf("gave up after %d tries: %w", try, err))
		}
		if try%triesPerBackoff == 0 {
			time.Sleep(rand.N(maxBackoff))
		}
	}
}

// writeLock keeps the calls of one service from starving each other: a call that meets a conflict holds it while it
// is checked again. Correctness does not depend on it, so a call that has waited for maxWait goes on without it.
type writeLock chan struct{}

// lockHolder records whether one call has waited for the writeLock, and whether it got it.
type lockHolder struct {
	writeLock    writeLock
	waited, held bool
}

func (h *lockHolder) acquire(ctx context.Context) {
	if h.waited {
		return
	}
	h.waited = true
	select {
	case h.writeLock <- struct{}{}:
		h.held = true
	case <-ctx.Done():
	case <-time.After(maxWait):
	}
}

func (h *lockHolder) release() {
	if h.held {
		<-h.writeLock
	}
	h.waited, h.held = false, false
}

// pendingObligation is an obligation of one of a call's Permits.
type pendingObligation struct {
	xacml.Duty
	from *decision
}

// unfulfilled returns the obligations of the review's Permits that are not in seen, and adds them to it.
// Only the checks on what the call names are logged.
func (r *review) unfulfilled(seen map[string]bool) (duties []pendingObligation) {
	for _, permit := range r.permits {
		for i, obligation := range permit.result.Obligations() {
			if obligation.ID == logObligation && !permit.named {
				continue
			}
			var key strings.Builder
			fmt.Fprintf(&key, "%q %d %q", permit.question, i, obligation.ID)
			for _, a := range obligation.Assignments {
				// The time of day differs from try to try, and makes no new obligation.
				if t := a.Value.DataType(); t != xacml.TypeDateTime && t != xacml.TypeTime {
					fmt.Fprintf(&key, " %q %q", a.ID, a.Value.String())
				}
			}
			if !seen[key.String()] {
				seen[key.String()] = true
				duties = append(duties, pendingObligation{obligation, permit})
			}
		}
	}
	return duties
}

func (s *Permissions) fulfil(ctx context.Context, duties []pendingObligation) error {
	for _, d := range duties {
		if err := s.pep.fulfil(ctx, d.Duty, d.from.access, d.from.result); err != nil {
			return s.pep.failure(ctx, d.from.access, d.from.result, err)
		}
	}
	return nil
}
