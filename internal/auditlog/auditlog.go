// Package auditlog writes the log records that an obligation demands. A [slog.Logger] drops a
// record below its level and discards its handler's error, so its caller cannot tell a full disk
// from success.
package auditlog

import (
	"context"
	"errors"
	"log/slog"
	"runtime"
	"time"
)

// ErrLevel is the error for a logger that drops the record.
var ErrLevel = errors.New("the logger drops records at level INFO")

// Write logs a record at level INFO, and returns nil only if the logger's handler took it.
func Write(ctx context.Context, log *slog.Logger, message string, attrs ...slog.Attr) error {
	if !log.Enabled(ctx, slog.LevelInfo) {
		return ErrLevel
	}
	var caller [1]uintptr
	runtime.Callers(2, caller[:])
	record := slog.NewRecord(time.Now(), slog.LevelInfo, message, caller[0])
	record.AddAttrs(attrs...)
	return log.Handler().Handle(ctx, record)
}
