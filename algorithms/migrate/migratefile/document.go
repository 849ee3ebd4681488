// Package migratefile reads and writes the JSON files of package migrate. Files
// may be compressed with gzip, and "-" is standard input. Errors in reading name
// the file and the line, and match network.ErrInvalid.
package migratefile

import (
	"fmt"
	"maps"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

const version = 1

// A document is a JSON file being read.
type document struct {
	*textfile.JSON
	file *textfile.File
}

// fields maps the keys of an object to the functions that read their values.
type fields map[string]func() error

// read opens a file and hands it to body.
func read(path string, body func(d document) error) error {
	file, err := textfile.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return body(document{file.JSON(), file})
}

// top reads the whole file as an object of the given format. Other fields are
// skipped.
func (d document) top(format string, known fields, required ...string) error {
	known["format"] = func() error {
		var found string
		if err := d.text(&found)(); err != nil || found == format {
			return err
		}
		return d.Errorf("the format is %s, not %q", textfile.Quote(found), format)
	}
	known["version"] = func() error {
		var found float64
		if err := d.number("version", &found)(); err != nil || found == version {
			return err
		}
		return d.Errorf("the file has version %g, and this mcfboard reads version %d", found, version)
	}
	if err := d.object("the file", known, append([]string{"format", "version"}, required...)...); err != nil {
		return err
	}
	return d.End()
}

// object reads an object that has the required keys, and no known key twice.
func (d document) object(what string, known fields, required ...string) error {
	d.Kind()
	line := d.Line
	seen := make([]string, 0, 8)
	var unknown string
	err := d.Object(func(key []byte) error {
		read := known[string(key)]
		switch {
		case read == nil:
			unknown = string(key)
			return d.Skip()
		case slices.Contains(seen, string(key)):
			return d.Errorf("%s has the field %q twice", what, key)
		}
		seen = append(seen, string(key))
		return read()
	})
	if err != nil {
		return err
	}
	for _, key := range required {
		if slices.Contains(seen, key) {
			continue
		}
		hint := ""
		if unknown != "" && textfile.Nearest(unknown, maps.Keys(known)) == key {
			hint = fmt.Sprintf(", but has %s", textfile.Quote(unknown))
		}
		return d.file.Errorf(line, "%s lacks the field %q%s", what, key, hint)
	}
	return nil
}

// text reads a name, which may be written as a number.
func (d document) text(into *string) func() error {
	return func() error {
		kind := d.Kind()
		value, err := d.Scalar()
		if err == nil && kind != textfile.JSONString && kind != textfile.JSONNumber {
			return d.Errorf("expected a string, found %s", value)
		}
		*into = string(value)
		return err
	}
}

func (d document) number(name string, into *float64) func() error {
	return func() error {
		value, err := d.Scalar()
		if err != nil {
			return err
		}
		if *into, _, err = textfile.Quantity(value); err != nil {
			return d.Errorf("%s %w", name, err)
		}
		return nil
	}
}

func (d document) list(item func() error) func() error {
	return func() error { return d.Array(item) }
}
