//go:build !linux

package hugeheap

// Expect does nothing on this system.
func Expect(int) {}
