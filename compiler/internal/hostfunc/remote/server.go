package remote

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Serve runs the extensions among the options for the [Client] that started this process. It returns
// as soon as the client is gone, even if a call is stuck.
func Serve(options []xacml.Option) {
	pipe := func(arg int) *os.File {
		descriptor, _ := strconv.ParseUint(os.Args[arg], 10, 64)
		return os.NewFile(uintptr(descriptor), "xacmlc")
	}
	s := server{conn: newConn(pipe(1), pipe(2))}
	for _, option := range options {
		option(&s.config)
	}
	for err := s.send(message{Kind: ready}); err == nil; {
		var call message
		if call, err = s.receive(); err == nil {
			go s.answer(call, s.open(call.Call))
		}
	}
}

type server struct {
	*conn
	config xacml.Config
}

// answer runs one call, and replies however it ends.
func (s *server) answer(call message, inbox <-chan message) {
	reply := message{Kind: failed, Text: "it called runtime.Goexit"}
	defer func() {
		if r := recover(); r != nil {
			reply = message{Kind: panicked, Text: fmt.Sprint(r)}
		}
		s.inboxes.Delete(call.Call)
		reply.Call = call.Call
		if s.send(reply) != nil {
			os.Exit(1) // the client must not wait for a reply that will never come
		}
	}()
	result, err := s.run(call, inbox)
	if result.Kind = returned; err != nil {
		result = message{Kind: failed, Text: err.Error()}
	}
	reply = result
}

func (s *server) run(call message, inbox <-chan message) (result message, err error) {
	for _, function := range s.config.Functions {
		if call.Kind == callFunction && function.ID == call.ID {
			values, err := function.Call(context.Background(), decodeBags(call.Bags))
			if err == nil {
				result.Bags, err = encodeBags(values)
			}
			return result, err
		}
	}
	for _, dataType := range s.config.DataTypes {
		if call.Kind == callNormalize && dataType.ID == call.ID {
			result.Text, err = dataType.Normalize(call.Text)
			return result, err
		}
	}
	for _, algorithm := range s.config.Algorithms {
		if call.Kind == callAlgorithm && algorithm.ID == call.ID {
			result.Decision, err = s.combine(algorithm, call, inbox)
			return result, err
		}
	}
	return result, fmt.Errorf("the helper program lacks %s", call.ID)
}

// combine runs an algorithm over children that the client evaluates.
func (s *server) combine(algorithm xacml.Algorithm, call message, inbox <-chan message) (xacml.Decision, error) {
	// An algorithm may break the rules, and use Evaluate from several goroutines or after it returns.
	var (
		turn sync.Mutex
		over bool
	)
	defer func() {
		turn.Lock()
		defer turn.Unlock()
		over = true
	}()
	var children []xacml.Child
	for i, c := range call.Children {
		children = append(children, xacml.Child{ID: c.ID, Parameters: decodeParameters(c.Parameters), Evaluate: func() xacml.Decision {
			turn.Lock()
			defer turn.Unlock()
			if over || s.send(message{Kind: evaluateChild, Call: call.Call, Child: i}) != nil {
				return xacml.Indeterminate
			}
			return (<-inbox).Decision
		}})
	}
	return algorithm.Combine(context.Background(), decodeParameters(call.Parameters), children)
}

func decodeParameters(parameters []parameter) (decoded []xacml.CombinerParameter) {
	for _, p := range parameters {
		decoded = append(decoded, xacml.CombinerParameter{Name: p.Name, Value: p.Value.decode()})
	}
	return decoded
}
