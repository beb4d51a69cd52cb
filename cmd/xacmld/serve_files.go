package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/internal/textenc"
)

const (
	tokenVariable = "XACMLD_TOKEN"
	maxTokenBytes = 16 << 10
)

// readToken returns the token in the file, or else that of the environment. It is never a flag,
// which other users of the machine could read.
func readToken(path string) (string, error) {
	if path == "" {
		return strings.TrimSpace(os.Getenv(tokenVariable)), nil
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxTokenBytes+1))
	if err != nil {
		return "", err
	}
	text, err := textenc.Decode(data)
	token := strings.TrimSpace(string(text))
	if err != nil || token == "" || len(data) > maxTokenBytes {
		return "", fmt.Errorf("%s must hold a token: one line of text, of at most %d KiB", path, maxTokenBytes>>10)
	}
	return token, nil
}

// certificates is the server's TLS files, and the key pair that was last read from them.
type certificates struct {
	certFile, keyFile, clientCAFile string
	pair                            atomic.Pointer[tls.Certificate]
}

func (c *certificates) read() error {
	if c.certFile == "" {
		return nil
	}
	pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
	if err != nil {
		return fmt.Errorf("the certificate %s with the key %s: %w", c.certFile, c.keyFile, err)
	}
	c.pair.Store(&pair)
	return nil
}

// config returns nil for plain HTTP.
func (c *certificates) config() (*tls.Config, error) {
	if err := c.read(); err != nil || c.certFile == "" {
		return nil, err
	}
	config := &tls.Config{GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return c.pair.Load(), nil }}
	if c.clientCAFile != "" {
		authorities, err := os.ReadFile(c.clientCAFile)
		if err != nil {
			return nil, err
		}
		config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
		if !config.ClientCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("%s holds no PEM certificate", c.clientCAFile)
		}
	}
	return config, nil
}

// logFile is the decision log, which can be reopened after it has been rotated.
type logFile struct {
	path   string
	stdout io.Writer
	log    *slog.Logger

	mu      sync.Mutex
	file    *os.File
	failing bool
}

// logger returns nil if there is to be no log.
func (l *logFile) logger() (*slog.Logger, error) {
	if err := l.reopen(); err != nil || l.path == "" {
		return nil, err
	}
	return slog.New(slog.NewJSONHandler(l, nil)), nil
}

func (l *logFile) reopen() error {
	if l.path == "" || l.path == "-" {
		return nil
	}
	file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	return l.replace(file)
}

func (l *logFile) close() error { return l.replace(nil) }

func (l *logFile) replace(file *os.File) (err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file != nil {
		err = l.file.Close()
	}
	l.file = file
	return err
}

// Write reports the first of a run of failures, which slog would drop.
func (l *logFile) Write(line []byte) (n int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.path == "-" {
		n, err = l.stdout.Write(line)
	} else {
		n, err = l.file.Write(line)
	}
	if err != nil && !l.failing {
		l.log.Error("decisions are not being logged", "error", err.Error())
	}
	l.failing = err != nil
	return n, err
}
