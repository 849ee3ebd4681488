package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
)

// bbolt trusts its page headers. A damaged one sends it round in circles, or makes
// it crash on a goroutine of its own, where no caller can recover. So the pages are
// walked here first, by the layout of bbolt's file format 2.
const (
	pageHeader, pageElement, bucketHeader = 16, 16, 16
	branchPage, leafPage, bucketElement   = 1, 2, 1
)

// A pageWalk checks that the pages in use form a tree with ordered keys.
type pageWalk struct {
	file     io.ReaderAt
	pageSize uint64
	seen     []bool
}

var native = binary.NativeEndian

// page checks a page and all below it. Its keys lie from lo up to hi, unless nil.
func (w *pageWalk) page(id uint64, lo, hi []byte) error {
	if id < 2 || id >= uint64(len(w.seen)) {
		return damage{fmt.Sprintf("page %d is out of range", id)}
	}
	header := make([]byte, pageHeader)
	if _, err := w.file.ReadAt(header, int64(id*w.pageSize)); err != nil {
		return err
	}
	pages := 1 + uint64(native.Uint32(header[12:]))
	if native.Uint64(header) != id || id+pages > uint64(len(w.seen)) {
		return damage{fmt.Sprintf("page %d has a bad header", id)}
	}
	for i := id; i < id+pages; i++ {
		if w.seen[i] {
			return damage{fmt.Sprintf("page %d is used twice", i)}
		}
		w.seen[i] = true
	}
	data := make([]byte, pages*w.pageSize)
	if _, err := w.file.ReadAt(data, int64(id*w.pageSize)); err != nil {
		return err
	}
	return w.node(id, data, lo, hi)
}

// An element is a key of a page, with a child page, a bucket or neither.
type element struct {
	key, bucket []byte
	child       uint64
}

// elements returns those of a page, whose keys and values must follow them tightly.
func elements(data []byte) (list []element, ok bool) {
	kind, count := native.Uint16(data[8:]), uint64(native.Uint16(data[10:]))
	next := pageHeader + count*pageElement
	if kind != leafPage && (kind != branchPage || count == 0) || next > uint64(len(data)) {
		return nil, false
	}
	// bbolt leaves the unused rest of a page zero.
	if count == 0 {
		return nil, len(bytes.Trim(data[pageHeader:], "\x00")) == 0
	}
	for at := uint64(pageHeader); uint64(len(list)) < count; at += pageElement {
		field := func(i uint64) uint64 { return uint64(native.Uint32(data[at+4*i:])) }
		e := element{child: native.Uint64(data[at+8:])}
		flags, position, keySize, valueSize := uint64(0), field(0), field(1), uint64(0)
		if kind == leafPage {
			flags, position, keySize, valueSize, e.child = field(0), field(1), field(2), field(3), 0
		}
		if at+position != next || next+keySize+valueSize > uint64(len(data)) || flags > bucketElement ||
			kind == branchPage && e.child == 0 || flags == bucketElement && valueSize < bucketHeader {
			return nil, false
		}
		if e.key = data[next:][:keySize]; flags == bucketElement {
			e.bucket = data[next+keySize:][:valueSize]
		}
		list, next = append(list, e), next+keySize+valueSize
	}
	return list, true
}

func (w *pageWalk) node(id uint64, data, lo, hi []byte) error {
	list, ok := elements(data)
	if !ok {
		return damage{fmt.Sprintf("page %d is malformed", id)}
	}
	for i, e := range list {
		limit := hi
		if i+1 < len(list) {
			limit = list[i+1].key
		}
		var err error
		switch {
		case bytes.Compare(e.key, lo) < 0, limit != nil && bytes.Compare(e.key, limit) >= 0:
			err = damage{fmt.Sprintf("the keys of page %d are out of order", id)}
		case e.child != 0:
			err = w.page(e.child, e.key, limit)
		case e.bucket == nil:
		case native.Uint64(e.bucket) != 0:
			err = w.page(native.Uint64(e.bucket), nil, nil)
		case len(e.bucket) < bucketHeader+pageHeader:
			err = damage{fmt.Sprintf("page %d has a malformed bucket", id)}
		default:
			// A small bucket has its only page within its value.
			err = w.node(id, e.bucket[bucketHeader:], nil, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
