package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"
)

const (
	progressInterval = 200 * time.Millisecond
	clearLine        = "\r\x1b[K"
)

// progress counts the bytes written to it, and keeps one line of a terminal up to date with them.
type progress struct {
	verb  string
	total int64 // zero if unknown
	done  atomic.Int64

	stopped chan struct{}
	drawing sync.WaitGroup
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// startProgress shows nothing unless screen is a terminal.
func startProgress(screen io.Writer, verb string, total int64) *progress {
	p := &progress{verb: verb, total: total, stopped: make(chan struct{})}
	if isTerminal(screen) && os.Getenv("TERM") != "dumb" {
		p.drawing.Go(func() { p.draw(screen) })
	}
	return p
}

func (p *progress) Write(b []byte) (int, error) {
	p.done.Add(int64(len(b)))
	return len(b), nil
}

func (p *progress) draw(screen io.Writer) {
	defer fmt.Fprint(screen, clearLine)
	for start := time.Now(); ; {
		fmt.Fprint(screen, clearLine, p.line(time.Since(start)))
		select {
		case <-p.stopped:
			return
		case <-time.After(progressInterval):
		}
	}
}

func (p *progress) line(elapsed time.Duration) string {
	done := p.done.Load()
	line := fmt.Sprintf("%s %.1f MB", p.verb, float64(done)/1e6)
	switch {
	case p.total == 0:
	case done < p.total:
		line += fmt.Sprintf(" of %.1f MB (%d%%)", float64(p.total)/1e6, 100*done/p.total)
	default:
		line += ", committing"
	}
	return fmt.Sprintf("%s, %v", line, elapsed.Round(time.Second))
}

// stop wipes the line.
func (p *progress) stop() {
	close(p.stopped)
	p.drawing.Wait()
}
