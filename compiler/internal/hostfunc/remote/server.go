package remote

import (
	"fmt"
	"os"
	"strconv"
)

// ServeDataTypes runs the Normalize of each data type for the [Client] that started this process.
func ServeDataTypes(normalize map[string]func(string) (string, error)) {
	serve(func(_ *conn, call message, _ <-chan message) (result message, err error) {
		result.Text, err = normalize[call.ID](call.Text)
		return result, err
	})
}

// handler runs one call. The inbox gets what the client sends during it.
type handler func(c *conn, call message, inbox <-chan message) (message, error)

// serve returns as soon as the client is gone, even if a call is stuck.
func serve(run handler) {
	pipe := func(arg int) *os.File {
		descriptor, _ := strconv.ParseUint(os.Args[arg], 10, 64)
		return os.NewFile(uintptr(descriptor), "xacmlc")
	}
	s := newConn(pipe(1), pipe(2))
	for err := s.send(message{Kind: ready}); err == nil; {
		var call message
		if call, err = s.receive(); err == nil {
			go answer(s, run, call, s.open(call.Call))
		}
	}
}

// answer runs one call, and replies however it ends.
func answer(s *conn, run handler, call message, inbox <-chan message) {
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
	result, err := run(s, call, inbox)
	if result.Kind = returned; err != nil {
		result = message{Kind: failed, Text: err.Error()}
	}
	reply = result
}
