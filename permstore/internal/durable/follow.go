package durable

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
)

const (
	// readPatience and minPollPatience are how long a load, and at least a poll, may go without a row.
	readPatience    = 30 * time.Second
	minPollPatience = time.Second
	// After a failure the follower pauses, for twice as long each time.
	minPause, maxPause = 20 * time.Millisecond, time.Second
)

// round is one attempt to bring the store level with the database.
type round struct {
	done chan struct{}
	err  error
}

func newRound() *round { return &round{done: make(chan struct{})} }

// follow runs rounds until the store is closed.
func (r *replica) follow() {
	var failure error
	for pause := minPause; ; {
		if failure == nil {
			r.wait()
			pause = minPause
		} else {
			sleep(r.life, pause)
			pause = min(2*pause, maxPause)
		}
		err := r.runRound()
		switch {
		case r.life.Err() != nil:
			return
		case err != nil && (failure == nil || unusable(err) != unusable(failure)):
			r.options.Logger.Warn("permission store cannot follow its database", "error", err)
		case err == nil && failure != nil:
			r.options.Logger.Info("permission store follows its database again", "revision", r.store.Revision())
		}
		failure = err
	}
}

func unusable(err error) bool {
	return errors.Is(err, ErrUnusable) || errors.Is(err, permstore.ErrNoStore)
}

func (r *replica) runRound() error {
	r.mu.Lock()
	current, debts := r.next, r.debts
	r.next, r.nudged = newRound(), false
	r.mu.Unlock()

	err := r.catchUp(r.life)
	if err != nil && !unusable(err) {
		r.store.SetDoubt(true)
		err = r.catchUp(r.life) // often only the connection was lost
	}
	r.store.SetDoubt(err != nil)

	r.mu.Lock()
	defer r.mu.Unlock()
	if unusable(err) {
		r.store.SetFault(err)
	} else if err == nil && debts == r.debts {
		r.store.SetFault(nil)
	}
	current.err = err
	close(current.done)
	return err
}

func (r *replica) wait() {
	ctx, cancel := context.WithTimeout(r.life, r.options.PollInterval)
	defer cancel()
	r.mu.Lock()
	nudged := r.nudged
	r.interrupt = cancel
	r.mu.Unlock()
	if !nudged && r.db.Wait(ctx) {
		r.store.SetDoubt(true)
	}
}

func (r *replica) Nudge() { r.requestRound() }

// requestRound returns a round that starts after the call, and soon.
func (r *replica) requestRound() *round {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.nudged = true
	r.interrupt()
	return r.next
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// watchdog is how work tells patiently that it is not waiting on a silent database.
type watchdog struct{ moved, paused atomic.Bool }

func (w *watchdog) progress() { w.moved.Store(true) }
func (w *watchdog) pause()    { w.paused.Store(true) }

func (w *watchdog) resume() {
	w.progress()
	w.paused.Store(false)
}

// patiently runs work, and cancels it once a whole period has passed without progress. A connection that
// swallows packets would otherwise hold it for as long as TCP keeps trying.
func patiently(ctx context.Context, period time.Duration, work func(context.Context, *watchdog) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var dog watchdog
	var gaveUp atomic.Bool
	first := time.AfterFunc(period, func() {
		for ctx.Err() == nil && (dog.paused.Load() || dog.moved.Swap(false)) {
			sleep(ctx, period)
		}
		gaveUp.Store(ctx.Err() == nil)
		cancel()
	})
	defer first.Stop()
	err := work(ctx, &dog)
	if err != nil && gaveUp.Load() {
		return fmt.Errorf("the database has not answered for %v", period)
	}
	return err
}
