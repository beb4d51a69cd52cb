// Package auditlog writes the log records that an obligation demands. A [slog.Logger] drops a
// record below its level and discards its handler's error, so its caller cannot tell a full disk
// from success.
package auditlog

import (
	"context"
	"log/slog"
	"runtime"
	"time"
)

// Write hands a record at level INFO to the logger's handler, whatever the logger's own level, and
// returns the handler's error.
func Write(ctx context.Context, log *slog.Logger, message string, attrs ...slog.Attr) error {
	var caller [1]uintptr
	runtime.Callers(2, caller[:])
	record := slog.NewRecord(time.Now(), slog.LevelInfo, message, caller[0])
	record.AddAttrs(attrs...)
	return log.Handler().Handle(ctx, record)
}
