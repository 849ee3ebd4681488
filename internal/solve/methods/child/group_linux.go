package child

import "syscall"

// dieWithParent ends even a child that hangs, and so misses the end of its input.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
