package pdpconfig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/internal/config/policyfile"
)

const (
	defaultURLTimeout = 30 * time.Second
	maxRedirects      = 10
)

// urlSyntax wants two letters in a scheme, since one is a Windows drive.
var urlSyntax = regexp.MustCompile(`^(?i:file:|[a-z][a-z0-9+.-]+://)`)

type answer struct {
	body []byte
	err  error
}

func (s *Setup) readURL(ctx context.Context, address string) ([]policyfile.Source, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, fmt.Errorf("the URL is not valid: %w", withoutURL(err))
	}
	// A user name, a password or a query may be a secret.
	shown := (&url.URL{Scheme: u.Scheme, Host: u.Host, Path: u.Path}).String()
	switch u.Scheme {
	case "file":
		name, err := filePath(u)
		if err != nil {
			return nil, err
		}
		return s.file(name).policies()
	case "http", "https":
		got, known := s.fetched[address]
		if !known {
			got.body, got.err = s.fetch(ctx, address, policyfile.MaxSize)
			s.fetched[address] = got
		}
		if got.err != nil {
			return nil, fmt.Errorf("cannot read %s: %w", shown, got.err)
		}
		return []policyfile.Source{{Path: shown, Name: path.Base(u.Path), Content: got.body}}, nil
	}
	return nil, fmt.Errorf("cannot read %s: the scheme is not file, http or https", shown)
}

func filePath(u *url.URL) (string, error) {
	switch {
	case u.Host != "" && !strings.EqualFold(u.Host, "localhost"):
		return "", fmt.Errorf("the file URL names the host %q; an absolute path follows three slashes, as in file:///etc/policy.xml", u.Host)
	case u.RawQuery != "" || u.Fragment != "":
		return "", errors.New("a file URL has no query or fragment; write ? as %3F and # as %23")
	case u.Opaque != "":
		return url.PathUnescape(u.Opaque)
	case u.Path == "":
		return "", errors.New("the file URL has no path")
	case filepath.VolumeName(u.Path[1:]) != "":
		return filepath.FromSlash(u.Path[1:]), nil
	}
	return filepath.FromSlash(u.Path), nil
}

func withoutURL(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return wrapped.Err
	}
	return err
}

func (s *Setup) fetch(ctx context.Context, address string, maxBytes int64) ([]byte, error) {
	timeout := cmp.Or(s.options.URLTimeout, defaultURLTimeout)
	ctx, cancel := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("no complete answer within the limit of %s", timeout))
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, withoutURL(err)
	}
	request.Header.Set("Cache-Control", "no-cache")
	response, err := s.client().Do(request)
	if err != nil {
		return nil, cmp.Or(context.Cause(ctx), withoutURL(err))
	}
	defer func() { _ = response.Body.Close() }()
	tooLarge := fmt.Errorf("the answer is larger than the limit of %d MiB", maxBytes>>20)
	switch {
	case response.StatusCode != http.StatusOK:
		return nil, fmt.Errorf("the server answered %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	case response.ContentLength > maxBytes:
		return nil, tooLarge
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxBytes+1))
	switch {
	case err != nil:
		return nil, cmp.Or(context.Cause(ctx), err)
	case int64(len(body)) > maxBytes:
		return nil, tooLarge
	}
	return body, nil
}

// client returns the host's client with our rules for redirects before its own.
func (s *Setup) client() *http.Client {
	client := *cmp.Or(s.options.Client, http.DefaultClient)
	own := client.CheckRedirect
	client.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		switch {
		case via[len(via)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
			return fmt.Errorf("refusing a redirect from https to %s", next.URL.Scheme)
		case len(via) > maxRedirects:
			return fmt.Errorf("more than the limit of %d redirects", maxRedirects)
		case own != nil:
			return own(next, via)
		}
		return nil
	}
	return &client
}

// Release drops the text that was fetched, once every plan is made.
func (s *Setup) Release() { clear(s.fetched) }
