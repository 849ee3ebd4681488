package textfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
)

// A Kind is the type of a JSON value.
type Kind string

// The kinds of JSON value, named as a message would name them.
const (
	JSONObject Kind = "an object"
	JSONArray  Kind = "a list"
	JSONString Kind = "a string"
	JSONNumber Kind = "a number"
	JSONBool   Kind = "true or false"
	JSONNull   Kind = "null"
)

// JSON reads a JSON text value by value, without allocating for each, and knows
// the line it is on. It lets through the NaN and Infinity that Python writes, so
// that they matter only in a field that is used. Bytes that a method returns are
// valid until the next call.
type JSON struct {
	// Line is the line of the value last looked at.
	Line int

	file   *File
	window []byte // the part of the file's buffer that is not yet consumed
	taken  int    // the window's length when it was filled
	text   []byte
	keys   [][]byte // the current key at each depth
	depth  int
	err    error // from the file
}

// JSON starts to read the file as JSON.
func (f *File) JSON() *JSON { return &JSON{file: f, Line: 1} }

// Errorf returns an error about the current line.
func (j *JSON) Errorf(format string, args ...any) error {
	return j.file.Errorf(j.Line, format, args...)
}

// more makes the window non-empty, unless the file has ended.
func (j *JSON) more() bool {
	if len(j.window) > 0 {
		return true
	}
	_, _ = j.file.Discard(j.taken)
	_, j.err = j.file.Peek(1)
	j.window, _ = j.file.Peek(j.file.Buffered())
	j.taken = len(j.window)
	return j.taken > 0
}

// next skips white space and returns the byte after it, or 0 at the end.
func (j *JSON) next() byte {
	for j.more() {
		for i, c := range j.window {
			if c > ' ' {
				j.window = j.window[i:]
				return c
			} else if c == '\n' {
				j.Line++
			}
		}
		j.window = nil
	}
	return 0
}

func (j *JSON) take(c byte) bool {
	if j.next() != c {
		return false
	}
	j.window = j.window[1:]
	return true
}

func (j *JSON) unexpected(wanted string) error {
	if j.next() == 0 {
		return j.file.Failed(j.Line, j.err)
	}
	found, _, _ := bytes.Cut(j.window[:min(len(j.window), 24)], []byte{'\n'})
	return j.Errorf("expected %s, found %s", wanted, Quote(Trim(found)))
}

// Kind returns the kind of the next value, or "" if no value follows.
func (j *JSON) Kind() Kind {
	switch c := j.next(); {
	case c == '{':
		return JSONObject
	case c == '[':
		return JSONArray
	case c == '"':
		return JSONString
	case c == 't', c == 'f':
		return JSONBool
	case c == 'n':
		return JSONNull
	case c-'0' <= 9, c == '-', c == 'N', c == 'I':
		return JSONNumber
	}
	return ""
}

// Object reads an object. It calls field for each key, which must read the value.
func (j *JSON) Object(field func(key []byte) error) error {
	return j.nested('{', '}', JSONObject, func() error {
		if j.next() != '"' {
			return j.unexpected("a field name in double quotes")
		}
		key, err := j.quoted()
		if err != nil {
			return err
		}
		key = append(j.keys[j.depth-1][:0], key...)
		j.keys[j.depth-1] = key
		if !j.take(':') {
			return j.unexpected(`":"`)
		}
		return field(key)
	})
}

// Array reads a list. It calls item for each item, which must read it.
func (j *JSON) Array(item func() error) error { return j.nested('[', ']', JSONArray, item) }

func (j *JSON) nested(opening, closing byte, kind Kind, member func() error) error {
	if !j.take(opening) {
		return j.unexpected(string(kind))
	}
	if j.depth++; j.depth > MaxDepth {
		return j.Errorf("values are nested deeper than the limit of %d", MaxDepth)
	} else if j.depth > len(j.keys) {
		j.keys = append(j.keys, nil)
	}
	for first := true; !j.take(closing); first = false {
		if !first && !j.take(',') {
			return j.unexpected(`"," or "` + string(closing) + `"`)
		}
		if j.next() == closing {
			return j.Errorf("JSON allows no comma before %q", string(closing))
		}
		if err := member(); err != nil {
			return err
		}
	}
	j.depth--
	return nil
}

// Scalar reads a string, a number, true, false or null, and returns its text.
func (j *JSON) Scalar() ([]byte, error) {
	switch j.Kind() {
	case JSONString:
		return j.quoted()
	case JSONNumber, JSONBool, JSONNull:
		return j.bare()
	}
	return nil, j.unexpected("a string or a number")
}

// Skip reads any value.
func (j *JSON) Skip() error {
	switch j.Kind() {
	case JSONObject:
		return j.Object(func([]byte) error { return j.Skip() })
	case JSONArray:
		return j.Array(j.Skip)
	case "":
		return j.unexpected("a value")
	}
	_, err := j.Scalar()
	return err
}

// End checks that nothing but white space is left.
func (j *JSON) End() error {
	if j.next() == 0 && errors.Is(j.err, io.EOF) {
		return nil
	}
	return j.unexpected("the end of the file")
}

// gather moves the first n bytes of the window to the end of j.text.
func (j *JSON) gather(n int) error {
	j.text, j.window = append(j.text, j.window[:n]...), j.window[n:]
	if len(j.text) > MaxToken {
		return j.Errorf("a value is longer than the limit of 1 MiB")
	}
	return nil
}

func (j *JSON) bare() ([]byte, error) {
	j.text = j.text[:0]
	for ended := false; !ended; ended = len(j.window) > 0 {
		if !j.more() {
			return nil, j.file.Failed(j.Line, j.err)
		}
		n := 0
		for n < len(j.window) && isBare(j.window[n]) {
			n++
		}
		if err := j.gather(n); err != nil {
			return nil, err
		}
	}
	switch string(j.text) {
	case "true", "false", "null", "NaN", "Infinity", "-Infinity":
	default:
		if last := j.text[len(j.text)-1]; j.text[0] > '9' || last-'0' > 9 && last != '.' {
			return nil, j.Errorf("%s is not a JSON value; put text in double quotes", Quote(j.text))
		}
	}
	return j.text, nil
}

func isBare(c byte) bool {
	return c-'0' <= 9 || c == '.' || (c|0x20)-'a' < 26 || c == '-' || c == '+'
}

func (j *JSON) quoted() ([]byte, error) {
	j.text, j.window = j.text[:0], j.window[1:]
	hasEscape, escaped := false, false
	for j.more() {
		for i, c := range j.window {
			switch {
			case c == '\n':
				return nil, j.Errorf("a string is not closed on its line")
			case escaped:
				escaped = false
			case c == '\\':
				hasEscape, escaped = true, true
			case c == '"':
				err := j.gather(i)
				j.window = j.window[1:]
				if err == nil && hasEscape {
					return j.unescape()
				}
				return j.text, err
			}
		}
		if err := j.gather(len(j.window)); err != nil {
			return nil, err
		}
	}
	return nil, j.file.Failed(j.Line, j.err)
}

func (j *JSON) unescape() ([]byte, error) {
	var text string
	if err := json.Unmarshal([]byte(`"`+string(j.text)+`"`), &text); err != nil {
		return nil, j.Errorf("%w", err)
	}
	return []byte(text), nil
}
