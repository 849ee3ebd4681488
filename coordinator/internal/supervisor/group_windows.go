package supervisor

import "syscall"

// ownProcessGroup keeps a console's Ctrl-C from the child, since the parent
// still needs it to collect the best result so far.
func ownProcessGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
