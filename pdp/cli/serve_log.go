package cli

import (
	"io"
	"log/slog"
	"os"
	"sync"
)

// logFile is the decision log, which can be reopened after it has been rotated.
type logFile struct {
	path   string
	stdout io.Writer

	mu   sync.Mutex
	file *os.File
	// torn is set while the log ends in part of a record, as after a write that filled the disk.
	torn bool
}

// logger returns nil if there is to be no log.
func (l *logFile) logger() (*slog.Logger, error) {
	if err := l.reopen(); err != nil || l.path == "" {
		return nil, err
	}
	return slog.New(slog.NewJSONHandler(l, nil)), nil
}

func (l *logFile) reopen() error {
	if l.path == "" || l.path == "-" {
		return nil
	}
	file, err := os.OpenFile(l.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	return l.replace(file)
}

func (l *logFile) close() error { return l.replace(nil) }

func (l *logFile) replace(file *os.File) (err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file != nil {
		err = l.file.Close()
	}
	l.file, l.torn = file, file != nil && endsMidLine(file)
	return err
}

// endsMidLine reports whether a regular file's last byte can be read, and is no line feed.
func endsMidLine(file *os.File) bool {
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	reader, err := os.Open(file.Name())
	if err != nil {
		return false
	}
	defer func() { _ = reader.Close() }()
	var last [1]byte
	_, err = reader.ReadAt(last[:], info.Size()-1)
	return err == nil && last[0] != '\n'
}

// Write appends a record. It first ends a torn line, which would make this record unreadable too.
func (l *logFile) Write(record []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.torn {
		if _, err := l.write([]byte{'\n'}); err != nil {
			return 0, err
		}
	}
	return l.write(record)
}

func (l *logFile) write(data []byte) (int, error) {
	out := l.stdout
	if l.path != "-" {
		out = l.file
	}
	n, err := out.Write(data)
	if n > 0 {
		l.torn = data[n-1] != '\n'
	}
	if err == nil && n < len(data) {
		err = io.ErrShortWrite
	}
	return n, err
}
