package suite

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strconv"
	"time"

	"github.com/xacmlc/xacmlc/bench/measure"
	"github.com/xacmlc/xacmlc/pdp/server"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// connections bounds the client: each has one request under way.
const connections = 16

// serving compares the server, as xacmld runs it, with a handler that neither reads nor writes.
func serving(r *run) (err error) {
	j, err := newJournal(r.ctx, small)
	if err != nil {
		return err
	}
	requests, decisions := make([][]byte, len(j.visits)), make([]xacml.Decision, len(j.visits))
	for i, v := range j.visits {
		body := v.JSON()
		requests[i] = fmt.Appendf(nil, "POST /pdp HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/xacml+json\r\nContent-Length: %d\r\n\r\n%s",
			len(body), body)
		decisions[i] = j.compiled[0].Decide(i)
	}
	ours, err := server.New(j.engine, server.Options{Store: j.store})
	if err != nil {
		return err
	}
	listener, err := server.Listen(r.ctx, "127.0.0.1:0")
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(r.ctx)
	stopped := make(chan error)
	go func() { stopped <- ours.Serve(ctx, listener, nil) }()
	defer func() {
		stop()
		err = errors.Join(err, <-stopped)
	}()
	empty := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer empty.Close()

	toEmpty, toOurs := client{empty.Listener.Addr(), requests, nil}, client{listener.Addr(), requests, decisions}
	err = r.raceLoads(
		measure.Load{Name: "server/empty-handler", Workers: connections, Work: toEmpty.ask},
		measure.Load{Name: "server/xacmlc", Workers: connections, Work: toOurs.ask})
	r.AtLeast("The server's requests a second, against an empty net/http handler", r.Ratio("server/empty-handler", "server/xacmlc"), 0.7)
	return err
}

// client writes prepared bytes straight to a connection. It shares the processors with the server,
// and http.Client would take so much of them as to hide the difference between two servers.
type client struct {
	address  net.Addr
	requests [][]byte
	// decisions is nil for a server that makes none.
	decisions []xacml.Decision
}

func (c client) ask(worker int, until time.Time) (answered int, err error) {
	connection, err := net.Dial("tcp", c.address.String())
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, connection.Close()) }()
	if err := connection.SetDeadline(until.Add(time.Minute)); err != nil {
		return 0, err
	}
	for responses := bufio.NewReader(connection); answered == 0 || time.Now().Before(until); answered++ {
		i := (answered*connections + worker) % len(c.requests)
		if _, err := connection.Write(c.requests[i]); err != nil {
			return 0, err
		}
		body, err := readResponse(responses)
		if err != nil {
			return 0, err
		}
		if c.decisions != nil && decisionIn(body) != c.decisions[i] {
			return 0, fmt.Errorf("request %d: Decide gives %s, but the server answers %s", i, c.decisions[i], body)
		}
	}
	return answered, nil
}

// readResponse returns a body that is good until the next read.
func readResponse(r *bufio.Reader) ([]byte, error) {
	line, err := r.ReadSlice('\n')
	if err == nil && !bytes.HasPrefix(line, []byte("HTTP/1.1 200 ")) {
		err = fmt.Errorf("the server answers %q", line)
	}
	length := -1
	for err == nil && len(line) > len("\r\n") {
		if digits, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok {
			length, _ = strconv.Atoi(string(bytes.TrimSpace(digits)))
		}
		line, err = r.ReadSlice('\n')
	}
	if err != nil {
		return nil, err
	}
	body, err := r.Peek(length)
	if err == nil {
		_, err = r.Discard(length)
	}
	return body, err
}
