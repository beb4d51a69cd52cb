// Package testlog collects what a server logs while a test reads it.
//
//	var log testlog.Buffer
//	options.Logger = slog.New(slog.NewTextHandler(&log, nil))
package testlog

import (
	"bytes"
	"sync"
)

// Buffer may be read while it is written.
type Buffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}
