// Package fleet measures a permission store on PostgreSQL: how soon one instance sees another's write, and how many
// writes a second the database takes.
package fleet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/xacmlc/xacmlc/internal/testsupport/pgtest"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/permstore/postgres"
)

const (
	warmUp = 20
	// settle lets every party go idle before a trial, so that only the notification wakes it.
	settle = time.Millisecond
)

// Latency is a sorted sample of times.
type Latency []time.Duration

// Percentile returns the time that p per cent of the sample do not exceed.
func (l Latency) Percentile(p int) time.Duration { return l[(len(l)*p+99)/100-1] }

// Throughput is the rate of acknowledged writes while another instance follows them.
type Throughput struct {
	Writers, Triples int // Triples is the size of each write
	PerSecond        float64
}

// Results are the figures of one run. The trials of the latencies alternate.
type Results struct {
	// Notify runs from sending a bare NOTIFY until another connection has it.
	Notify Latency
	// FromCommit runs from the answer to a COMMIT until a read on another instance sees the write.
	FromCommit Latency
	// FromRequest starts when the COMMIT is sent, and so includes a sync of the disk that NOTIFY does not make.
	FromRequest Latency
	Writes      []Throughput
}

// Run measures with the given number of trials, and writes for the given time at each setting.
// Without a PostgreSQL to use, the error is pgtest.ErrMissing.
func Run(ctx context.Context, trials int, writeFor time.Duration) (results Results, err error) {
	server, err := pgtest.Start()
	if err != nil {
		return results, err
	}
	defer server.Stop()
	url, drop, err := server.CreateDatabase(ctx)
	if err != nil {
		return results, err
	}
	f := new(fleet)
	defer func() { err = errors.Join(err, f.close(ctx), drop()) }()
	if err := f.open(ctx, url); err != nil {
		return results, err
	}
	if err := f.measureLatency(ctx, trials, &results); err != nil {
		return results, err
	}
	for _, t := range []Throughput{{Writers: 1, Triples: 1}, {Writers: 8, Triples: 1}, {Writers: 1, Triples: 100}} {
		if t.PerSecond, err = f.measureWrites(ctx, t, writeFor); err != nil {
			return results, err
		}
		results.Writes = append(results.Writes, t)
	}
	return results, nil
}

// fleet is two instances with default options, and two plain connections.
type fleet struct {
	writer, reader   *permstore.Store
	sender, listener *pgx.Conn
	names            atomic.Int64
}

func (f *fleet) open(ctx context.Context, url string) (err error) {
	if _, err = postgres.Init(ctx, url); err != nil {
		return err
	}
	var errs [4]error
	f.writer, errs[0] = postgres.Open(ctx, url, permstore.Options{})
	f.reader, errs[1] = postgres.Open(ctx, url, permstore.Options{})
	f.sender, errs[2] = pgx.Connect(ctx, url)
	f.listener, errs[3] = pgx.Connect(ctx, url)
	if err = errors.Join(errs[:]...); err == nil {
		_, err = f.listener.Exec(ctx, "LISTEN bare")
	}
	return err
}

func (f *fleet) close(ctx context.Context) error {
	err := errors.Join(f.writer.Close(), f.reader.Close())
	for _, conn := range []*pgx.Conn{f.sender, f.listener} {
		if conn != nil {
			err = errors.Join(err, conn.Close(ctx))
		}
	}
	return err
}

// newGrants returns a batch of grants on a resource that no other batch names.
func (f *fleet) newGrants(triples int) (resource string, batch *permstore.Batch) {
	resource, batch = fmt.Sprint("http://example.org/article/", f.names.Add(1)), new(permstore.Batch)
	for i := range triples {
		batch.Grant(resource, "articles:edit", account(i))
	}
	return resource, batch
}

func account(i int) string { return fmt.Sprint("http://example.org/account/", i) }

// trial holds when a statement was sent and answered, and when its effect was seen elsewhere.
type trial struct{ sent, answered, seen time.Time }

func runTrial(ctx context.Context, send, await func(context.Context) error) (t trial, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	awaited := make(chan error, 1)
	go func() {
		err := await(ctx)
		t.seen = time.Now()
		awaited <- err
	}()
	time.Sleep(settle)
	t.sent = time.Now()
	if err = send(ctx); err != nil {
		cancel()
	}
	t.answered = time.Now()
	err = errors.Join(err, <-awaited)
	return t, err
}

func (f *fleet) notifyTrial(ctx context.Context) (trial, error) {
	return runTrial(ctx, func(ctx context.Context) error {
		_, err := f.sender.Exec(ctx, "NOTIFY bare")
		return err
	}, func(ctx context.Context) error {
		_, err := f.listener.WaitForNotification(ctx)
		return err
	})
}

// commitTrial joins a transaction, which is how the COMMIT can be timed alone.
func (f *fleet) commitTrial(ctx context.Context, revision uint64) (trial, error) {
	tx, err := f.sender.Begin(ctx)
	if err != nil {
		return trial{}, err
	}
	resource, batch := f.newGrants(1)
	if _, err := postgres.Join(ctx, f.writer, tx, batch); err != nil {
		return trial{}, err
	}
	return runTrial(ctx, tx.Commit, func(ctx context.Context) error {
		granted, err := f.reader.IsGranted(permstore.AtLeast(ctx, revision), resource, "articles:edit", account(0))
		if err == nil && !granted {
			err = fmt.Errorf("revision %d lacks its grant", revision)
		}
		return err
	})
}

func (f *fleet) measureLatency(ctx context.Context, trials int, r *Results) error {
	for i := range warmUp + trials {
		bare, err := f.notifyTrial(ctx)
		if err != nil {
			return err
		}
		write, err := f.commitTrial(ctx, uint64(i+1))
		if err != nil {
			return err
		}
		if i >= warmUp {
			r.Notify = append(r.Notify, bare.seen.Sub(bare.sent))
			r.FromCommit = append(r.FromCommit, max(write.seen.Sub(write.answered), 0))
			r.FromRequest = append(r.FromRequest, write.seen.Sub(write.sent))
		}
	}
	for _, sample := range []Latency{r.Notify, r.FromCommit, r.FromRequest} {
		slices.Sort(sample)
	}
	return nil
}

// measureWrites stops the clock when the other instance has every write.
func (f *fleet) measureWrites(ctx context.Context, t Throughput, writeFor time.Duration) (perSecond float64, err error) {
	var (
		writers sync.WaitGroup
		writes  atomic.Int64
		errs    = make([]error, t.Writers)
		start   = time.Now()
	)
	for w := range t.Writers {
		writers.Go(func() {
			for errs[w] == nil && time.Since(start) < writeFor {
				_, batch := f.newGrants(t.Triples)
				_, errs[w] = f.writer.Apply(ctx, batch)
				writes.Add(1)
			}
		})
	}
	writers.Wait()
	var view permstore.View
	err = errors.Join(append(errs, view.Open(permstore.AtLeast(ctx, f.writer.Status().Revision), f.reader))...)
	return float64(writes.Load()) / time.Since(start).Seconds(), err
}
