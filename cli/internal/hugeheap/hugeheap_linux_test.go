package hugeheap

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// The package rests on how the runtime maps its heap, which a new Go may change.
func TestNewAllocationsMayUseHugePages(t *testing.T) {
	if _, err := os.Stat("/sys/kernel/mm/transparent_hugepage"); err != nil {
		testnet.Skip(t, "the kernel has no huge pages")
	}
	const size = 16 << 20
	address := allocate(size) + size/2
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Fatal(err)
	}
	inside := false
	for line := range strings.Lines(string(maps)) {
		var from, to uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &from, &to); err == nil {
			inside = from <= address && address < to
		} else if inside && strings.HasPrefix(line, "VmFlags:") && strings.Contains(line, " hg") {
			return
		}
	}
	t.Error("the allocation lies outside the advised memory")
}
