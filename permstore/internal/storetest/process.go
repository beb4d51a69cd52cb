package storetest

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net/rpc"
	"os"
	"os/exec"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// addressVariable makes the test binary an instance on the store at that address.
const addressVariable = "XACMLC_TEST_INSTANCE"

// pipes joins the two halves of a connection.
type pipes struct {
	io.Reader
	io.WriteCloser
}

// ServeInstance returns at once unless Fixture.Start started this process. Then it serves until its parent hangs up.
func ServeInstance(k Kind) {
	address := os.Getenv(addressVariable)
	if address == "" {
		return
	}
	store, err := k.Open(context.Background(), address, permstore.Options{Logger: slog.New(slog.DiscardHandler)})
	if err == nil {
		err = rpc.RegisterName("Store", service{store})
	}
	if err != nil {
		log.Fatal(err)
	}
	rpc.ServeConn(pipes{os.Stdin, os.Stdout})
	os.Exit(0)
}

type service struct{ store *permstore.Store }

// Change is a write to the readers of "doc".
type Change struct{ Grant, Cancel []string }

func (s service) Write(c Change, revision *uint64) (err error) {
	b := GrantBatch(c.Grant...)
	if len(c.Cancel) > 0 {
		b.CancelGrants("doc", "read", c.Cancel...)
	}
	*revision, err = s.store.Apply(context.Background(), b)
	return err
}

func (s service) Readers(revision uint64, subjects *[]string) (err error) {
	*subjects, err = Readers(permstore.AtLeast(context.Background(), revision), s.store)
	return err
}

// Question asks whether the subject may read "doc" at the revision or later.
type Question struct {
	Subject  string
	Revision uint64
}

func (s service) Decide(q Question, decision *string) error {
	d, err := decide(permstore.AtLeast(context.Background(), q.Revision), s.store, q.Subject)
	if err == nil && d == xacml.Indeterminate {
		return permstore.ErrUnavailable
	}
	*decision = d.String()
	return err
}

// Instance is another process that has the store open.
type Instance struct {
	client *rpc.Client
	// Kill ends the process as kill -9 does.
	Kill func()
}

// Start starts an instance, through the wrapper command if one is given, and waits until it has loaded the store.
func (f *Fixture) Start(wrapper ...string) *Instance {
	f.t.Helper()
	self, err := os.Executable()
	require.NoError(f.t, err)
	wrapper = append(wrapper, self)
	cmd := exec.Command(wrapper[0], wrapper[1:]...)
	cmd.Env, cmd.Stderr = append(os.Environ(), addressVariable+"="+f.Address), os.Stderr
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	require.NoError(f.t, errors.Join(inErr, outErr, cmd.Start()))
	instance := &Instance{client: rpc.NewClient(pipes{out, in}), Kill: sync.OnceFunc(func() {
		assert.NoError(f.t, cmd.Process.Kill())
		assert.Error(f.t, cmd.Wait())
	})}
	f.t.Cleanup(instance.Kill)
	_, err = instance.Readers(0)
	require.NoError(f.t, err)
	return instance
}

// Write makes the change and returns its revision.
func (i *Instance) Write(c Change) (revision uint64, err error) {
	err = i.client.Call("Store.Write", c, &revision)
	return revision, err
}

// Readers returns the subjects that may read "doc" at the revision or later.
func (i *Instance) Readers(revision uint64) (subjects []string, err error) {
	err = i.client.Call("Store.Readers", revision, &subjects)
	return subjects, err
}

// Decide returns the decision of Ambra's default policy, or an error for an Indeterminate.
func (i *Instance) Decide(q Question) (decision string, err error) {
	err = i.client.Call("Store.Decide", q, &decision)
	return decision, err
}

func killedWriter(t *testing.T, f *Fixture) {
	f.Create()
	var acknowledged sync.Map
	for round := range 4 {
		instance := f.Start()
		var count atomic.Int32
		var writers sync.WaitGroup
		for writer := range 3 {
			writers.Go(func() {
				for i := 0; ; i++ {
					name := fmt.Sprint(round, "/", writer, "/", i)
					if _, err := instance.Write(Change{Grant: []string{name, name + "/twin"}}); err != nil {
						return
					}
					acknowledged.Store(name, true)
					count.Add(1)
				}
			})
		}
		Eventually(t, func() bool { return count.Load() > 20 }, "writes are acknowledged")
		instance.Kill()
		writers.Wait()
	}
	store := f.Store(Idle)
	readers, err := Readers(t.Context(), store)
	require.NoError(t, err)
	for name := range acknowledged.Range {
		require.Contains(t, readers, name)
	}
	status := store.Status()
	assert.EqualValues(t, 2*status.Revision, status.Triples, "no write is there in part")
}

func processesSeeEachOther(t *testing.T, f *Fixture) {
	instances := []*Instance{f.Create().Start(), f.Start(), f.Start()}
	for i, writer := range instances {
		_, err := writer.Write(Change{Grant: []string{fmt.Sprint(i)}})
		require.NoError(t, err)
		require.Eventually(t, func() bool {
			readers, err := instances[(i+1)%len(instances)].Readers(0)
			return err == nil && len(readers) == i+1
		}, time.Second, 5*time.Millisecond)
	}
}
