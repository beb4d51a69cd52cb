package pgtest

import (
	"cmp"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
)

// Proxy relays connections to a test database, and breaks them on demand.
type Proxy struct {
	// URL reaches the database through the proxy.
	URL string

	dropRequests, dropReplies, refuse atomic.Bool

	mu    sync.Mutex
	conns []net.Conn
}

// NewProxy starts a proxy on loopback that lasts as long as the test.
func NewProxy(t testing.TB, address string) *Proxy {
	t.Helper()
	u, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	target := net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "5432"))
	u.Host = listener.Addr().String()
	p := &Proxy{URL: u.String()}
	go p.accept(listener, target)
	t.Cleanup(func() {
		_ = listener.Close()
		p.Reset()
	})
	return p
}

// BlackHole discards all traffic but keeps the connections open.
func (p *Proxy) BlackHole() {
	p.dropRequests.Store(true)
	p.dropReplies.Store(true)
}

// DropReplies lets requests through and discards the answers.
func (p *Proxy) DropReplies() { p.dropReplies.Store(true) }

// Refuse closes every connection, and new ones as they come.
func (p *Proxy) Refuse() { p.reset(true) }

// Reset closes every connection and relays new ones faithfully.
func (p *Proxy) Reset() { p.reset(false) }

func (p *Proxy) reset(refuse bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.refuse.Store(refuse)
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.conns = nil
	p.dropRequests.Store(false)
	p.dropReplies.Store(false)
}

func (p *Proxy) accept(listener net.Listener, target string) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return
		}
		if p.refuse.Load() {
			_ = client.Close()
			continue
		}
		server, err := net.Dial("tcp", target)
		if err != nil {
			_ = client.Close()
			continue
		}
		p.mu.Lock()
		p.conns = append(p.conns, client, server)
		p.mu.Unlock()
		go relay(server, client, &p.dropRequests)
		go relay(client, server, &p.dropReplies)
	}
}

func relay(to, from net.Conn, drop *atomic.Bool) {
	buf := make([]byte, 32<<10)
	for {
		n, err := from.Read(buf)
		if drop.Load() {
			if err != nil {
				return
			}
			continue
		}
		if _, werr := to.Write(buf[:n]); err != nil || werr != nil {
			_ = to.Close()
			return
		}
	}
}
