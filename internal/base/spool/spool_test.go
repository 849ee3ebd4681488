package spool

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type item [128]int64

const beyondBudget = 3 * budget / 1024

func TestListsKeepTheirOrderInTheFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	var lists Lists[item]
	defer lists.Close()
	want, random := make([][]item, 9), rand.New(rand.NewPCG(1, 1))
	for i := range int64(beyondBudget) {
		k := 1 + random.IntN(7)
		lists.Add(k, item{0: i, 127: -i})
		want[k] = append(want[k], item{0: i, 127: -i})
	}
	if lists.size < 2*budget || lists.held*1024 > budget {
		t.Errorf("%d bytes are in the file, and %d items in memory", lists.size, lists.held)
	}
	var got []item
	for k := range want {
		var err error
		if got, err = lists.Read(k, got); err != nil || !slices.Equal(got, want[k]) {
			t.Errorf("list %d has %d items, want %d in order: %v", k, len(got), len(want[k]), err)
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("a kill would leave %s behind", left[0].Name())
	}
}

func TestListsStayInMemoryWithoutATemporaryFolder(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	var lists Lists[item]
	for range 2 {
		lists.Add(1, make([]item, beyondBudget)...)
	}
	if got, err := lists.Read(1, nil); err != nil || len(got) != 2*beyondBudget {
		t.Errorf("got %d items and %v", len(got), err)
	}
}

func TestAFailedWriteLosesNothingInSilence(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	var lists Lists[item]
	lists.Add(0, make([]item, beyondBudget)...)
	if err := lists.file.Close(); err != nil {
		t.Fatal(err)
	}
	lists.Add(1, make([]item, beyondBudget)...)
	if _, err := lists.Read(1, nil); err == nil || !strings.Contains(err.Error(), "$TMPDIR") {
		t.Errorf("got %v", err)
	}
}
