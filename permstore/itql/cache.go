package itql

import "sync/atomic"

// maxVersions is how many stores one query serves at full speed.
const maxVersions = 32

// versionCache keeps the last few values that were computed from a snapshot, each under the snapshot's stamp. It
// keeps several because every engine of a generated package shares a query, and their stores may differ.
type versionCache[T any] struct{ list atomic.Pointer[[]stamped[T]] }

type stamped[T any] struct {
	stamp uint64
	value T
}

func (r *versionCache[T]) get(stamp uint64) *T {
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
func (r *versionCache[T]) put(stamp uint64, value T, limit int) *T {
	list := []stamped[T]{{stamp, value}}
	if old := r.list.Load(); old != nil {
		list = append(list, (*old)[:min(len(*old), limit-1)]...)
	}
	r.list.Store(&list)
	return &list[0].value
}
