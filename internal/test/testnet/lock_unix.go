//go:build unix

package testnet

import (
	"os"
	"syscall"
	"testing"
)

// lockTree waits until no other test process holds the module's folder.
func lockTree(t testing.TB) (unlock func()) {
	t.Helper()
	folder, err := os.Open(Root(t))
	if err == nil {
		err = syscall.Flock(int(folder.Fd()), syscall.LOCK_EX)
	}
	if err != nil {
		t.Logf("building mcfboard without a lock: %v", err)
	}
	return func() { _ = folder.Close() }
}
