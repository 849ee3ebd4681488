//go:build unix && !linux

package supervisor

import "syscall"

// ownProcessGroup keeps a terminal's Ctrl-C from the child, since the parent
// still needs it to collect the best result so far.
func ownProcessGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
