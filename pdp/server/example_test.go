package server_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"strings"

	"github.com/xacmlc/xacmlc/pdp/server"
)

func Example() {
	ctx, stop := context.WithCancel(context.Background())
	// readOnly stands in for a generated engine.
	s, err := server.New(readOnly, server.Options{})
	if err != nil {
		log.Fatal(err)
	}
	listener, err := server.Listen(ctx, ":0")
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer stop()
		response, err := http.Post("http://"+listener.Addr().String()+"/access/v1/evaluation", "application/json", strings.NewReader(
			`{"subject": {"type": "user", "id": "ann"}, "action": {"name": "read"}, "resource": {"type": "file", "id": "doc"}}`))
		if err != nil {
			log.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		_ = response.Body.Close()
		fmt.Printf("%s", body)
	}()
	if err := s.Serve(ctx, listener, nil); err != nil {
		log.Fatal(err)
	}
	// Output: {"decision":true}
}
