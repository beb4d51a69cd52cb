package suite

import (
	"errors"
	"fmt"
	"time"

	"github.com/xacmlc/xacmlc/bench/fleet"
	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
)

// postgresFleet times a write's way to another instance, and the writes that one database takes.
func postgresFleet(r *run) error {
	const trials, writeFor = 2000, 2 * time.Second
	results, err := fleet.Run(r.ctx, trials, writeFor)
	if errors.Is(err, pgtest.ErrMissing) {
		r.Skip("The store on PostgreSQL", err.Error())
		return nil
	}
	if err != nil {
		return err
	}
	record := func(name string, calls int, nanoseconds float64) {
		r.Timings = append(r.Timings, measure.Timing{Name: "postgres-" + name, Samples: []float64{nanoseconds}, Calls: calls})
	}
	for _, p := range []int{50, 99} {
		record(fmt.Sprint("p", p, "/bare-notify"), trials, float64(results.Notify.Percentile(p)))
		record(fmt.Sprint("p", p, "/committed-to-visible"), trials, float64(results.FromCommit.Percentile(p)))
		record(fmt.Sprint("p", p, "/commit-sent-to-visible"), trials, float64(results.FromRequest.Percentile(p)))
	}
	for _, t := range results.Writes {
		record(fmt.Sprintf("writes/triples=%d/writers=%d", t.Triples, t.Writers), int(t.PerSecond*writeFor.Seconds()), 1e9/t.PerSecond)
	}
	const bare = "postgres-p99/bare-notify"
	r.AtMost("PostgreSQL: p99 from commit to visible, in bare NOTIFY round trips", r.Ratio("postgres-p99/committed-to-visible", bare), 5)
	r.AtMost("PostgreSQL: the same from sending COMMIT, with its disk sync", r.Ratio("postgres-p99/commit-sent-to-visible", bare), 5)
	return nil
}
