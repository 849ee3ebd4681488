// Package spool keeps lists that may exceed the memory in a temporary file.
package spool

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"unsafe"
)

// Block is how many demands, or routings of demands, are in memory at a time where
// they stream. An instance with no more than this is held whole.
const Block = 1 << 17

// ErrFile marks, for [errors.Is], every error of a temporary file.
var ErrFile = errors.New("a large instance needs room in the temporary folder, which $TMPDIR names")

// budget is how many bytes of items stay in memory.
const budget = 16 << 20

// Lists are numbered lists of a type without pointers. The zero value has only
// empty ones. The file is made once they outgrow their budget, and needs no
// [Lists.Close] to go away. Where none can be made, as in a read-only container,
// they stay in memory.
type Lists[T any] struct {
	lists []list[T]
	// held counts the items in memory.
	held int
	// file is nil until it is needed, and for good if fileless is set.
	file     *os.File
	fileless bool
	size     int64
	err      error
}

type list[T any] struct {
	stored []extent
	tail   []T
}

type extent struct {
	offset int64
	items  int
}

// Add appends to list k. An error is kept for [Lists.Read].
func (l *Lists[T]) Add(k int, items ...T) {
	if k >= len(l.lists) {
		l.lists = append(l.lists, make([]list[T], k+1-len(l.lists))...)
	}
	tail := &l.lists[k].tail
	if len(*tail)+len(items) > cap(*tail) {
		*tail = slices.Grow(*tail, len(*tail)+len(items))
	}
	*tail = append(*tail, items...)
	if l.held += len(items); l.held*int(unsafe.Sizeof(items[0])) > budget && !l.fileless {
		l.flush()
	}
}

func (l *Lists[T]) flush() {
	if l.file == nil && l.err == nil {
		if l.fileless = l.create() != nil; l.fileless {
			return
		}
	}
	for k := range l.lists {
		list := &l.lists[k]
		if data := bytesOf(list.tail); len(data) > 0 && l.err == nil {
			_, l.err = l.file.Write(data)
			list.stored = append(list.stored, extent{l.size, len(list.tail)})
			l.size += int64(len(data))
		}
		list.tail = nil
	}
	l.held = 0
}

func (l *Lists[T]) create() (err error) {
	if l.file, err = os.CreateTemp("", "mcfboard-spool-"); err != nil {
		return err
	}
	if os.Remove(l.file.Name()) != nil { // Windows keeps a file that is open
		runtime.AddCleanup(l, func(file *os.File) {
			_ = file.Close()
			_ = os.Remove(file.Name())
		}, l.file)
	}
	return nil
}

// Count returns one more than the highest number that Add has had.
func (l *Lists[T]) Count() int { return len(l.lists) }

// Err returns the first error in storing the lists.
func (l *Lists[T]) Err() error { return explain(l.err) }

// Read returns list k, in the room of a buffer if that is enough. Calls of it may
// overlap each other.
func (l *Lists[T]) Read(k int, buffer []T) ([]T, error) {
	if k >= len(l.lists) || l.err != nil {
		return buffer[:0], l.Err()
	}
	list, length := l.lists[k], 0
	for _, e := range list.stored {
		length += e.items
	}
	items := slices.Grow(buffer[:0], length+len(list.tail))
	for _, e := range list.stored {
		items = items[:len(items)+e.items]
		if _, err := l.file.ReadAt(bytesOf(items[len(items)-e.items:]), e.offset); err != nil {
			return nil, explain(err)
		}
	}
	return append(items, list.tail...), nil
}

// Close empties the lists, and gives their space back at once.
func (l *Lists[T]) Close() {
	if l.file != nil {
		_ = l.file.Close() // nothing more is read from it
	}
	*l = Lists[T]{}
}

func explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrFile, err)
}

func bytesOf[T any](items []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(items[0])))
}
