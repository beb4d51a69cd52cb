package remote

import (
	"encoding/gob"
	"io"
	"sync"
)

type messageKind uint8

const (
	// The server sends ready once, when the user's packages have been initialised.
	ready messageKind = iota + 1
	// The client starts a call with one of these.
	callFunction
	callNormalize
	callAlgorithm
	// During callAlgorithm, the server sends evaluateChild and the client answers with childDecided.
	evaluateChild
	childDecided
	// The server ends a call with one of these.
	returned
	failed
	panicked
)

type message struct {
	Kind messageKind
	Call uint64
	// ID names the function, data type or algorithm.
	ID string
	// Text is the argument or result of Normalize, or the text of an error or a panic.
	Text string
	// Bags holds the arguments of a function, or its one result.
	Bags       [][]value
	Parameters []parameter
	Children   []child
	Child      int
	// Decision is an xacml.Decision.
	Decision uint8
}

type parameter struct {
	Name  string
	Value value
}

type child struct {
	ID         string
	Parameters []parameter
}

// value is an xacml.Value, whose own fields gob cannot see.
type value struct {
	DataType, Text string
	XML            bool
	// Bits holds a double, since its text would lose the payload of a NaN.
	Bits uint64
	// Category and Namespaces belong to an xpathExpression.
	Category, Namespaces string
}

// conn is one end of the pipes. Any goroutine may send, and one must receive.
type conn struct {
	decoder *gob.Decoder
	sending sync.Mutex
	encoder *gob.Encoder
	// inboxes holds a chan message for each call in progress, by its number.
	inboxes sync.Map
}

func newConn(in io.Reader, out io.Writer) *conn {
	return &conn{decoder: gob.NewDecoder(in), encoder: gob.NewEncoder(out)}
}

func (c *conn) send(m message) error {
	c.sending.Lock()
	defer c.sending.Unlock()
	return c.encoder.Encode(m)
}

// open returns the inbox of a call. The two ends of a call take turns, so one slot is enough.
func (c *conn) open(call uint64) <-chan message {
	inbox := make(chan message, 1)
	c.inboxes.Store(call, inbox)
	return inbox
}

// receive returns the next message that belongs to no call in progress, and delivers those before it.
func (c *conn) receive() (message, error) {
	for {
		var m message
		if err := c.decoder.Decode(&m); err != nil {
			return m, err
		}
		inbox, ok := c.inboxes.Load(m.Call)
		if !ok {
			return m, nil
		}
		inbox.(chan message) <- m
	}
}
