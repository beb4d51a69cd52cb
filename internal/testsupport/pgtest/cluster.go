package pgtest

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"syscall"
)

// cluster is a data directory and the server process that runs on it.
type cluster struct {
	initdb, postgres string
	dir              string
	url              *url.URL
	attr             *syscall.SysProcAttr
	process
}

// debianFolders matches where Debian installs each version's programs.
const debianFolders = "/usr/lib/postgresql/[1-9][0-9]/bin/"

// Binary returns the path of a PostgreSQL program, such as psql: the one on the PATH, or else Debian's newest.
func Binary(name string) (string, error) { return binary(debianFolders, name) }

func binary(folders, name string) (string, error) {
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	found, _ := filepath.Glob(folders + name)
	if len(found) == 0 {
		return "", fmt.Errorf("%s not found: %w", name, ErrMissing)
	}
	return slices.Max(found), nil
}

func newCluster(folders string) (*cluster, error) {
	initdb, initdbErr := binary(folders, "initdb")
	postgres, postgresErr := binary(folders, "postgres")
	if err := cmp.Or(initdbErr, postgresErr); err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "xacmlc-postgres-")
	if err != nil {
		return nil, err
	}
	c := &cluster{initdb: initdb, postgres: postgres, dir: dir}
	if err := c.create(); err != nil {
		c.remove()
		return nil, fmt.Errorf("pgtest: %w", err)
	}
	return c, nil
}

func (c *cluster) create() error {
	password, passwordFile := rand.Text(), filepath.Join(c.dir, "password")
	err := os.WriteFile(passwordFile, []byte(password), 0o600)
	if err != nil {
		return err
	}
	if c.attr, err = runUnprivileged(c.dir, passwordFile); err != nil {
		return err
	}
	initdb := c.command(c.initdb, "--username=tester", "--auth=scram-sha-256", "--pwfile="+passwordFile,
		"--encoding=UTF8", "--no-locale", "--no-sync")
	if out, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w\n%s", err, out)
	}
	host, err := freeAddress()
	if err != nil {
		return err
	}
	c.url = &url.URL{Scheme: "postgres", User: url.UserPassword("tester", password), Host: host, Path: "/postgres", RawQuery: "sslmode=disable"}
	return c.start()
}

func (c *cluster) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, append([]string{"-D", filepath.Join(c.dir, "data")}, args...)...)
	cmd.Dir, cmd.SysProcAttr = c.dir, c.attr
	return cmd
}

func (c *cluster) start() error {
	return c.run(c.command(c.postgres, "-h", c.url.Hostname(), "-p", c.url.Port(), "-c", "unix_socket_directories="), c.url)
}

func (c *cluster) remove() {
	c.crash()
	_ = os.RemoveAll(c.dir) // a temporary folder
}
