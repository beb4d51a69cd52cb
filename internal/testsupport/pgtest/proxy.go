package pgtest

import (
	"bytes"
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
	ended                             <-chan struct{} // closed when the test ends
	replied                           atomic.Int64

	mu    sync.Mutex
	conns []net.Conn
	stall *Stall // waits for its marker
}

// NewProxy starts a proxy on loopback that lasts as long as the test.
func NewProxy(t testing.TB, address string) *Proxy {
	t.Helper()
	u, err := url.Parse(address)
	Require(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	Require(t, err)
	target := net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "5432"))
	u.Host = listener.Addr().String()
	p := &Proxy{URL: u.String(), ended: t.Context().Done()}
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

// Replied returns how many bytes clients have been sent.
func (p *Proxy) Replied() int64 { return p.replied.Load() }

// Stall is one connection's requests, held up on their way to the server.
type Stall struct {
	// Reached is closed once bytes are held. Ended is closed once they are released and the server has hung up.
	Reached, Ended chan struct{}

	marker   []byte
	whole    bool
	released chan struct{}
}

// Release delivers all that the client sent meanwhile, even if the client has gone.
func (s *Stall) Release() { close(s.released) }

// StallAt holds up the next connection that sends the marker, from the marker on.
func (p *Proxy) StallAt(marker string) *Stall { return p.arm(marker, false) }

// StallBefore is StallAt from the start of the packet that holds the marker.
func (p *Proxy) StallBefore(marker string) *Stall { return p.arm(marker, true) }

func (p *Proxy) arm(marker string, whole bool) *Stall {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stall = &Stall{make(chan struct{}), make(chan struct{}), []byte(marker), whole, make(chan struct{})}
	return p.stall
}

// trip returns the stall that the packet sets off, if any, and how many of its bytes pass first.
func (p *Proxy) trip(packet []byte) (s *Stall, pass int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stall == nil || !bytes.Contains(packet, p.stall.marker) {
		return nil, len(packet)
	}
	if s, p.stall = p.stall, nil; s.whole {
		return s, 0
	}
	return s, bytes.Index(packet, s.marker)
}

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
		go p.relay(client, server.(*net.TCPConn))
	}
}

// relay passes on the end of either side only after its data, as a network does.
func (p *Proxy) relay(client net.Conn, server *net.TCPConn) {
	hungUp := make(chan struct{})
	go func() {
		defer close(hungUp)
		if pump(server, &p.dropReplies, func(packet []byte) {
			n, _ := client.Write(packet)
			p.replied.Add(int64(n))
		}) {
			_ = client.Close()
		}
	}()
	var stalled *Stall
	if pump(client, &p.dropRequests, func(packet []byte) {
		s, pass := p.trip(packet)
		_, _ = server.Write(packet[:pass])
		if s != nil {
			stalled = s
			close(s.Reached)
			select {
			case <-s.released:
			case <-p.ended:
			}
			_, _ = server.Write(packet[pass:])
		}
	}) {
		_ = server.CloseWrite()
	}
	if <-hungUp; stalled != nil {
		close(stalled.Ended)
	}
}

// pump hands each packet to deliver unless drop is set. It reports whether the stream's end is to be delivered too.
func pump(from net.Conn, drop *atomic.Bool, deliver func(packet []byte)) bool {
	buf := make([]byte, 32<<10)
	for {
		n, err := from.Read(buf)
		if !drop.Load() {
			deliver(buf[:n])
		}
		if err != nil {
			return !drop.Load()
		}
	}
}
