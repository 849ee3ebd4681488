package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
)

// saveResult writes what took time to compute, unless path is empty. If that fails,
// it keeps the result in the first other folder that takes it, and its error says
// where. Callers print their summary all the same.
func saveResult(path string, fill func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	err := writeOutput(path, fill)
	if err == nil || path == standardStream || errors.Is(err, errStopped) {
		return err
	}
	home, _ := os.UserHomeDir()
	for _, folder := range []string{os.TempDir(), ".", home} {
		if kept, ok := rescue(folder, filepath.Ext(path), fill); ok {
			return fmt.Errorf("%w; the result is kept in %s", err, kept)
		}
	}
	return fmt.Errorf("%w; neither the temporary folder, the present one nor the home folder could take the result", err)
}

func rescue(folder, extension string, fill func(io.Writer) error) (path string, ok bool) {
	file, err := os.CreateTemp(folder, "mcfboard-result-*"+extension)
	if err != nil {
		return "", false
	}
	if path = file.Name(); file.Close() != nil || atomicfile.Write(path, 0o600, fill) != nil {
		_ = os.Remove(path) // it is empty
		return "", false
	}
	return path, true
}
