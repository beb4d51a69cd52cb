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
	must := func(err error) {
		t.Helper()
		Require(t, err)
	}
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		if program, err = exec.LookPath("/usr/sbin/pgbouncer"); err != nil {
			must(fmt.Errorf("pgbouncer not found: %w", ErrMissing))
		}
	}
	server, err := url.Parse(address)
	must(err)
	pooler := *server
	pooler.Host, err = freeAddress()
	must(err)

	dir, err := os.MkdirTemp("", "xacmlc-pgbouncer-") // another user cannot reach the test's own folder
	must(err)
	var p process
	t.Cleanup(func() {
		p.crash()
		_ = os.RemoveAll(dir) // a temporary folder
	})
	config, users := filepath.Join(dir, "pgbouncer.ini"), filepath.Join(dir, "users")
	password, _ := server.User.Password()
	must(os.WriteFile(users, fmt.Appendf(nil, "%q %q\n", server.User.Username(), password), 0o600))
	must(os.WriteFile(config, fmt.Appendf(nil, `[databases]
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
	must(err)
	must(p.run(cmd, &pooler))
	return func(address string) string { return strings.Replace(address, server.Host, pooler.Host, 1) }
}
