package hugeheap

import (
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"unsafe"
)

const (
	hugePage = 2 << 20
	// advised is how much of the heap gets huge pages. It is address space, and
	// takes memory only as the heap grows into it.
	advised = 96 << 20
	// ballast stays allocated and untouched. It counts towards the collector's
	// goal, and so spares a small heap most of its collections.
	ballast = 8 << 20
	// madviseCollapse turns small pages that are in use into a huge one.
	madviseCollapse = 25
)

// block holds the latest allocation.
var block []byte

// The runtime maps the heap anew as it grows, which would drop any advice. So the
// heap is grown at once, by a block that is never touched and is freed again.
func init() {
	if settings, _ := syscall.Getenv("GODEBUG"); strings.Contains(settings, "disablethp=1") {
		return
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // one collection is enough
	inUse := allocate(64) &^ (hugePage - 1)
	advise(inUse, 2*hugePage, syscall.MADV_HUGEPAGE)
	advise(inUse, hugePage, madviseCollapse)
	start := allocate(advised) &^ (hugePage - 1)
	advise(start, advised, syscall.MADV_HUGEPAGE)
	allocate(ballast)
	runtime.GC()
}

func allocate(size int) uintptr {
	block = make([]byte, size)
	return uintptr(unsafe.Pointer(&block[0]))
}

// advise changes no content, and a kernel that declines leaves all as it was.
func advise(address, size, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, address, size, advice)
}
