package pgtest

import (
	"cmp"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Pooler starts PgBouncer in transaction mode, on loopback, in front of the server at the address, until the test
// ends. Each setting is a further line of its configuration. The result turns the URL of any database of that server
// into one that leads through the pooler. A missing PgBouncer counts as a missing PostgreSQL.
func Pooler(t testing.TB, address string, settings ...string) (through func(address string) string) {
	t.Helper()
	program, err := binary("/usr/sbin/", "pgbouncer")
	Require(t, err)
	server, err := url.Parse(address)
	Require(t, err)
	pooler := *server
	pooler.Host, err = freeAddress()
	Require(t, err)

	dir, err := os.MkdirTemp("", "xacmlc-pgbouncer-") // another user cannot reach the test's own folder
	Require(t, err)
	var p process
	t.Cleanup(func() {
		p.crash()
		_ = os.RemoveAll(dir) // a temporary folder
	})
	config, users := filepath.Join(dir, "pgbouncer.ini"), filepath.Join(dir, "users")
	password, _ := server.User.Password()
	Require(t, os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", server.User.Username(), password), 0o600))
	Require(t, os.WriteFile(config, fmt.Appendf(nil, `[databases]
* = host=%s port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = plain
auth_file = %s
pool_mode = transaction
%s
`, server.Hostname(), cmp.Or(server.Port(), "5432"), pooler.Port(), users, strings.Join(settings, "\n")), 0o600))

	cmd := exec.Command(program, config)
	cmd.Dir = dir
	cmd.SysProcAttr, err = runUnprivileged(dir, config, users)
	Require(t, err)
	Require(t, p.run(cmd, &pooler))
	return func(address string) string { return strings.Replace(address, server.Host, pooler.Host, 1) }
}
