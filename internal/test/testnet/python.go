package testnet

import (
	"os/exec"
	"strings"
	"testing"
)

// Python returns the path of the interpreter behind python3, which may be a wrapper
// that is slow to start. It skips the test if there is none.
func Python(t testing.TB) string {
	t.Helper()
	path, err := exec.CommandContext(t.Context(), "python3", "-c", "import sys; print(sys.executable)").Output()
	if err != nil {
		Skip(t, "python3 is not installed")
	}
	return strings.TrimSpace(string(path))
}
