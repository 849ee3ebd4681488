package release

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"sync"
	"testing"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func file(name string) string { return filepath.Join("testdata", "files", name) }

var built struct {
	sync.Mutex
	path string
}

func binary(t *testing.T) string {
	built.Lock()
	defer built.Unlock()
	if built.path == "" {
		built.path = testnet.Binary(t)
	}
	return built.path
}

// mcfboard runs this tree's command, which must exit with one code, and returns
// its two outputs.
func mcfboard(t *testing.T, code int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(t.Context(), binary(t), args...)
	cmd.Stdout, cmd.Stderr = &out, &errs
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != code {
		t.Fatalf("%q: %v, want exit code %d\n%s", args, err, code, &errs)
	}
	return out.String(), errs.String()
}

func gunzip(path string) []byte {
	return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(path)))))))
}

// unpack returns a new folder with the files of testdata/NAME.tar.gz.
func unpack(t *testing.T, name string) string {
	dir := t.TempDir()
	archive := tar.NewReader(bytes.NewReader(gunzip(filepath.Join("testdata", name+".tar.gz"))))
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return dir
		}
		path := filepath.Join(dir, must(header, err).Name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, must(io.ReadAll(archive)), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}

// contains fails unless the JSON text now has every value of the text then.
// Objects may have gained fields.
func contains(t *testing.T, what string, now, then []byte) {
	t.Helper()
	var got, want any
	if err := errors.Join(json.Unmarshal(now, &got), json.Unmarshal(then, &want)); err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	if err := covers(got, want); err != nil {
		t.Errorf("%s%v", what, err)
	}
}

func covers(got, want any) error {
	object, isObject := got.(map[string]any)
	list, isList := got.([]any)
	if wanted, ok := want.(map[string]any); ok && isObject {
		for key, value := range wanted {
			if err := covers(object[key], value); err != nil {
				return fmt.Errorf(".%s%w", key, err)
			}
		}
	} else if wanted, ok := want.([]any); ok && isList && len(list) == len(wanted) {
		for i, value := range wanted {
			if err := covers(list[i], value); err != nil {
				return fmt.Errorf("[%d]%w", i, err)
			}
		}
	} else if !reflect.DeepEqual(got, want) {
		return fmt.Errorf(" is %.200s, and was %.200s", fmt.Sprint(got), fmt.Sprint(want))
	}
	return nil
}
