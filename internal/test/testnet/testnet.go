// Package testnet gives tests their networks, reference optima and the binary.
package testnet

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Skip skips a test for want of something on this machine. Where
// MCFBOARD_NO_SKIP is set, as in CI, it fails the test instead.
func Skip(t testing.TB, why string) {
	t.Helper()
	if os.Getenv("MCFBOARD_NO_SKIP") != "" {
		t.Fatalf("this test may not be skipped: %s", why)
	}
	t.Skip(why)
}

// Root returns the folder that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for err == nil {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			break
		}
		dir = filepath.Dir(dir)
	}
	t.Fatal("the test does not run inside the module")
	return ""
}

// Binary returns the path of an mcfboard built from this tree. go.mod lists the
// command as a tool, so the Go build cache keeps it, and only the first call
// after a change links it. Calls take turns, or one package's tests would start the
// file while another's build still writes it.
func Binary(t testing.TB) string {
	t.Helper()
	defer lockTree(t)()
	build := exec.Command("go", "tool", "-n", "mcfboard")
	build.Dir, build.Stderr = Root(t), os.Stderr
	out, err := build.Output()
	if err != nil {
		t.Fatalf("building mcfboard: %v", err)
	}
	return strings.TrimSpace(string(out))
}
