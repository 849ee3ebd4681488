//go:build unix && !linux

package child

import "syscall"

// dieWithParent leaves it to the child to notice the end of its input.
func dieWithParent(*syscall.SysProcAttr) {}
