package cli

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"strings"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
	"github.com/xacmlc/xacmlc/internal/text/textenc"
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
	data, err := policyfile.Disk().ReadPast(path, maxTokenBytes)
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
