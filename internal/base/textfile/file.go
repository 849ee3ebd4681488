// Package textfile reads text files as people save them: compressed or not, in
// UTF-8, UTF-16 or Windows-1252, with any line ending. It offers them as lines,
// tables or JSON, always as a stream, and its errors name the file and the line
// and match [network.ErrInvalid].
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/mcfboard/mcfboard/network"
)

// The limits on any file.
const (
	MaxSize  = 2 << 30  // bytes, after decompression
	MaxLine  = 64 << 20 // bytes in a line, where a format has lines
	MaxToken = 1 << 20  // bytes in one word or string
	MaxDepth = 100      // levels of nesting
)

// The first bytes of the binary formats that [NewAny] lets through.
const (
	ZipMagic   = "PK\x03\x04"
	NumPyMagic = "\x93NUMPY"
)

// headSize is how much of a file [File.Head] shows.
const headSize = 64 << 10

// A File is a stream of valid UTF-8 whose lines end in "\n" or "\r\n".
type File struct {
	*bufio.Reader
	// Name stands for the file in messages.
	Name string
	// Size is the number of bytes on disk, or 0 if that is unknown.
	Size int64
	// Magic is empty for text. Otherwise it is ZipMagic or NumPyMagic, and the
	// stream has the file's own bytes.
	Magic string
	// IsSheet is set for the cells of a spreadsheet, apart by tabs. Its rows may
	// end anywhere.
	IsSheet bool
	// Notices are what the user should be told about how the file was read.
	// They are complete once it is read to the end.
	Notices []string

	skipped int // lines before the stream's first
	head    []byte
	closer  io.Closer
}

// Open opens the file at path, or standard input for "-".
func Open(path string) (*File, error) {
	if path == "-" {
		return New("stdin", os.Stdin)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, (&File{Name: path}).Failed(0, err)
	}
	f, err := New(path, file)
	if err != nil {
		file.Close()
		return nil, err
	}
	if info, err := file.Stat(); err == nil {
		f.Size = info.Size()
	}
	f.closer = file
	return f, nil
}

// New decodes what r holds. It refuses a file that is empty or is not text.
func New(name string, r io.Reader) (*File, error) { return newFile(name, r, mayBeGzipped) }

// NewAny is [New], but lets ZIP archives and NumPy arrays through.
func NewAny(name string, r io.Reader) (*File, error) {
	return newFile(name, r, mayBeGzipped|mayBeBinary)
}

// NewMember is [NewAny] for a member of an archive, which is not unpacked again.
func NewMember(name string, r io.Reader) (*File, error) { return newFile(name, r, mayBeBinary) }

// NewExcerpt returns some lines of another file, which follow its line number skipped.
func NewExcerpt(name string, text []byte, skipped int) (*File, error) {
	f, err := newFile(name, bytes.NewReader(text), 0)
	if err == nil {
		f.Size, f.skipped = int64(len(text)), skipped
	}
	return f, err
}

type allowance int

const (
	mayBeGzipped allowance = 1 << iota
	mayBeBinary
)

func newFile(name string, r io.Reader, allowed allowance) (*File, error) {
	f := &File{Name: name}
	text, err := f.decode(r, allowed)
	if err != nil {
		return nil, f.Failed(0, err)
	}
	f.Reader = bufio.NewReaderSize(text, headSize)
	// A later read meets any error again, at the line where it belongs.
	if f.head, err = f.Peek(headSize); len(Trim(f.head)) == 0 && errors.Is(err, io.EOF) {
		return nil, f.Errorf(0, "the file is empty")
	} else if len(f.head) == 0 {
		return nil, f.Failed(1, err)
	}
	return f, nil
}

// Head returns the first 64 KiB of the text. It is valid until the first read.
func (f *File) Head() []byte { return f.head }

// SkipTitle blanks the first n bytes of Head, and keeps the lines' numbers.
func (f *File) SkipTitle(n int) {
	for i, c := range f.head[:n] {
		if c != '\n' {
			f.head[i] = ' '
		}
	}
}

// Close releases the file.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Errorf returns an error about a line of the file, or with line 0 about all of it.
func (f *File) Errorf(line int, format string, args ...any) error {
	return network.Invalidf("%s: %w", f.At(line), fmt.Errorf(format, args...))
}

// Noticef adds to Notices.
func (f *File) Noticef(line int, format string, args ...any) {
	f.Notices = append(f.Notices, f.At(line)+": "+fmt.Sprintf(format, args...))
}

// At returns "name:line", or the name alone for line 0.
func (f *File) At(line int) string {
	if line == 0 {
		return f.Name
	}
	return fmt.Sprintf("%s:%d", f.Name, f.skipped+line)
}

// Failed describes an error that a read returned.
func (f *File) Failed(line int, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return f.Errorf(line, "the file ends too soon; is it truncated?")
	}
	return f.Errorf(line, "%w", err)
}
