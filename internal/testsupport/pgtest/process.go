package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

const startTimeout = time.Minute

// process is a running PostgreSQL or PgBouncer.
type process struct {
	server *os.Process
	exited chan struct{}
}

func freeAddress() (string, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return free.Addr().String(), free.Close()
}

// run starts the command, with a log in its folder, and waits until it answers at the address.
func (p *process) run(cmd *exec.Cmd, address *url.URL) error {
	log, err := os.Create(filepath.Join(cmd.Dir, "log"))
	if err != nil {
		return err
	}
	cmd.Stderr = log
	if err := errors.Join(cmd.Start(), log.Close()); err != nil {
		return err
	}
	exited := make(chan struct{})
	p.server, p.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait() // the log says why
		close(exited)
	}()

	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	for {
		if err = Exec(ctx, address.String(), "SELECT 1"); err == nil {
			return nil
		}
		select {
		case <-time.After(20 * time.Millisecond):
			continue
		case <-exited:
		case <-ctx.Done():
		}
		out, _ := os.ReadFile(log.Name())
		return fmt.Errorf("%s did not start: %w\n%s", cmd.Path, err, out)
	}
}

func (p *process) crash() {
	if p.server == nil {
		return
	}
	// SIGQUIT is PostgreSQL's "immediate" shutdown, which also ends every backend.
	if p.server.Signal(syscall.SIGQUIT) != nil {
		_ = p.server.Kill() // it has exited, or the system has no such signal
	}
	<-p.exited
	p.server = nil
}
