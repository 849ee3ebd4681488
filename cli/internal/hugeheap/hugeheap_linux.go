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
	// advised is how much of the heap gets huge pages at first. It is address
	// space, and takes memory only as the heap grows into it.
	advised, mostAdvised = 96 << 20, 1 << 30
	// ballast stays allocated and untouched. It counts towards the collector's
	// goal, and so spares a small heap most of its collections.
	ballast = 8 << 20
	// madviseCollapse turns small pages that are in use into a huge one.
	madviseCollapse = 25
)

// block holds the latest allocation.
var block strings.Builder

func init() {
	if refused() {
		return
	}
	inUse := allocate(64) &^ (hugePage - 1)
	advise(inUse, 2*hugePage, syscall.MADV_HUGEPAGE)
	advise(inUse, hugePage, madviseCollapse)
	grow(advised)
}

// Expect extends the huge pages for a program that is about to allocate so many
// bytes. It must not be called concurrently.
func Expect(bytes int) {
	if bytes > advised/2 && !refused() {
		grow(min(bytes, mostAdvised))
	}
}

func refused() bool {
	settings, _ := syscall.Getenv("GODEBUG")
	return strings.Contains(settings, "disablethp=1")
}

// The runtime maps the heap anew as it grows, which would drop any advice. So the
// heap is grown at once, by a block that is never touched and is freed again.
func grow(size int) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // one collection is enough
	advise(allocate(size)&^(hugePage-1), uintptr(size), syscall.MADV_HUGEPAGE)
	allocate(ballast)
	runtime.GC()
}

// allocate uses a Builder because make would clear, and so touch, the whole of a
// block that overlaps memory used before.
func allocate(size int) uintptr {
	block.Reset()
	block.Grow(size)
	block.WriteByte(0)
	return uintptr(unsafe.Pointer(unsafe.StringData(block.String())))
}

// advise changes no content, and a kernel that declines leaves all as it was.
func advise(address, size, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, address, size, advice)
}
