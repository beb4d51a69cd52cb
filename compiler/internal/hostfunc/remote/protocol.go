package remote

import (
	"encoding/gob"
	"fmt"
	"io"
	"math"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/xacml"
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
	Decision   xacml.Decision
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

// encodeValue fails rather than let the other process see a different value.
func encodeValue(v xacml.Value) (value, error) {
	path := v.XPathExpression()
	encoded := value{v.DataType(), v.String(), v.IsXML(), math.Float64bits(v.Double()), path.Category, path.Namespaces}
	if encoded.decode() != v {
		return value{}, fmt.Errorf("the %s %q is not valid, and cannot be passed between processes", v.Kind(), v)
	}
	return encoded, nil
}

func (v value) decode() xacml.Value {
	switch kind := xacml.KindOf(v.DataType); {
	case v.XML:
		return xacml.XMLValue(v.DataType, v.Text)
	case kind == xacml.KindDouble:
		return xacml.DoubleValue(math.Float64frombits(v.Bits))
	case kind == xacml.KindAnyURI:
		return xacml.AnyURIValue(v.Text) // ParseValue would trim it
	case kind == xacml.KindXPathExpression:
		return xacml.XPathExpression{Path: v.Text, Category: v.Category, Namespaces: v.Namespaces}.Value()
	}
	// Text that does not parse, such as that of the zero RFC822Name, gives the type's zero value.
	parsed, _ := xacml.ParseValue(v.DataType, v.Text)
	return parsed
}

func encodeBags(bags ...[]xacml.Value) ([][]value, error) {
	encoded := make([][]value, len(bags))
	for i, bag := range bags {
		for _, v := range bag {
			one, err := encodeValue(v)
			if err != nil {
				return nil, err
			}
			encoded[i] = append(encoded[i], one)
		}
	}
	return encoded, nil
}

func decodeBags(bags [][]value) [][]xacml.Value {
	decoded := make([][]xacml.Value, len(bags))
	for i, bag := range bags {
		for _, v := range bag {
			decoded[i] = append(decoded[i], v.decode())
		}
	}
	return decoded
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
