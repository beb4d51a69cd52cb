package remote

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync/atomic"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Client calls a process that runs [Serve] or [ServeDataTypes]. It is safe for concurrent use.
//
// A panic in the process is a panic of the call. If the context of a call ends, the process is killed.
type Client struct {
	conn    *conn
	process *exec.Cmd
	calls   atomic.Uint64
	// ended is closed once the process is gone.
	ended chan struct{}
}

// Start starts a program, and waits until it is ready. What the program prints goes to standard
// error, since standard output holds the command's results.
func Start(ctx context.Context, program string) (*Client, error) {
	serverIn, out, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	in, serverOut, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, serverIn.Close(), out.Close())
	}
	c := &Client{conn: newConn(in, out), process: exec.Command(program), ended: make(chan struct{})}
	c.process.Stdout, c.process.Stderr = os.Stderr, os.Stderr
	inherit(c.process, serverIn, serverOut)
	err = c.process.Start()
	_, _ = serverIn.Close(), serverOut.Close()
	if err != nil {
		return nil, errors.Join(err, in.Close(), out.Close())
	}
	greeting := c.conn.open(0)
	go func() {
		_ = c.process.Wait() // its state is read after ended is closed
		// A child of the process may hold the pipes open, so their end cannot be waited for.
		_, _ = in.Close(), out.Close()
		close(c.ended)
	}()
	go func() {
		_, _ = c.conn.receive() // it returns only if the pipe broke or a message was out of turn
		c.Close()
	}()
	defer context.AfterFunc(ctx, c.Close)()
	select {
	case <-greeting:
		return c, nil
	case <-c.ended:
		return nil, c.endedError(ctx)
	}
}

// Close kills the process, and waits until it is gone.
func (c *Client) Close() {
	_ = c.process.Process.Kill() // it may have ended already
	<-c.ended
}

// Ended reports whether the process is gone.
func (c *Client) Ended() bool {
	select {
	case <-c.ended:
		return true
	default:
		return false
	}
}

func (c *Client) endedError(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return fmt.Errorf("the program that runs it ended without an answer (%v)", c.process.ProcessState)
}

// Call calls a function.
func (c *Client) Call(ctx context.Context, id string, args [][]xacml.Value) ([]xacml.Value, error) {
	bags, err := encodeBags(args...)
	if err != nil {
		return nil, err
	}
	reply, err := c.exchange(ctx, message{Kind: callFunction, ID: id, Bags: bags}, nil)
	if err != nil {
		return nil, err
	}
	return decodeBags(reply.Bags)[0], nil
}

// Normalize calls the Normalize of a data type.
func (c *Client) Normalize(ctx context.Context, id, text string) (string, error) {
	reply, err := c.exchange(ctx, message{Kind: callNormalize, ID: id, Text: text}, nil)
	return reply.Text, err
}

// Combine calls an algorithm. It evaluates the children on the caller's goroutine.
func (c *Client) Combine(ctx context.Context, id string, parameters []xacml.CombinerParameter, children []xacml.Child) (xacml.Decision, error) {
	var errs []error
	encode := func(parameters []xacml.CombinerParameter) (encoded []parameter) {
		for _, p := range parameters {
			v, err := encodeValue(p.Value)
			encoded, errs = append(encoded, parameter{p.Name, v}), append(errs, err)
		}
		return encoded
	}
	call := message{Kind: callAlgorithm, ID: id, Parameters: encode(parameters)}
	for _, one := range children {
		call.Children = append(call.Children, child{one.ID, encode(one.Parameters)})
	}
	if err := errors.Join(errs...); err != nil {
		return xacml.Indeterminate, err
	}
	reply, err := c.exchange(ctx, call, children)
	return xacml.Decision(reply.Decision), err
}

// exchange sends a call, evaluates the children that the server asks for, and returns its last reply.
func (c *Client) exchange(ctx context.Context, next message, children []xacml.Child) (message, error) {
	defer context.AfterFunc(ctx, c.Close)()
	call := c.calls.Add(1)
	inbox := c.conn.open(call)
	defer c.conn.inboxes.Delete(call)
	for {
		if next.Call = call; c.conn.send(next) != nil {
			c.Close()
		}
		select {
		case <-c.ended:
			return message{}, c.endedError(ctx)
		case reply := <-inbox:
			switch reply.Kind {
			case evaluateChild:
				next = message{Kind: childDecided, Decision: uint8(children[reply.Child].Evaluate())}
			case returned:
				return reply, nil
			case panicked:
				panic(reply.Text)
			default:
				return message{}, errors.New(reply.Text)
			}
		}
	}
}
