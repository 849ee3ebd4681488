package store

import (
	"sync/atomic"
	"syscall"

	"go.etcd.io/bbolt"
)

// mostMapped is about how much of the file counts as this process's memory.
const mostMapped = 32 << 20

var mapped atomic.Int64

// touch notes that so many bytes are about to be read through bbolt's memory map.
// Pages that have been read stay resident, so it unmaps them now and then. They
// remain in the kernel's cache.
func touch(tx *bbolt.Tx, bytes int) {
	if mapped.Add(int64(bytes)) > mostMapped {
		mapped.Store(0)
		// It is only advice, and the map does not move during a transaction.
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, tx.DB().Info().Data, uintptr(tx.Size()), syscall.MADV_DONTNEED)
	}
}
