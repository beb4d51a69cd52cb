package suite

import (
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/xacmlc/xacmlc/bench/fleet"
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/internal/pgtest"
)

// postgresFleet times a write's way to another instance, and the writes that one database takes.
func postgresFleet(r *run) error {
	const trials, writeFor = 2000, 2 * time.Second
	results, err := fleet.Run(r.ctx, trials, writeFor)
	if errors.Is(err, pgtest.ErrMissing) {
		log.Println("skipped:", err)
		return nil
	}
	if err != nil {
		return err
	}
	record := func(name string, calls int, nanoseconds float64) {
		r.timings = append(r.timings, measure.Timing{Name: "postgres/" + name, Samples: []float64{nanoseconds}, Calls: calls})
	}
	for _, p := range []int{50, 99} {
		record(fmt.Sprint("bare-notify-p", p), trials, float64(results.Notify.Percentile(p)))
		record(fmt.Sprint("committed-to-visible-p", p), trials, float64(results.FromCommit.Percentile(p)))
		record(fmt.Sprint("commit-sent-to-visible-p", p), trials, float64(results.FromRequest.Percentile(p)))
	}
	for _, t := range results.Writes {
		record(fmt.Sprintf("write-of-%d-by-%d-writers", t.Triples, t.Writers), int(t.PerSecond*writeFor.Seconds()), 1e9/t.PerSecond)
	}
	const bare = "postgres/bare-notify-p99"
	r.atMost("PostgreSQL: p99 from commit to visible, in bare NOTIFY round trips", r.ratio("postgres/committed-to-visible-p99", bare), 5)
	r.atMost("PostgreSQL: the same from sending COMMIT, with its disk sync", r.ratio("postgres/commit-sent-to-visible-p99", bare), 5)
	return nil
}
