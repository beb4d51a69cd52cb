// Package pgtest gives tests and benchmarks a PostgreSQL server: a throw-away one
// started from the local binaries, or the one that XACMLC_TEST_POSTGRES names.
package pgtest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

const (
	// urlVariable names a server on which the tests may create and drop databases.
	urlVariable = "XACMLC_TEST_POSTGRES"
	// requireVariable turns a skip for want of PostgreSQL into a failure.
	requireVariable = "XACMLC_REQUIRE_POSTGRES"
)

// ErrMissing reports that there is no PostgreSQL to test with.
var ErrMissing = errors.New("no PostgreSQL: install its server binaries or set " + urlVariable + " to a URL")

// Server is a running PostgreSQL server.
type Server struct {
	url     *url.URL
	cluster *cluster // nil for a server that the environment names
}

// Start returns the server that the environment names, or else starts one.
func Start() (*Server, error) { return start(debianFolders) }

func start(folders string) (*Server, error) {
	given := os.Getenv(urlVariable)
	if given == "" {
		return startLocal(folders)
	}
	u, err := url.Parse(given)
	if err != nil || u.Host == "" {
		return nil, errors.New(urlVariable + " is not a postgres:// URL with a host")
	}
	return &Server{url: u}, nil
}

// StartLocal starts a server on loopback. Only such a server can Crash and Restart.
func StartLocal() (*Server, error) { return startLocal(debianFolders) }

func startLocal(folders string) (*Server, error) {
	c, err := newCluster(folders)
	if err != nil {
		return nil, err
	}
	return &Server{url: c.url, cluster: c}, nil
}

// Require ends the test unless err is nil. A missing PostgreSQL, as Start and StartLocal
// report it, is a skip, or a failure when XACMLC_REQUIRE_POSTGRES is set.
func Require(t testing.TB, err error) {
	t.Helper()
	switch {
	case err == nil:
	case errors.Is(err, ErrMissing) && os.Getenv(requireVariable) == "":
		t.Skip(err)
	default:
		t.Fatal(err)
	}
}

// Stop shuts down and deletes a server that this package started. s may be nil.
func (s *Server) Stop() {
	if s != nil && s.cluster != nil {
		s.cluster.remove()
	}
}

// Crash ends the server at once, with no checkpoint, so that its next start must recover.
func (s *Server) Crash() { s.cluster.crash() }

// Restart starts the server again after Crash and waits until it accepts connections.
func (s *Server) Restart() error { return s.cluster.start() }

// RestartAsStandby is Restart for a server that then waits for a primary which never comes.
func (s *Server) RestartAsStandby() error {
	if err := os.WriteFile(filepath.Join(s.cluster.dir, "data", "standby.signal"), nil, 0o666); err != nil {
		return err
	}
	return s.Restart()
}

// CreateDatabase creates an empty database and returns its URL and a function that drops it.
func (s *Server) CreateDatabase(ctx context.Context) (address string, drop func() error, err error) {
	name := "xacmlc_test_" + strings.ToLower(rand.Text())
	if err := Exec(ctx, s.url.String(), "CREATE DATABASE "+name); err != nil {
		return "", nil, err
	}
	u := *s.url
	u.Path = "/" + name
	return u.String(), func() error {
		if s.cluster != nil {
			return nil // it goes with the cluster, and a drop costs a checkpoint
		}
		return Exec(context.WithoutCancel(ctx), s.url.String(), "DROP DATABASE "+name+" WITH (FORCE)")
	}, nil
}

// Database returns the URL of an empty database that lasts as long as the test.
func (s *Server) Database(t testing.TB) string {
	t.Helper()
	address, drop, err := s.CreateDatabase(t.Context())
	Require(t, err)
	t.Cleanup(func() { Require(t, drop()) })
	return address
}

// Exec runs an SQL script on a connection of its own.
func Exec(ctx context.Context, address, script string) error {
	conn, err := pgx.Connect(ctx, address)
	if err != nil {
		return fmt.Errorf("pgtest: %w", err)
	}
	_, err = conn.Exec(ctx, script)
	return errors.Join(err, conn.Close(ctx))
}
