package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFailedWriteLeavesTheOldFileAndNoOther(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "result.json")
	put := func(text string, then error) error {
		return Write(path, 0o644, func(w io.Writer) error {
			_, err := io.WriteString(w, text)
			return errors.Join(err, then)
		})
	}
	if err := errors.Join(put("old", nil), Check(path)); err != nil {
		t.Fatal(err)
	}
	if err := put(strings.Repeat("new", 1<<16), io.ErrShortWrite); !errors.Is(err, io.ErrShortWrite) {
		t.Fatalf("got %v", err)
	}
	text, _ := os.ReadFile(path)
	files, _ := os.ReadDir(dir)
	if string(text) != "old" || len(files) != 1 {
		t.Errorf("the file holds %.9q, and the folder %d files", text, len(files))
	}
}

func TestCheckNamesThePath(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing", "r.json")} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), "cannot write "+path+":") {
			t.Errorf("%s: got %v", path, err)
		}
	}
}
