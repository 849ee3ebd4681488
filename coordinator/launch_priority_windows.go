package coordinator

import "golang.org/x/sys/windows"

// lowerPriority puts this process below the normal class, since Windows has no steps.
func lowerPriority(int) {
	process := windows.CurrentProcess()
	if class, err := windows.GetPriorityClass(process); err == nil && class != windows.IDLE_PRIORITY_CLASS {
		_ = windows.SetPriorityClass(process, windows.BELOW_NORMAL_PRIORITY_CLASS)
	}
}
