// Watch polls the files and debounces what it finds, so that a deployment in progress is not loaded.
// With an interval of 1s, a file saved at 0.5s is seen at 1s, seen unchanged at 2s, and loaded then.

package pdp

import (
	"context"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"slices"
	"time"

	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
)

const (
	// A change is loaded once this many polls in a row have found the files the same. A file that
	// is gone gets longer, since editors and deployments remove one before they write it anew.
	stablePolls, stablePollsAfterRemoval = 2, 6
	// maxLogged bounds a list of names or warnings in the log.
	maxLogged = 100
)

// Reload reads the settings, the configuration and the policies again, and puts them in force
// together. Decisions go on meanwhile. If anything is wrong, or a PDP that is in use would be
// gone, it logs and returns the error and keeps what was in force.
func (s *Set) Reload(ctx context.Context) error {
	select {
	case s.reloading <- struct{}{}:
		defer func() { <-s.reloading }()
	case <-ctx.Done():
		return ctx.Err()
	}
	inputs, err := s.replace(ctx)
	s.last.Store(&attempt{inputs, err})
	if err != nil {
		s.log.ErrorContext(ctx, "the reload failed, and the earlier policies stay in force", "error", err.Error())
	}
	return err
}

func (s *Set) replace(ctx context.Context) (inputs *pdpconfig.Inputs, err error) {
	defer func() {
		// A host's class must not bring down a service that has policies to go on with.
		if r := recover(); r != nil {
			inputs, err = s.last.Load().inputs.Now(), fmt.Errorf("loading panicked: %v", r)
		}
	}()
	next, inputs, err := s.load(ctx)
	if err != nil {
		return inputs, err
	}
	previous, err := s.install(next)
	if err == nil {
		s.logChanges(ctx, previous, next)
	}
	return inputs, err
}

func (s *Set) install(next *generation) (previous *generation, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.bindings {
		engine, err := next.resolve(b)
		if err != nil {
			return nil, fmt.Errorf("a PDP that is in use would be gone: %w", err)
		}
		next.bound = append(next.bound, engine)
	}
	return s.current.Swap(next), nil
}

// logChanges logs the new PDPs, and the policies that they have lost. Previous is nil at the start.
func (s *Set) logChanges(ctx context.Context, previous, next *generation) {
	if previous == nil {
		previous = &generation{setup: next.setup}
	}
	for _, warning := range abridge(without(next.warnings, previous.warnings)) {
		s.log.WarnContext(ctx, "the policies deserve a look", "diagnostic", warning)
	}
	for _, name := range next.names {
		now, log := next.engines[name], s.log.With("pdp", name)
		if next.setup.Path != "" {
			log = log.With("config", next.setup.Path)
		}
		message := "interpreting the policies, since they match no linked package"
		if now.compiled {
			message = "running compiled policies"
		}
		log.InfoContext(ctx, message, "fingerprint", now.fingerprint, "files", len(now.files))
		if before := previous.engines[name]; before != nil {
			// A file whose name alone has changed leaves the fingerprint as it was.
			files, policies := without(before.files, now.files), without(before.policies, now.policies)
			if len(files)+len(policies) > 0 && before.fingerprint != now.fingerprint {
				log.WarnContext(ctx, "some policies are gone, and what they denied may now be permitted",
					"files", abridge(files), "policies", abridge(policies))
			}
		}
	}
	for i, before := range previous.bound {
		if from, to := before.plan.Name, next.bound[i].plan.Name; from != to {
			s.log.WarnContext(ctx, "a service or the default has moved to another PDP", "from", from, "to", to)
		}
	}
	if !maps.EqualFunc(previous.setup.Settings.ImpliedPermissions(), next.setup.Settings.ImpliedPermissions(), slices.Equal) {
		s.log.WarnContext(ctx, "the implied permissions in the settings have changed; they are loaded only at the start")
	}
}

// without returns the texts that are not among the sorted others.
func without(texts, others []string) []string {
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool {
		_, found := slices.BinarySearch(others, text)
		return found
	})
}

func abridge(texts []string) []string {
	if len(texts) <= maxLogged {
		return texts
	}
	return append(texts[:maxLogged:maxLogged], fmt.Sprintf("and %d more", len(texts)-maxLogged))
}

// Watch returns at once, and until ctx ends reloads on each of the signals, such as SIGHUP, and
// whenever the files change. It looks at the files every interval, or never if that is not positive.
// It does not poll http and https URLs.
//
// A change is loaded after the files have stayed the same for an interval, or for five if one is
// gone. To change several files as one, swap a symbolic link to their folder.
func (s *Set) Watch(ctx context.Context, interval time.Duration, signals ...os.Signal) {
	signalled := make(chan os.Signal, 1)
	if len(signals) > 0 {
		signal.Notify(signalled, signals...)
	}
	go func() {
		defer signal.Stop(signalled)
		var w debouncer
		for {
			// A ticker would catch up after a slow poll, and so shorten the wait.
			var poll <-chan time.Time
			if interval > 0 {
				poll = time.After(interval)
			}
			select {
			case <-ctx.Done():
				return
			case <-signalled:
			case <-poll:
				if len(s.reloading) > 0 || !w.due(s.last.Load().inputs, &s.current.Load().setup.Inputs) {
					continue
				}
			}
			_ = s.Reload(ctx) // which logs its error
		}
	}()
}

// debouncer counts the polls that have found the files changed in the same way.
type debouncer struct {
	seen  *pdpconfig.Inputs
	polls int
}

// due polls the files of the latest attempt, and reports whether it is time to load them again.
func (w *debouncer) due(tried, inForce *pdpconfig.Inputs) bool {
	now := tried.Now()
	switch {
	case now.Equal(tried):
		*w = debouncer{}
	case w.seen == nil || !now.Equal(w.seen):
		*w = debouncer{seen: now, polls: 1}
	default:
		w.polls++
	}
	return w.polls >= stablePollsAfterRemoval || w.polls >= stablePolls && !now.Lacks(inForce)
}
