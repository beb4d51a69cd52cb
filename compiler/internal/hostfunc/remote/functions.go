package remote

import (
	"context"
	"fmt"
	"sync"

	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Serve runs the functions and algorithms among the options for the [Client] that started this process.
func Serve(options []xacml.Option) {
	var config xacml.Config
	for _, option := range options {
		option(&config)
	}
	serve(func(s *conn, call message, inbox <-chan message) (result message, err error) {
		for _, function := range config.Functions {
			if call.Kind == callFunction && function.ID == call.ID {
				values, err := function.Call(context.Background(), decodeBags(call.Bags))
				if err == nil {
					result.Bags, err = encodeBags(values)
				}
				return result, err
			}
		}
		for _, algorithm := range config.Algorithms {
			if call.Kind == callAlgorithm && algorithm.ID == call.ID {
				decision, err := combine(s, algorithm, call, inbox)
				return message{Decision: uint8(decision)}, err
			}
		}
		return result, fmt.Errorf("the helper program lacks %s", call.ID)
	})
}

// combine runs an algorithm over children that the client evaluates.
func combine(s *conn, algorithm xacml.Algorithm, call message, inbox <-chan message) (xacml.Decision, error) {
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
			return xacml.Decision((<-inbox).Decision)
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
