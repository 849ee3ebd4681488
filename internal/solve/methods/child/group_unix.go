//go:build unix

package child

import (
	"os"
	"syscall"
)

// ownGroup keeps a terminal's Ctrl-C from the child, which has a round to finish.
func ownGroup() *syscall.SysProcAttr {
	attributes := &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(attributes)
	return attributes
}

// killGroup ends what a child has left behind.
func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }
