package server

import (
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// decisionCounters has a counter for each decision, so that counting looks up no label.
type decisionCounters [xacml.NotApplicable + 1]prometheus.Counter

type metrics struct {
	handler                          http.Handler
	requests                         *prometheus.CounterVec
	durations                        *prometheus.HistogramVec
	xacmlDecisions, authzenDecisions decisionCounters
	logFailures                      prometheus.Counter
}

func newMetrics(registry *prometheus.Registry, store *permstore.Store) (*metrics, error) {
	var all []prometheus.Collector
	if registry == nil {
		registry = prometheus.NewRegistry()
		all = append(all, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	}
	m := &metrics{
		handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "xacmlc_http_requests_total", Help: "POST requests, by route and HTTP status.",
		}, []string{"route", "code"}),
		durations: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "xacmlc_http_request_duration_seconds", Help: "Time to read and answer a POST request.",
			Buckets: prometheus.ExponentialBuckets(10e-6, 4, 11),
		}, []string{"route"}),
		logFailures: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "xacmlc_decision_log_failures_total", Help: "Records of decisions and store writes that could not be logged.",
		}),
	}
	decisions := prometheus.NewCounterVec(prometheus.CounterOpts{
		Name: "xacmlc_decisions_total", Help: "Individual decisions, by API and result.",
	}, []string{"api", "decision"})
	for decision := range xacml.NotApplicable + 1 {
		m.xacmlDecisions[decision] = decisions.WithLabelValues("xacml", decision.String())
		m.authzenDecisions[decision] = decisions.WithLabelValues("authzen", decision.String())
	}
	all = append(all, m.requests, m.durations, m.logFailures, decisions)
	if store != nil {
		all = append(all, storeGauges(store)...)
	}
	var err error
	for _, collector := range all {
		err = errors.Join(err, registry.Register(collector))
	}
	return m, err
}

func storeGauges(store *permstore.Store) []prometheus.Collector {
	gauge := func(name, help string, read func(permstore.Status) float64) prometheus.Collector {
		options := prometheus.GaugeOpts{Name: "xacmlc_store_" + name, Help: help}
		return prometheus.NewGaugeFunc(options, func() float64 { return read(store.Status()) })
	}
	return []prometheus.Collector{
		gauge("revision", "The revision in memory.", func(s permstore.Status) float64 { return float64(s.Revision) }),
		gauge("triples", "The triples in all graphs.", func(s permstore.Status) float64 { return float64(s.Triples) }),
		gauge("lag_seconds", "Time since the store was last known to be level with its database.", func(s permstore.Status) float64 {
			if s.LastContact.IsZero() {
				return 0
			}
			return time.Since(s.LastContact).Seconds()
		}),
		gauge("ready", "1 if the store can be read, and otherwise 0.", func(s permstore.Status) float64 {
			if s.Err != nil {
				return 0
			}
			return 1
		}),
	}
}

// routeMeter measures one route, with the labels of a success resolved beforehand.
type routeMeter struct {
	requests  *prometheus.CounterVec
	succeeded prometheus.Counter
	durations prometheus.Observer
}

func (m *metrics) route(path string) routeMeter {
	requests := m.requests.MustCurryWith(prometheus.Labels{"route": path})
	return routeMeter{requests, requests.WithLabelValues(strconv.Itoa(http.StatusOK)), m.durations.WithLabelValues(path)}
}

func (m routeMeter) record(status int, duration time.Duration) {
	m.durations.Observe(duration.Seconds())
	if status == http.StatusOK {
		m.succeeded.Inc()
	} else {
		m.requests.WithLabelValues(strconv.Itoa(status)).Inc()
	}
}
