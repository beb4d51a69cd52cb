// Package storetest is the contract that every kind of durable store must keep, as one suite of tests.
package storetest

import (
	"context"
	"database/sql"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/xacmlc/xacmlc/generated/ambra"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Kind is a kind of database.
type Kind struct {
	Init func(ctx context.Context, address string) (bool, error)
	Open func(ctx context.Context, address string, options permstore.Options) (*permstore.Store, error)
	Join func(ctx context.Context, store *permstore.Store, tx *sql.Tx, batch *permstore.Batch) (permstore.Confirm, error)

	// NewAddress returns the address of a database that holds nothing.
	NewAddress func(t *testing.T) string
	// Connect opens the database as an application would.
	Connect func(address string) (*sql.DB, error)
	// Restore puts the store of a backup in the database, in one step, in place of any that is there.
	Restore func(t *testing.T, address, backup string)
	// Poison is a script after which adding a triple whose object is "poison" fails.
	Poison string
}

// Run runs the suite. The test binary's TestMain must call ServeInstance.
func Run(t *testing.T, k Kind) {
	for name, test := range map[string]func(*testing.T, *Fixture){
		"OpenNeverCreates":        openNeverCreates,
		"InitTogether":            initTogether,
		"InitNeverDestroys":       initNeverDestroys,
		"NewerVersion":            newerVersion,
		"DamagedStore":            damagedStore,
		"StoreMadeAnew":           storeMadeAnew,
		"Closed":                  closed,
		"ReadOnly":                readOnly,
		"LongBacklog":             longBacklog,
		"SkipLoad":                skipLoad,
		"AgreesWithMemory":        agreesWithMemory,
		"AwkwardTerms":            awkwardTerms,
		"ConcurrentWriters":       concurrentWriters,
		"Conditional":             conditional,
		"ConditionalJoin":         conditionalJoin,
		"ConditionalAfterRestore": conditionalAfterRestore,
		"FailedWrite":             failedWrite,
		"StoredMistakes":          storedMistakes,
		"SmallImport":             smallImport,
		"LargeImport":             largeImport,
		"JoinCommitted":           joinCommitted,
		"JoinRolledBack":          joinRolledBack,
		"JoinFails":               joinFails,
		"JoinWrongDatabase":       joinWrongDatabase,
		"BehindTheTrim":           behindTheTrim,
		"Restored":                restored,
		"DamagedLog":              damagedLog,
		"BackupUnderLoad":         backupUnderLoad,
		"KilledWriter":            killedWriter,
		"ProcessesSeeEachOther":   processesSeeEachOther,
		"StaysFreshBehindAWriter": staysFreshBehindAWriter,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, k.NewFixture(t))
		})
	}
}

// Fixture is one test's database.
type Fixture struct {
	Kind
	Address string
	t       *testing.T
}

// NewFixture returns a database that holds no store yet.
func (k Kind) NewFixture(t *testing.T) *Fixture { return &Fixture{k, k.NewAddress(t), t} }

// At returns the fixture with another address, such as that of a proxy to its database.
func (f *Fixture) At(address string) *Fixture { return &Fixture{f.Kind, address, f.t} }

// Create makes the store.
func (f *Fixture) Create() *Fixture {
	f.t.Helper()
	_, err := f.Init(f.t.Context(), f.Address)
	require.NoError(f.t, err)
	return f
}

// Store opens the store until the test ends.
func (f *Fixture) Store(options permstore.Options) *permstore.Store {
	f.t.Helper()
	if options.Logger == nil {
		options.Logger = slog.New(slog.NewTextHandler(f.t.Output(), nil))
	}
	store, err := f.Open(f.t.Context(), f.Address, options)
	require.NoError(f.t, err)
	f.t.Cleanup(func() { assert.NoError(f.t, store.Close()) })
	return store
}

// DB connects as the application until the test ends.
func (f *Fixture) DB() *sql.DB {
	f.t.Helper()
	db, err := f.Connect(f.Address)
	require.NoError(f.t, err)
	f.t.Cleanup(func() { assert.NoError(f.t, db.Close()) })
	return db
}

