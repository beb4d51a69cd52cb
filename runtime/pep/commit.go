package pep

// A write is checked and made on one revision. If an administrator revokes Ann's right to grant while
// her grant is being checked, her batch meets a conflict, is checked again, and is denied.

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
	// A write gives up once it has made minTries and has tried for patience, or when its context ends.
	minTries = 10
	patience = 30 * time.Second
	// A write pauses after each burst of tries. The best chance comes straight after a conflict, while
	// the other writer waits for the store; the pause parts two instances that would stay in step.
	burst    = 4
	maxPause = 5 * time.Millisecond
	// maxWait is how long a write waits for its turn.
	maxWait = 5 * time.Second
)

// write reviews a call and applies its batch, again and again until no other write comes in between.
func (s *Permissions) write(ctx context.Context, action, resource string, plan func(*review)) (uint64, error) {
	var (
		fulfilled = map[string]bool{}
		place     = place{turn: s.turn}
		start     = time.Now()
	)
	defer place.leave()
	for try := 1; ; try++ {
		r := s.newReview(ctx, action, resource)
		if plan(r); !r.ok() {
			place.leave()
			return 0, s.pep.refuse(ctx, r.refusal)
		}
		if duties := r.unfulfilled(fulfilled); len(duties) > 0 {
			// A handler may be slow, or may call the service.
			place.leave()
			if err := s.fulfil(ctx, duties); err != nil {
				return 0, err
			}
		}
		place.take(ctx)
		r.batch.IfRevision(r.view.Revision())
		revision, err := s.store.Apply(ctx, &r.batch)
		if !errors.Is(err, permstore.ErrConflict) {
			return revision, err
		}
		if try >= minTries && time.Since(start) > patience {
			return 0, s.pep.failure(ctx, r.call, xacml.Result{}, fmt.Errorf("gave up after %d tries: %w", try, err))
		}
		if try%burst == 0 {
			time.Sleep(rand.N(maxPause))
		}
	}
}

// A turn keeps the calls of one service from starving each other: a call that meets a conflict keeps
// the turn while it is checked again. Safety does not rest on it, so a call that waits too long goes without.
type turn chan struct{}

// place is one call's hold on the turn.
type place struct {
	turn         turn
	waited, held bool
}

func (p *place) take(ctx context.Context) {
	if p.waited {
		return
	}
	p.waited = true
	select {
	case p.turn <- struct{}{}:
		p.held = true
	case <-ctx.Done():
	case <-time.After(maxWait):
	}
}

func (p *place) leave() {
	if p.held {
		<-p.turn
	}
	p.waited, p.held = false, false
}

// duty is an obligation of one of a call's Permits.
type duty struct {
	xacml.Duty
	from *decision
}

// unfulfilled returns the obligations of the review's Permits that are not in seen, and adds them to it.
// Only the checks on what the call names are logged.
func (r *review) unfulfilled(seen map[string]bool) (duties []duty) {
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
				duties = append(duties, duty{obligation, permit})
			}
		}
	}
	return duties
}

func (s *Permissions) fulfil(ctx context.Context, duties []duty) error {
	for _, d := range duties {
		if err := s.pep.fulfil(ctx, d.Duty, d.from.access, d.from.result); err != nil {
			return s.pep.failure(ctx, d.from.access, d.from.result, err)
		}
	}
	return nil
}
