package child

import (
	"os"
	"syscall"
)

// ownGroup keeps a console's Ctrl-C from the child, which has a round to finish.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}

// killGroup leaves it to a child's own children to notice the end of their input.
func killGroup(*os.Process) {}
