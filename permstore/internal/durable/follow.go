package durable

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/xacmlc/xacmlc/permstore"
)

// The follower is the goroutine that keeps a replica up to date. It waits for a notification, a Wake or the poll
// interval, and then runs a round. A writer that needs the replica to be current asks for a round and waits for it:
//
//	<-r.requestRound().done

const (
	// readStallTimeout and minPollStallTimeout are how long a load, and at least a poll, may go without a row.
	readStallTimeout    = 30 * time.Second
	minPollStallTimeout = time.Second
	// After a failure the follower pauses, for twice as long each time.
	minBackoff, maxBackoff = 20 * time.Millisecond, time.Second
)

// round is one attempt to catch up with the database.
type round struct {
	done chan struct{}
	err  error
}

func newRound() *round { return &round{done: make(chan struct{})} }

// follow runs rounds until the store is closed.
func (r *replica) follow() {
	var failure error
	for pause := minBackoff; ; {
		if failure == nil {
			r.wait()
			pause = minBackoff
		} else {
			sleep(r.lifetime, pause)
			pause = min(2*pause, maxBackoff)
		}
		err := r.runRound()
		switch {
		case r.lifetime.Err() != nil:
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
	current, unappliedWrites := r.next, r.unappliedWrites
	r.next, r.woken = newRound(), false
	r.mu.Unlock()

	err := r.catchUp(r.lifetime)
	if err != nil && !unusable(err) {
		r.store.SetUnconfirmed(true)
		err = r.catchUp(r.lifetime) // often only the connection was lost
	}
	r.store.SetUnconfirmed(err != nil)

	r.mu.Lock()
	defer r.mu.Unlock()
	if unusable(err) {
		r.store.SetFault(err)
	} else if err == nil && unappliedWrites == r.unappliedWrites {
		r.store.SetFault(nil)
	}
	current.err = err
	close(current.done)
	return err
}

func (r *replica) wait() {
	ctx, cancel := context.WithTimeout(r.lifetime, r.options.PollInterval)
	defer cancel()
	r.mu.Lock()
	woken := r.woken
	r.interrupt = cancel
	r.mu.Unlock()
	if !woken && r.db.Wait(ctx) {
		r.store.SetUnconfirmed(true)
	}
}

func (r *replica) Wake() { r.requestRound() }

// requestRound returns a round that starts after the call, and soon.
func (r *replica) requestRound() *round {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.woken = true
	r.interrupt()
	return r.next
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// watchdog lets the work of withStallTimeout report progress, and pause the timeout while it is not waiting for the
// database.
type watchdog struct{ moved, paused atomic.Bool }

func (w *watchdog) progress() { w.moved.Store(true) }
func (w *watchdog) pause()    { w.paused.Store(true) }

func (w *watchdog) resume() {
	w.progress()
	w.paused.Store(false)
}

// withStallTimeout runs work, and cancels it once a whole period has passed without progress. A connection that
// swallows packets would otherwise hold it for as long as TCP keeps trying.
func withStallTimeout(ctx context.Context, period time.Duration, work func(context.Context, *watchdog) error) error {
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
