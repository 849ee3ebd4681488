package supervisor

import "syscall"

// ownProcessGroup keeps a terminal's Ctrl-C from the child, since the parent
// still needs it to collect the best result so far.
//
// The parent's death wakes a paused child, which can then end. The kernel does so
// by itself only for a child whose threads have all stopped by then.
func ownProcessGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGCONT}
}
