// Package atomicfile writes files so that a crash leaves the old content or the
// new, never a part.
package atomicfile

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Write replaces the file at path with what fill writes. A new file gets perm,
// an existing one keeps its mode, and a symbolic link is followed. A device or
// a pipe, such as /dev/stdout, is written in place, and "-" is standard output. A
// name that ends in .gz is compressed.
func Write(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		fill = zipped(fill)
	}
	if err := write(path, perm, fill); err != nil {
		return describe(path, err)
	}
	return nil
}

func zipped(fill func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		zipper := gzip.NewWriter(w)
		return errors.Join(fill(zipper), zipper.Close())
	}
}

// Check reports whether Write could create path, so that a long computation can
// fail before it starts. It changes nothing.
func Check(path string) error {
	if path == "-" {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return describe(path, errors.New("it is a folder"))
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	temp, err := createBeside(path, 0o600)
	if err != nil {
		return describe(path, err)
	}
	return errors.Join(temp.Close(), os.Remove(temp.Name()))
}

// describe names the caller's path in place of the temporary one.
func describe(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func write(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	if path == "-" {
		return fillBuffered(os.Stdout, fill)
	}
	if info, err := os.Stat(path); err == nil {
		if !info.Mode().IsRegular() {
			return writeInPlace(path, fill)
		}
		perm = info.Mode().Perm()
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	temp, err := createBeside(path, perm)
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	defer temp.Close()
	if err := fillBuffered(temp, fill); err != nil {
		return err
	}
	if err := errors.Join(temp.Sync(), temp.Close()); err != nil {
		return err
	}
	if err := os.Rename(temp.Name(), path); err != nil {
		return err
	}
	// Syncing the folder makes the rename durable. Not every system can.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync()
		return dir.Close()
	}
	return nil
}

func createBeside(path string, perm fs.FileMode) (*os.File, error) {
	name := filepath.Join(filepath.Dir(path), ".mcfboard-"+rand.Text()[:10]+".tmp")
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
}

func writeInPlace(path string, fill func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(fillBuffered(file, fill), file.Close())
}

func fillBuffered(w io.Writer, fill func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(w, 1<<16)
	if err := fill(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}
