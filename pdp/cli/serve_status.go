package cli

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/xacmlc/xacmlc/internal/text/shorthand"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/permstore"
)

const (
	// bootstrapStep is the id of Ambra's policy that permits everything until an administrator exists.
	bootstrapStep = "permit-bootstrap"
	usersGraph    = permstore.GraphPrefix + "users"

	bootstrapCheck, bootstrapReminder = time.Second, time.Minute
)

// watchBootstrap warns, now and every minute until ctx ends, while the policy permits everything
// for want of an administrator.
func watchBootstrap(ctx context.Context, log *slog.Logger, served *pdp.PDP, store *permstore.Store) {
	if store == nil {
		return
	}
	var warned time.Time
	check := func() {
		var admins []permstore.Triple
		_, hazard := slices.BinarySearch(served.Status().Policies, bootstrapStep)
		if hazard {
			var err error
			if admins, err = store.Match(ctx, permstore.Triple{Graph: usersGraph, Predicate: shorthand.Predicate("topaz:role"), Object: "admin"}); err != nil {
				return // a store that cannot be read permits nothing
			}
		}
		switch open := hazard && len(admins) == 0; {
		case open && time.Since(warned) >= bootstrapReminder:
			warned = time.Now()
			log.Error("NO ADMIN EXISTS, SO THE POLICY PERMITS EVERYTHING TO EVERYONE", "policy", bootstrapStep,
				"remedy", "xacmld add-fact --store STORE users SUBJECT topaz:role admin")
		case !open && !warned.IsZero():
			warned = time.Time{}
			log.Info("the policy no longer permits everything")
		}
	}
	check()
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(bootstrapCheck):
				check()
			}
		}
	}()
}

// policyMetrics returns a registry with the process's metrics and the state of the policies.
func policyMetrics(served *pdp.PDP) *prometheus.Registry {
	gauge := func(name, help string, read func(pdp.Status) float64) prometheus.Collector {
		return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "xacmlc_policy_" + name, Help: help}, func() float64 { return read(served.Status()) })
	}
	bit := map[bool]float64{true: 1}
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		gauge("compiled", "1 if generated code decides, and 0 if the interpreter does.", func(s pdp.Status) float64 { return bit[s.Compiled] }),
		gauge("reload_failed", "1 if the latest reload failed, and otherwise 0.", func(s pdp.Status) float64 { return bit[s.ReloadErr != nil] }),
		gauge("loaded_timestamp_seconds", "When the policies in force were loaded.", func(s pdp.Status) float64 { return float64(s.Loaded.Unix()) }),
	)
	return registry
}