// Exec runs a script behind the store's back.
func (f *Fixture) Exec(script string) {
	f.t.Helper()
	_, err := f.DB().ExecContext(f.t.Context(), script)
	require.NoError(f.t, err)
}

func (f *Fixture) count(table string) (n int) {
	f.t.Helper()
	require.NoError(f.t, f.DB().QueryRowContext(f.t.Context(), "SELECT count(*) FROM "+table).Scan(&n))
	return n
}

func (f *Fixture) openError() error {
	store, err := f.Open(f.t.Context(), f.Address, permstore.Options{})
	require.Nil(f.t, store)
	return err
}

var (
	// Brisk makes a store that polls often.
	Brisk = permstore.Options{PollInterval: 10 * time.Millisecond}
	// Idle makes a store that does not poll within a test.
	Idle = permstore.Options{PollInterval: time.Hour, MaxStaleness: 4 * time.Hour}
)

// Grant lets the subjects read "doc", and returns the revision.
func Grant(t *testing.T, store *permstore.Store, subjects ...string) uint64 {
	t.Helper()
	revision, err := store.Grant(t.Context(), "doc", "read", subjects...)
	require.NoError(t, err)
	return revision
}

// Readers returns, sorted, the subjects of Grant.
func Readers(ctx context.Context, store *permstore.Store) ([]string, error) {
	triples, err := store.Match(ctx, permstore.Triple{Graph: permstore.GrantsGraph, Subject: "doc", Predicate: "read"})
	var subjects []string
	for _, triple := range triples {
		subjects = append(subjects, triple.Object)
	}
	return subjects, err
}

// decide asks Ambra's default policy whether the subject may read "doc".
func decide(ctx context.Context, store *permstore.Store, subject string) (xacml.Decision, error) {
	engine, err := ambra.New(xacml.WithStore(store))
	if err != nil {
		return xacml.Indeterminate, err
	}
	return engine.Decide(ctx, &ambra.Input{
		SubjectAccountState: xacml.One[int64](0),
		SubjectID:           xacml.One(subject),
		ResourceID:          xacml.One("doc"),
		ActionID:            xacml.One("read"),
	}).Decision, nil
}

// RequireReaders checks the subjects of Grant at the revision, or at once if that is zero.
func RequireReaders(t *testing.T, store *permstore.Store, revision uint64, want ...string) {
	t.Helper()
	got, err := Readers(permstore.AtLeast(t.Context(), revision), store)
	require.NoError(t, err)
	require.Equal(t, want, got)
}

// Eventually waits for a condition, for long enough that only a fault makes it give up.
func Eventually(t *testing.T, condition func() bool, what string) {
	t.Helper()
	require.Eventually(t, condition, 30*time.Second, 5*time.Millisecond, what)
}

// AwaitReaders waits until the subjects of Grant are as wanted.
func AwaitReaders(t *testing.T, store *permstore.Store, want ...string) {
	t.Helper()
	Eventually(t, func() bool {
		got, err := Readers(t.Context(), store)
		return err == nil && slices.Equal(got, want)
	}, "the readers become "+strings.Join(want, " "))
}

// AwaitFailure waits until reads and decisions fail for the cause.
func AwaitFailure(t *testing.T, store *permstore.Store, cause string) {
	t.Helper()
	Eventually(t, func() bool {
		err := store.Status().Err
		return err != nil && strings.Contains(err.Error(), cause)
	}, "reads fail: "+cause)
	_, err := Readers(t.Context(), store)
	require.ErrorIs(t, err, permstore.ErrUnavailable)
	decision, err := decide(t.Context(), store, "alice")
	require.NoError(t, err)
	require.Equal(t, xacml.Indeterminate, decision, "an empty store would permit")
}

// Export returns the store as N-Quads.
func Export(ctx context.Context, t *testing.T, store *permstore.Store) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, store.Export(ctx, &out))
	return out.String()
}

// Backup returns the path of a new backup of the store.
func Backup(t *testing.T, store *permstore.Store) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "backup")
	require.NoError(t, store.Backup(t.Context(), path))
	return path
}

// GrantBatch returns the batch that Grant applies.
func GrantBatch(subjects ...string) *permstore.Batch {
	var b permstore.Batch
	b.Grant("doc", "read", subjects...)
	return &b
}
