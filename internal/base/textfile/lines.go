package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// Lines steps through the lines of a file that are not blank. It allocates
// nothing for a line.
type Lines struct {
	// Text is the current line without the space around it. It is valid until
	// the next call of Next.
	Text []byte
	// Number counts from 1. At the end it is that of the last line.
	Number int
	// Unended is set if the line is the file's last and has no line break.
	Unended bool

	file   *File
	raw    []byte
	long   []byte
	fields [][]byte
	err    error
}

// Lines starts to read the file by lines.
func (f *File) Lines() *Lines { return &Lines{file: f} }

// Next moves to the next line that is not blank, and reports whether there is one.
func (l *Lines) Next() bool {
	for l.nextRaw() {
		if l.Text = Trim(l.raw); len(l.Text) > 0 {
			return true
		}
	}
	return false
}

func (l *Lines) nextRaw() bool {
	if l.err != nil {
		return false
	}
	line, err := l.file.ReadSlice('\n')
	if err != nil {
		line, err = l.finish(line, err)
		if l.Unended = len(line) > 0 && errors.Is(err, io.EOF); err != nil && !l.Unended {
			if !errors.Is(err, io.EOF) {
				l.err = l.file.Failed(l.Number+1, err)
			}
			return false
		}
	}
	l.raw = line
	l.Number++
	return true
}

// finish reads the rest of a line that is longer than the file's buffer.
func (l *Lines) finish(line []byte, err error) ([]byte, error) {
	l.long = append(l.long[:0], line...)
	for errors.Is(err, bufio.ErrBufferFull) {
		if len(l.long) >= MaxLine {
			return nil, errors.New("the line is longer than the limit of 64 MiB")
		}
		line, err = l.file.ReadSlice('\n')
		if len(l.long)+len(line) > cap(l.long) {
			l.long = append(make([]byte, 0, 2*len(l.long)), l.long...)
		}
		l.long = append(l.long, line...)
	}
	return l.long, err
}

// Err returns the error that ended the reading early, if any.
func (l *Lines) Err() error { return l.err }

// Errorf returns an error about the current line, or else the error that ended
// the reading early, since that is the cause.
func (l *Lines) Errorf(format string, args ...any) error {
	if l.err != nil {
		return l.err
	}
	return l.file.Errorf(l.Number, format, args...)
}

// maxFields bounds the memory that the words of a line take.
const maxFields = 1 << 16

// Fields splits text at white space. The result is valid until the next call.
// Past 65,536 words, the last field holds the rest.
func (l *Lines) Fields(text []byte) [][]byte {
	fields := l.fields[:0]
	if len(text) < maxFields && bytes.IndexByte(text, NoBreakSpace[0]) < 0 { // the common case, in one pass
		start := 0
		for i, c := range text {
			if c <= ' ' {
				if i > start {
					fields = append(fields, text[start:i])
				}
				start = i + 1
			}
		}
		text = text[start:]
	}
	for word, rest := Word(text); len(word) > 0; word, rest = Word(rest) {
		if fields = append(fields, word); len(fields) == maxFields {
			fields = append(fields, rest)
			break
		}
	}
	l.fields = fields
	return fields
}

// NoBreakSpace is what word processors and web pages put for a space.
const NoBreakSpace = "\u00a0"

// Word returns the first word of text, which is empty if there is none, and
// what follows it.
func Word(text []byte) (word, rest []byte) {
	start := 0
	for start < len(text) && (text[start] <= ' ' || atNoBreak(text, start)) {
		if start++; text[start-1] > ' ' {
			start++
		}
	}
	end := start
	for end < len(text) && text[end] > ' ' && !atNoBreak(text, end) {
		end++
	}
	return text[start:end], text[end:]
}

func atNoBreak(text []byte, i int) bool {
	return text[i] == NoBreakSpace[0] && i+1 < len(text) && text[i+1] == NoBreakSpace[1]
}

// Trim removes white space, Unicode's too, and control characters from both ends.
func Trim(text []byte) []byte {
	for len(text) > 0 && text[0] <= ' ' {
		text = text[1:]
	}
	for len(text) > 0 && text[len(text)-1] <= ' ' {
		text = text[:len(text)-1]
	}
	if len(text) > 0 && text[0]|text[len(text)-1] >= 0x80 {
		return bytes.TrimFunc(text, isBlank)
	}
	return text
}

func isBlank(r rune) bool {
	return r <= ' ' || r == '\u00a0' || r >= '\u2000' && r <= '\u200b' || r == '\u202f' || r == '\u3000'
}
