package itql

import "sync/atomic"

// maxRecent is how many stores one query serves at full speed.
const maxRecent = 32

// recent keeps the last few values that were worked out for a snapshot, each under a stamp.
// A query is shared by every engine of a generated package, and so by their stores.
type recent[T any] struct{ list atomic.Pointer[[]stamped[T]] }

type stamped[T any] struct {
	stamp uint64
	value T
}

func (r *recent[T]) get(stamp uint64) *T {
	if list := r.list.Load(); list != nil {
		for i := range *list {
			if item := &(*list)[i]; item.stamp == stamp {
				return &item.value
			}
		}
	}
	return nil
}

// put keeps at most limit values. It may lose a race with another put, which only means that a
// value is worked out again.
func (r *recent[T]) put(stamp uint64, value T, limit int) *T {
	list := []stamped[T]{{stamp, value}}
	if old := r.list.Load(); old != nil {
		list = append(list, (*old)[:min(len(*old), limit-1)]...)
	}
	r.list.Store(&list)
	return &list[0].value
}
